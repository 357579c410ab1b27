// npm run bench [-- NAME...]: the workloads of work.m on GT.M (if it is installed), on `zsocket run` and through the
// API, in turn, RUNS (5) times each. Prints medians.
import { execFileSync, spawnSync } from 'node:child_process';
import { copyFileSync, existsSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { temporaryPki } from 'zsocket/testing';

const RUNS = Number(process.env.RUNS ?? 5);
const WORKLOADS = ['status', 'sockopt', 'echo', 'lines', 'bulk', 'crowd', 'secure'];
const BIN = join(import.meta.dirname, '../dist/zsocket.cjs');
const API = join(import.meta.dirname, 'api.js');

const pki = temporaryPki();
const cwd = dirname(pki.config);
process.on('exit', () => pki.dispose());
copyFileSync(join(import.meta.dirname, 'work.m'), join(cwd, 'work.m'));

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
    ...variables,
  };
  const script = 'set -o pipefail; ulimit -n 16384 2>/dev/null; "$@" </dev/null | cat';
  return parseFloat(execFileSync('bash', ['-c', script, 'bash', ...command], { cwd, env, encoding: 'utf8' }));
}

function milliseconds(...words) {
  const start = performance.now();
  execFileSync(process.execPath, words, { stdio: 'ignore' });
  return Math.round(performance.now() - start);
}

/** Takes each measure in turn, so that a slow moment of the machine hits them all. */
function medians(measures, runs = RUNS) {
  const samples = Array.from({ length: runs }, () => measures.map((measure) => measure()));
  return measures.map((_, index) => samples.map((run) => run[index]).sort((a, b) => a - b)[runs >> 1]);
}

const onHost = (name, variables) => () => number([process.execPath, BIN, 'run', 'work', name], variables);
const onApi = (driver, name) => () => number([process.execPath, '--expose-gc', API, driver, name]);
const row = ([first, ...cells]) =>
  console.log(first.padEnd(9) + cells.map((cell) => String(cell || '-').padStart(14)).join(''));
const ratio = (a, b) => a / b && `${(a / b).toFixed(2)}x`;

const OTHERS = {
  scale() {
    const [few, many] = medians([onHost('crowd', { crowd_size: '10' }), onHost('crowd', { crowd_size: '5000' })]);
    return `crowd: ${few} ns among 10, ${many} ns among 5,000 (${ratio(many, few)})`;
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
};

const names = process.argv.length > 2 ? process.argv.slice(2) : [...WORKLOADS, ...Object.keys(OTHERS)];
const unknown = names.find((name) => !WORKLOADS.includes(name) && !Object.hasOwn(OTHERS, name));
if (unknown) throw new Error(`${unknown} is not one of ${[...WORKLOADS, ...Object.keys(OTHERS)].join(', ')}`);

if (names.some((name) => WORKLOADS.includes(name)))
  row(['ns each', 'GT.M', 'zsocket run', 'ratio', 'API blocking', 'API async']);
for (const name of names) {
  if (Object.hasOwn(OTHERS, name)) {
    console.log(OTHERS[name]());
    continue;
  }
  const onGtm = () => (hasGtm(name) ? number([join(gtmDist, 'mumps'), '-run', 'work', name]) : NaN);
  const [gtm, host, ...api] = medians([onGtm, onHost(name), onApi('blocking', name), onApi('async', name)]);
  row([name, gtm, host, ratio(gtm, host), ...api]);
}
