// node bench/growth.js [NAME...]: runs each kind of operation at a size n and at 10n, and prints what one costs at each.
// Exits with 1 if any costs more than twice as much at 10n. Most rows are in growth.m, and those of MUPIP are here.
import { spawnSync } from 'node:child_process';
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';

const BIN = process.env.ZSOCKET_BIN ?? join(import.meta.dirname, '../dist/zsocket.cjs');
const LIMIT = 2;
/** A row above the limit is measured again, and its least costs count: a busy machine only ever adds to them. */
const TRIES = 3;
const PATIENCE_SECONDS = 30;

const source = readFileSync(join(import.meta.dirname, 'growth.m'), 'latin1');

/** Gives `measure` a new folder with a store, and the way to run the command there. */
function inFolder(measure) {
  const cwd = mkdtempSync(join(tmpdir(), 'zsocket-growth-'));
  const zsocket = (words, variables) => {
    const env = {
      ...process.env,
      gtmroutines: '.',
      gtm_max_sockets: '6000',
      ZSOCKET_DB: join(cwd, 'store'),
      ...variables,
    };
    const script = `ulimit -n 16384 2>/dev/null; TIMEFORMAT='%3U %3S'; time timeout -s KILL ${PATIENCE_SECONDS} "$@" </dev/null`;
    const options = { cwd, env, encoding: 'utf8' };
    const { status, stdout, stderr } = spawnSync(
      'bash',
      ['-c', script, 'bash', process.execPath, BIN, ...words],
      options,
    );
    if (status === 137) return { printed: Infinity, nanoseconds: Infinity };
    if (status !== 0) throw new Error(`zsocket ${words.join(' ')} failed: ${stdout}${stderr}`);
    const [user, system] = stderr.trim().split(/\s/).slice(-2).map(Number);
    return { printed: Number(stdout), nanoseconds: (user + system) * 1e9 };
  };
  try {
    return measure(zsocket, (name, text) => writeFileSync(join(cwd, name), text, 'latin1'));
  } finally {
    rmSync(cwd, { recursive: true, force: true, maxRetries: 3 });
  }
}

const rowOfM = ([, name, n, about]) => ({
  name,
  n: Number(n),
  about,
  measure: (size) => (zsocket, write) => {
    write('growth.m', source);
    return zsocket(['run', 'growth', name, `${size}`], { gtm_chset: name.startsWith('u') ? 'UTF-8' : 'M' }).printed;
  },
});

const nodes = (count, value) =>
  Array.from({ length: count }, (_, at) => `^a(${(at * 7919) % count})="${value}"\n`).join('');

/** The cost for each node of a store of `size`, less that of starting. The last of `commands` is timed. */
const mupip =
  (...commands) =>
  (size) =>
  (zsocket, write) => {
    write('nodes.zwr', nodes(size, 'a record^of^some^fields'));
    const times = commands.map((words) => zsocket(['mupip', ...words.split(' ')]).nanoseconds);
    return (times.at(-1) - zsocket(['exec', 'quit']).nanoseconds) / size;
  };

const LOAD = 'load nodes.zwr';
const SPACES = 4_000_000;

const ROWS = [
  ...[...source.matchAll(/^([a-z]+)\(n\)\t;(\d+);\w+;(.*)/gm)].map(rowOfM),
  { name: 'load', n: 20_000, about: 'MUPIP LOAD, for each node', measure: mupip(LOAD) },
  { name: 'unload', n: 20_000, about: 'MUPIP EXTRACT, for each node', measure: mupip(LOAD, 'extract out.zwr') },
  {
    name: 'spaces',
    n: 500,
    about: 'MUPIP LOAD of values that are runs of spaces, for each byte',
    measure: (size) => (zsocket, write) => {
      write('nodes.zwr', nodes(SPACES / size, `${' '.repeat(size)}x`));
      return zsocket(['mupip', ...LOAD.split(' ')]).nanoseconds / SPACES;
    },
  },
];

function costsOf({ n, measure }) {
  let costs = [Infinity, Infinity];
  for (let tries = 0; tries < TRIES; tries++) {
    costs = costs.map((least, power) => Math.min(least, inFolder(measure(n * 10 ** power))));
    const ratio = costs[1] / costs[0];
    if (ratio <= LIMIT || !(ratio < 2 * LIMIT)) break;
  }
  return costs;
}

function format(name, cost) {
  if (cost === Infinity) return `over ${PATIENCE_SECONDS} s`;
  return name.startsWith('mem') ? `${Math.round(cost / 2 ** 20)} MiB` : `${Math.round(cost)} ns`;
}

const print = (name, cells, about) =>
  console.log(`${name.padEnd(11)}${cells.map((cell) => `${cell}`.padStart(11)).join('')}  ${about}`);

const names = process.argv.slice(2);
const unknown = names.find((name) => !ROWS.some((row) => row.name === name));
if (unknown) throw new Error(`${unknown} is not one of ${ROWS.map(({ name }) => name).join(', ')}`);

print('growth', ['n', 'at n', 'at 10n', 'ratio'], '');
const excessive = [];
for (const row of ROWS.filter(({ name }) => names.length === 0 || names.includes(name))) {
  const [small, large] = costsOf(row);
  const isWithin = large / small <= LIMIT;
  if (!isWithin) excessive.push(row.name);
  const ratio = `${isWithin ? '' : '! '}${(large / small).toFixed(2)}`;
  print(row.name, [row.n, format(row.name, small), format(row.name, large), ratio], row.about);
}
console.log(excessive.length > 0 ? `Above ${LIMIT}: ${excessive.join(', ')}` : `No row is above ${LIMIT}.`);
process.exitCode = Number(excessive.length > 0);
