// The conformance cases: M routines beside what GT.M printed for them. See fixtures/README.md.

import { cpSync, existsSync, readdirSync, readFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { BIN, FIXTURES, folderWith, folderWithPki } from './folders.js';
import { gtmDatabase, gtmEnvironment, start } from './programs.js';

export function loadCase(file) {
  const source = readFileSync(file, 'latin1');
  const headers = (name) => [...source.matchAll(new RegExp(`^\\s*; ${name}: (.*)$`, 'gm'))].map((match) => match[1]);
  return {
    file,
    name: basename(file, '.m'),
    title: source.split('\n', 1)[0].replace(/\s*;\s*/, ': '),
    recording: file.replace(/\.m$/, '.out'),
    config: file.replace(/\.m$/, '.conf'),
    env: Object.fromEntries(headers('env').map((pair) => pair.split(/=(.*)/s, 2))),
    differs: headers('differs').length > 0,
    harm: headers('harm')[0],
    needsDatabase: headers('needs').includes('database'),
  };
}

export const casesIn = (folder) =>
  readdirSync(folder)
    .filter((name) => name.endsWith('.m'))
    .map((name) => loadCase(join(folder, name)));

/** The cases, by the name of their folder. */
export function allCases() {
  const root = join(FIXTURES, 'cases');
  return readdirSync(root).map((group) => [group, casesIn(join(root, group))]);
}

async function execute(testCase, command, environmentIn, entry = testCase.name) {
  const hasConfig = existsSync(testCase.config);
  const cwd = hasConfig ? folderWithPki({ 'tls.conf': readFileSync(testCase.config) }) : folderWith();
  cpSync(join(FIXTURES, 'lib'), cwd, { recursive: true });
  cpSync(testCase.file, join(cwd, `${testCase.name}.m`));
  const env = { ...(hasConfig && { gtmcrypt_config: 'tls.conf' }), ...testCase.env, ...environmentIn(cwd) };
  const script = 'exec "$@" </dev/null >stdout 2>stderr';
  const { status } = await start('sh', ['-c', script, 'sh', ...command, entry], { cwd, env }).ended;
  const read = (name) => readFileSync(join(cwd, name), 'latin1');
  return { status, stdout: read('stdout'), stderr: read('stderr') };
}

export function runOnZsocket(testCase, { flags = [], entry } = {}) {
  const self = `${process.execPath} ${BIN}`;
  const env = { gtmroutines: '.', LKE: `${self} lke`, MUPIP: `${self} mupip` };
  const environmentIn = (cwd) => ({ ...env, ...(testCase.needsDatabase && { gtmgbldir: join(cwd, 'mumps.gld') }) });
  return execute(testCase, [process.execPath, BIN, 'run', ...flags], environmentIn, entry);
}

export function runOnGtm(testCase, { seconds, entry } = {}) {
  const gtm = gtmEnvironment(testCase.env.gtm_chset === 'UTF-8');
  const environmentIn = (cwd) => ({ ...gtm, ...(testCase.needsDatabase && gtmDatabase(cwd)) });
  const limit = seconds === undefined ? [] : ['timeout', '--signal=KILL', '--foreground', String(seconds)];
  return execute(testCase, [...limit, `${gtm.gtm_dist}/mumps`, '-run'], environmentIn, entry);
}
