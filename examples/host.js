// The I/O of an M interpreter, without the parser: each line of a routine stands here as the call that it compiles to.
// Every argument is an M string, and goes to the Runtime as it is.
import { Format, MError, Runtime, StandardDevice } from 'zsocket';

const terminal = new StandardDevice();
const m = new Runtime({ principal: { input: terminal, output: terminal } });

// A local variable is an object with a `value`, which is also how a mnemonic takes one by reference.
const [line, count] = [{ value: undefined }, { value: undefined }];
let zstatus = '';

/** READ variable#length:timeout. One that fails leaves in its variable what had come. */
function read(variable, length, timeout) {
  try {
    variable.value = m.read({ length, timeout });
  } catch (error) {
    variable.value = error.partial ?? variable.value;
    throw error;
  }
}

const routine = [
  // open "s":(listen="127.0.0.1:0:TCP":ioe="TRAP")::"SOCKET"
  () => m.open('s', Object.entries({ listen: '127.0.0.1:0:TCP', ioe: 'TRAP' }), { type: 'SOCKET' }),
  // open "c":connect="127.0.0.1:"_$zsocket("s","LOCALPORT")_":TCP":"5":"SOCKET"
  () => m.open('c', [['connect', `127.0.0.1:${m.zsocket('s', 'LOCALPORT')}:TCP`]], { timeout: '5', type: 'SOCKET' }),
  // use "c" write /block("off"),"hello, world",/block("count",.count) close "c"
  () => {
    m.use('c');
    m.control('block', ['off']);
    m.write('hello, world');
    m.control('block', ['count', count]);
    m.close('c');
  },
  // use "s" write /w("5 seconds") read line#"5":"1E1"
  () => {
    m.use('s');
    m.control('w', ['5 seconds']);
    read(line, '5', '1E1');
  },
  // use $principal write line,?"8",count,!
  () => {
    m.use(m.principal);
    m.write([line.value, Format.tab('8'), count.value, Format.newline]);
  },
  // use "s" for  read line#"64":".5"
  () => {
    m.use('s');
    for (;;) read(line, '64', '.5');
  },
];

for (const [offset, run] of routine.entries()) {
  try {
    run();
  } catch (error) {
    if (!(error instanceof MError)) throw error;
    zstatus = error.zstatus(`+${offset + 1}^demo`);
    break;
  }
}

// The error trap: use $principal write $zstatus,! halt
m.use(m.principal);
m.write([zstatus, Format.newline]);
m.dispose();
