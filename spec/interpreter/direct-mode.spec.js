// Direct mode on a terminal and beside sockets. fixtures/transcripts has it on files, as GT.M recorded it.

import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { connect, createServer } from 'node:net';
import { text } from 'node:stream/consumers';
import { expect } from 'chai';
import { BIN, folderWith } from '../support/folders.js';
import { start, zsocket } from '../support/programs.js';
import { hasTmux, openScreen } from '../support/screen.js';

const FILES = {
  'p.m': 'p set a=5 write b,! quit\nstop break  write "on",! quit\nspin write "go",! for i=1:1 set a=i\n',
};

(hasTmux ? describe : describe.skip)('direct mode on a terminal', () => {
  let screen;
  const open = (words = [], options) => {
    screen = openScreen([process.execPath, BIN, ...words], { files: FILES, ...options });
    return screen.sees(/GTM>$|ended/);
  };
  const enter = (line, answer) => {
    screen.type(`${line}\r`);
    return screen.sees(answer);
  };
  afterEach(() => screen.close());

  it('is what zsocket alone gives, returns after an error, and ends at Ctrl-D', async () => {
    await open();
    await enter('open "s":(listen="0:TCP":attach="a")::"SOCKET" write $zsocket("s","STATE",0)', /LISTENING\nGTM>$/);
    await enter('write 1,x', /\n1\n%GTM-E-UNDEF.*x\n\nGTM>$/);
    screen.press('C-d');
    await screen.sees(/ended with 0/);
  });

  it('ends a READ under ESCAPE with a whole sequence, or with the character that spoils one', async () => {
    await open();
    await enter('use $p:escape for i=1:1:3 write "key",i,":" read x write $zwrite($zb),!', /key1:/);
    for (const [index, rest] of ['O A', '[ 1', '[15~'].entries()) {
      screen.type(`\x1b${rest}`);
      await screen.sees(new RegExp(`key${index + 1}:.+"`));
      expect(screen.text()).to.include(`$C(27)_"${rest}"`);
    }
  });

  it('edits a line that is wider than the screen', async () => {
    await open([], { width: 20 });
    screen.type('XXrite "abcdefghijklmnopqrstuvwxyz" junk');
    screen.press('C-a', 'DC', 'Right', 'BSpace', 'w', 'C-e', ...Array(5).fill('Left'), 'C-k', 'C-b', '!');
    await enter('', /z!\nGTM>$/);
    expect(screen.text()).to.equal('GTM>write "abcdefghijklmnopqrstuvwxyz!"\nabcdefghijklmnopqrst\nuvwxyz!\nGTM>');
  });

  it('edits by characters in UTF-8', async () => {
    await open([], { env: { gtm_chset: 'UTF-8' } });
    screen.type('write "é漢字"');
    screen.press('Left', 'Left', 'BSpace');
    await enter('', /^GTM>write "é字"\né字\nGTM>$/);
  });

  it('brings back earlier lines with the arrows and RECALL', async () => {
    await open();
    await enter('write 1+1', /2\nGTM>$/);
    await enter('set a=7 write a', /7\nGTM>$/);
    screen.press('Up', 'Up', 'Up', 'Down', 'Up');
    await enter('0', /GTM>write 1\+10\n11\nGTM>$/);
    await enter('recall', /1 write 1\+10\n2 set a=7 write a\n3 write 1\+1\n\nGTM>$/);
    await enter('rec set', /rec set\n\nGTM>set a=7 write a$/);
    await enter('*2', /14\nGTM>$/);
  });

  it('drops the line, a wait or a loop at Ctrl-C', async () => {
    await open();
    screen.type('halt');
    await screen.sees(/halt$/);
    screen.press('C-c');
    await screen.sees(/halt\nGTM>$/);
    await enter('write "wait",! hang 100', /\nwait$/);
    screen.press('C-c');
    await screen.sees(/CTRLC.*\n\nGTM>$/);
    await enter('do spin^p', /\ngo$/);
    screen.press('C-c');
    await screen.sees(/location spin\^p\n[^]*GTM>$/);
    await enter('write $stack,a>0', /\n11\nGTM>$/);
  });

  it('follows an error of mumps -run, where the line can be mended and tried again', async () => {
    await open(['mumps', '-run', 'p']);
    await enter('set b=a+1 zcontinue', /\n6\nended with 0/);
  });

  it('does not follow an error of zsocket run', async () => {
    await open(['run', 'p']);
    expect(screen.text()).to.match(/UNDEF[^]*ended with 218/);
  });
});

describe('direct mode elsewhere', () => {
  /** What a peer reads from a process whose principal device is its connection. */
  async function serve(words) {
    const server = createServer({ pauseOnConnect: true }).listen(0, '127.0.0.1');
    await once(server, 'listening');
    const peer = connect(server.address().port, '127.0.0.1').on('error', () => {});
    const [socket] = await once(server, 'connection');
    const child = spawn(process.execPath, [BIN, ...words], { cwd: folderWith(FILES), stdio: [socket, socket, 'pipe'] });
    socket.destroy();
    server.close();
    const [[status], received, stderr] = await Promise.all([once(child, 'exit'), text(peer), text(child.stderr)]);
    return { status, received, stderr };
  }

  for (const [words, message] of [
    [['-direct'], /direct mode on a socket/],
    [['-run', 'p'], /UNDEF/],
    [['-run', 'stop^p'], /BREAK/],
  ]) {
    it(`gives a socket no prompt: mumps ${words.join(' ')}`, async () => {
      const { status, received, stderr } = await serve(['mumps', ...words]);
      expect(received).to.equal('');
      expect(stderr).to.match(message);
      expect(status).to.be.above(0);
    });
  }

  it("reads the pipes of Node's spawn, which are sockets without an address", async () => {
    expect(await zsocket(['mumps', '-direct'], { input: 'write 1+1\n' })).to.deep.include({
      status: 0,
      stdout: '\nGTM>\n2\nGTM>',
    });
  });

  it("does not take a failed program's input for commands", async () => {
    const script = `echo 'write "ran"' | "$0" "$1" mumps -run p | cat`;
    const { stdout, stderr } = await start('sh', ['-c', script, process.execPath, BIN], { cwd: folderWith(FILES) })
      .ended;
    expect(stderr).to.contain('UNDEF');
    expect(stdout).to.equal('');
  });

  it('spells out the control characters in the report of an error', async () => {
    const { stderr } = await zsocket(['exec', 'write a($char(27)_"[2J"_$char(10,194,155))']);
    expect(stderr).to.contain('a(\\x1b[2J\\x0a\\x9b)');
  });
});
