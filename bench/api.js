// node bench/api.js blocking|async|net NAME: the work of work.m through the TypeScript API, or its echo through
// Node's net. Prints nanoseconds per operation.
import { fork } from 'node:child_process';
import { once } from 'node:events';
import { connect, createServer } from 'node:net';
import { Runtime } from 'zsocket';

const [driver, name, port] = process.argv.slice(2);
const LINE = ' '.repeat(63);
const BLOCK = `${LINE}\n`.repeat(512);
const BULK = ' '.repeat(32_768);
const CROWD = Number(process.env.crowd_size ?? 200);
const SOCKET = { delimiter: '\n', ioerror: 'TRAP', zdelay: false, wrap: false };
const m = new Runtime({ maxSockets: 6000 });
const io = m.async;

function listen() {
  m.open('s', { ...SOCKET, listen: '127.0.0.1:0:TCP', attach: 'lis' });
  return m.zsocket('s', 'LOCALPORT');
}

function connections(count = 1) {
  const address = `127.0.0.1:${listen()}:TCP`;
  for (let number = 1; number <= count; number++) {
    m.open('c', { ...SOCKET, connect: address, attach: `c${number}` }, { timeout: 5 });
    m.use('s');
    m.wait({ timeout: 5 });
  }
}

function secured() {
  fork(import.meta.filename, ['sender', 'secure', listen()]).disconnect();
  m.use('s');
  m.wait({ timeout: 10 });
  m.tls('server', { id: 'server' });
}

/** What each round does, and how many operations it counts for. The two forms differ only by `await`. */
const WORKLOADS = {
  status: {
    rounds: 250_000,
    each: 4,
    blocking: () => (
      m.zsocket('s', 'STATE', 1),
      m.zsocket('s', 'NUMBER'),
      m.zsocket('s', 'INDEX', 'lis'),
      m.zsocket('s', 'SOCKETHANDLE', 0)
    ),
    expected: 'lis',
  },
  sockopt: { rounds: 200_000, blocking: () => m.zsocket('c', 'KEEPIDLE', 0) > 0, expected: true },
  echo: {
    rounds: 10_000,
    blocking: () => (m.use('c'), m.write(`${LINE}\n`), m.use('s'), m.write(`${m.read()}\n`), m.use('c'), m.read()),
    async: async () => (
      m.use('c'),
      await io.write(`${LINE}\n`),
      m.use('s'),
      await io.write(`${await io.read()}\n`),
      m.use('c'),
      io.read()
    ),
  },
  lines: {
    rounds: 1000,
    each: 512,
    blocking: () => (m.use('c'), m.write(BLOCK), m.use('s'), readLines()),
    async: async () => (m.use('c'), await io.write(BLOCK), m.use('s'), awaitLines()),
  },
  bulk: {
    rounds: 4000,
    setUp: () => (connections(), m.use('s', { delimiter: false })),
    blocking: () => (m.use('c'), m.write(BULK), m.use('s'), m.read({ length: BULK.length })),
    async: async () => (m.use('c'), await io.write(BULK), m.use('s'), io.read({ length: BULK.length })),
    expected: BULK,
  },
  crowd: {
    rounds: 20_000,
    setUp: () => connections(CROWD),
    blocking: (round) => (choose(round), m.write(`${LINE}\n`), m.use('s'), m.wait({ timeout: 5 }), m.read()),
    async: async (round) => (
      choose(round),
      await io.write(`${LINE}\n`),
      m.use('s'),
      await io.wait({ timeout: 5 }),
      io.read()
    ),
  },
  secure: { rounds: 1000, each: 512, setUp: secured, blocking: readLines, async: awaitLines },
};

const choose = (round) => m.use('c', { socket: `c${((round * 7) % CROWD) + 1}` });

function readLines() {
  for (let count = 1; count < 512; count++) m.read();
  return m.read();
}

async function awaitLines() {
  for (let count = 1; count < 512; count++) await io.read();
  return io.read();
}

/** Each end waits on the event loop, as the two ends of `net` do. */
async function loopEcho() {
  const client = new Runtime();
  client.open('c', { ...SOCKET, connect: `127.0.0.1:${listen()}:TCP` }, { timeout: 5 });
  client.use('c');
  m.use('s');
  m.wait({ timeout: 5 });
  void (async () => {
    for (;;) await io.write(`${await io.read()}\n`);
  })();
  return async () => (await client.async.write(`${LINE}\n`), client.async.read());
}

async function netEcho() {
  const server = createServer({ noDelay: true }, (socket) => socket.on('data', (data) => socket.write(data)));
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const client = connect({ port: server.address().port, host: '127.0.0.1', noDelay: true }).setEncoding('latin1');
  let answer;
  client.on('data', (line) => answer(line.slice(0, -1)));
  return () => new Promise((resolve) => ((answer = resolve), client.write(`${LINE}\n`)));
}

async function measure(round, { rounds, each = 1, expected = LINE }) {
  let start, result;
  // The first pass warms up.
  for (let pass = 0; pass < 2; pass++) {
    start = performance.now();
    if (driver === 'blocking') for (let number = 0; number < rounds; number++) result = round(number);
    else for (let number = 0; number < rounds; number++) result = await round(number);
    if (result !== expected) throw new Error(`${name} gave a wrong result`);
  }
  console.log(Math.round(((performance.now() - start) * 1e6) / rounds / each));
}

if (driver === 'sender') {
  m.open('c', { ...SOCKET, connect: `127.0.0.1:${port}:TCP` }, { timeout: 5 });
  m.use('c');
  m.tls('client', { id: 'client' });
  for (let count = 0; count < 2 * WORKLOADS.secure.rounds; count++) m.write(BLOCK);
  m.dispose();
} else if (name === 'loop') {
  await measure(await (driver === 'net' ? netEcho() : loopEcho()), WORKLOADS.echo);
} else if (name === 'idle') {
  const used = () => (globalThis.gc(), process.memoryUsage().heapUsed + process.memoryUsage().external);
  const before = used();
  connections(2500);
  console.log(Math.round((used() - before) / 5000));
} else if (WORKLOADS[name][driver]) {
  (WORKLOADS[name].setUp ?? connections)();
  await measure(WORKLOADS[name][driver], WORKLOADS[name]);
}
process.exit();
