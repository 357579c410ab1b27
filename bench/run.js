// npm run bench [-- NAME...]: the workloads of work.m and serve.m on GT.M (if it is installed) and on `zsocket run`, and
// those of work.m through the API, in turn, RUNS (5) times each. Prints medians.
import { execFileSync, spawnSync } from 'node:child_process';
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { temporaryPki } from 'zsocket/testing';
import { COLD_ROUTINES } from './cold.js';
import { CONNECTION_ROUTINES, JOBS } from './connection.js';

const RUNS = Number(process.env.RUNS ?? 5);
const BIN = process.env.ZSOCKET_BIN ?? join(import.meta.dirname, '../dist/zsocket.cjs');
const API = join(import.meta.dirname, 'api.js');

const [work, serve] = ['work.m', 'serve.m'].map((name) => readFileSync(join(import.meta.dirname, name), 'latin1'));
const labelsIn = (source, routine) => source.match(/^[a-z]+(?=\(n\)\t;\d+;)/gm).map((label) => [label, routine]);
/** The routine of each workload. */
const ROUTINES = Object.fromEntries([...labelsIn(work, 'work'), ...labelsIn(serve, 'serve'), ['cold', 'cold']]);
const WORKLOADS = Object.keys(ROUTINES);

// Few users have it, and it doubles Node's start.
delete process.env.NODE_EXTRA_CA_CERTS;

const pki = temporaryPki();
const cwd = dirname(pki.config);
process.on('exit', () => pki.dispose());
const longer = serve.replace(/(?<=^scan\(n\)\t;)\d+/m, (count) => 5 * count);
const sources = { 'work.m': work, 'serve.m': serve, 'longer.m': longer, ...COLD_ROUTINES, ...CONNECTION_ROUTINES };
for (const [name, source] of Object.entries(sources)) writeFileSync(join(cwd, name), source, 'latin1');

const packaged = spawnSync('dpkg', ['-L', 'fis-gtm-7.0'], { encoding: 'utf8' }).stdout?.match(
  /^(?!.*utf8).*(?=\/libgtmshr\.so$)/m,
);
const gtmDist = process.env.gtm_dist ?? packaged?.[0];
const hasGtm = (name) =>
  gtmDist !== undefined && existsSync(join(gtmDist, name === 'secure' ? 'plugin/libgtmtls.so' : 'mumps'));

/** The number that a command prints, or NaN if it has nothing to measure. */
function number(command, variables) {
  const env = {
    ...process.env,
    ...pki.env,
    USER: 'bench',
    gtm_dist: gtmDist,
    gtmroutines: '.',
    gtm_max_sockets: '6000',
    gtmgbldir: join(cwd, 'mumps.gld'),
    ZSOCKET_DB: join(cwd, 'store'),
    ...variables,
  };
  const script = 'set -o pipefail; ulimit -n 16384 2>/dev/null; "$@" </dev/null | cat';
  return parseFloat(execFileSync('bash', ['-c', script, 'bash', ...command], { cwd, env, encoding: 'utf8' }));
}

function createGtmDatabase() {
  const commands = 'echo change -segment DEFAULT -allocation=20000 | "$0/mumps" -run GDE && "$0/mupip" create';
  number(['sh', '-c', `(${commands}) 2>&1`, gtmDist], { gtmroutines: join(gtmDist, 'libgtmutil.so') });
}

function milliseconds(...words) {
  const start = performance.now();
  execFileSync(process.execPath, words, { stdio: 'ignore' });
  return Math.round(performance.now() - start);
}

/** User and system time, of all its threads and of the children that it has waited for. */
const processorTime =
  (...command) =>
  () => {
    const script = 'TIMEFORMAT="%3U %3S"; { time "$@" >/dev/null; } 2>&1 | awk "{ print (\\$1 + \\$2) * 1000 }"';
    // The usual limit: with room for thousands of sockets, GT.M's OPEN alone takes longer than all the rest.
    return number(['bash', '-o', 'pipefail', '-c', script, 'bash', ...command], { gtm_max_sockets: '64' });
  };

/** Takes each measure in turn, so that a slow moment of the machine hits them all. */
function medians(measures, runs = RUNS) {
  const samples = Array.from({ length: runs }, () => measures.map((measure) => measure()));
  return measures.map((_, index) => samples.map((run) => run[index]).sort((a, b) => a - b)[runs >> 1]);
}

const onHost =
  (name, variables, routine = ROUTINES[name]) =>
  () =>
    number([process.execPath, BIN, 'run', routine, name], variables);
const onApi = (driver, name) => () => number([process.execPath, '--expose-gc', API, driver, name]);
const row = ([first, ...cells]) =>
  console.log(first.padEnd(9) + cells.map((cell) => String(cell || '-').padStart(14)).join(''));
const ratio = (a, b) => a / b && `${(a / b).toFixed(2)}x`;

const [GROWTH, TESTLOOP] = ['growth.js', 'testloop.js'].map((name) => join(import.meta.dirname, name));

const OTHERS = {
  scale() {
    const [few, many] = medians([onHost('crowd', { crowd_size: '10' }), onHost('crowd', { crowd_size: '5000' })]);
    return `crowd: ${few} ns among 10, ${many} ns among 5,000 (${ratio(many, few)})`;
  },
  linear() {
    const [short, long] = medians([onHost('scan'), onHost('scan', {}, 'longer')]);
    return `scan: ${short} ns, and at five times the length ${long} ns (${ratio(long, short)})`;
  },
  idle: () => `an idle connection: ${onApi('blocking', 'idle')()} bytes`,
  loop() {
    const [ours, net] = medians([onApi('async', 'loop'), onApi('net', 'loop')]);
    return `echo on the event loop: ${ours} ns, with net ${net} ns (${ratio(ours, net)})`;
  },
  start() {
    const [ours, bare] = medians(
      [() => milliseconds(BIN, 'exec', 'write 1'), () => milliseconds('-e', '0')],
      4 * RUNS + 1,
    );
    return `zsocket exec 'write 1': ${ours} ms, node -e 0: ${bare} ms (${ratio(ours, bare)})`;
  },
  connection() {
    const [ours, theirs] = [[process.execPath, BIN, 'run'], hasGtm() && [join(gtmDist, 'mumps'), '-run']];
    const hosts = [ours, theirs].filter(Boolean);
    for (const host of hosts) for (const entry of ['fill^connection', 'connection']) number([...host, entry]);
    const commands = [[process.execPath, '-e', '0'], ...hosts.map((host) => [...host, 'connection'])];
    const [bare, alone, gtm = '-'] = medians(
      commands.map((command) => processorTime(...command)),
      3 * RUNS,
    );
    const [job] = medians([processorTime(...ours, 'server^connection')], 3).map((total) => Math.round(total / JOBS));
    return `a connection's processor time: ${alone} ms, as a JOB ${job} ms, on GT.M ${gtm} ms, node -e 0: ${bare} ms`;
  },
  testloop() {
    const loop = (...words) => execFileSync(process.execPath, [TESTLOOP, ...words], { encoding: 'utf8' }).trim();
    return `sandboxes on zsocket: ${loop()}${hasGtm() ? `\nsandboxes on GT.M: ${loop(gtmDist)}` : ''}`;
  },
  growth() {
    process.exitCode = spawnSync(process.execPath, [GROWTH], { stdio: 'inherit' }).status ?? 1;
    return '';
  },
};

const names = process.argv.length > 2 ? process.argv.slice(2) : [...WORKLOADS, ...Object.keys(OTHERS)];
const unknown = names.find((name) => !WORKLOADS.includes(name) && !Object.hasOwn(OTHERS, name));
if (unknown) throw new Error(`${unknown} is not one of ${[...WORKLOADS, ...Object.keys(OTHERS)].join(', ')}`);

if (hasGtm() && names.some((name) => ROUTINES[name] === 'serve' || name === 'connection')) createGtmDatabase();
if (names.some((name) => WORKLOADS.includes(name)))
  row(['ns each', 'GT.M', 'zsocket run', 'ratio', 'API blocking', 'API async']);
for (const name of names) {
  if (Object.hasOwn(OTHERS, name)) {
    console.log(OTHERS[name]());
    continue;
  }
  const onGtm = () => (hasGtm(name) ? number([join(gtmDist, 'mumps'), '-run', ROUTINES[name], name]) : NaN);
  const drivers = ROUTINES[name] === 'work' ? ['blocking', 'async'] : [];
  const [gtm, host, ...api] = medians([onGtm, onHost(name), ...drivers.map((driver) => onApi(driver, name))]);
  row([name, gtm, host, ratio(gtm, host), ...api]);
}
