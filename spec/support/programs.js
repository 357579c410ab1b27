// Starts zsocket, GT.M and other programs.

import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { join } from 'node:path';
import { BIN, folderWith, ROOT } from './folders.js';

const PLAIN_ENV = { PATH: process.env.PATH, USER: 'tester', TZ: 'UTC', LC_ALL: 'C.UTF-8' };

/** `ended` gives the exit status or signal, and the output as bytes. `sees` waits for text on stdout. */
export function start(file, words, { cwd = folderWith(), env, input, timeout = 120_000 } = {}) {
  const child = spawn(file, words, { cwd, env: { ...PLAIN_ENV, ...env }, timeout, killSignal: 'SIGKILL' });
  const output = { stdout: '', stderr: '' };
  for (const name of ['stdout', 'stderr']) child[name].on('data', (data) => (output[name] += data.toString('latin1')));
  child.stdin.on('error', () => {});
  if (input !== null) child.stdin.end(input);
  const ended = once(child, 'close').then(([code, signal]) => ({ status: signal ?? code, ...output }));
  const sees = async (pattern) => {
    const tooLate = ended.then(() => `ended without ${pattern}: ${output.stdout}${output.stderr}`);
    while (!pattern.test(output.stdout)) {
      const event = await Promise.race([once(child.stdout, 'data'), tooLate]);
      if (typeof event === 'string') throw new Error(event);
    }
    return pattern.exec(output.stdout);
  };
  return { child, ended, sees };
}

export const startZsocket = (words, options) => start(process.execPath, [BIN, ...words], options);
export const zsocket = (words, options) => startZsocket(words, options).ended;

let installed;

/** The environment for real GT.M, which is installed on first use. */
export function gtmEnvironment(utf8 = false) {
  installed ??= execFileSync(join(ROOT, 'scripts/install-gtm'), { encoding: 'utf8' }).trim();
  const dist = utf8 ? `${installed}/utf8` : installed;
  const icu = utf8 && execFileSync('pkg-config', ['--modversion', 'icu-io'], { encoding: 'utf8' }).trim();
  return { gtm_dist: dist, gtmroutines: `. ${dist}/libgtmutil.so`, ...(icu && { gtm_icu_version: icu }) };
}

/** Makes a GT.M database in a folder, and returns the variables that go with it. */
export function gtmDatabase(cwd) {
  const gtm = gtmEnvironment();
  const variables = { gtmgbldir: join(cwd, 'mumps.gld'), LKE: `${gtm.gtm_dist}/lke`, MUPIP: `${gtm.gtm_dist}/mupip` };
  const options = { cwd, env: { ...PLAIN_ENV, ...gtm, ...variables }, stdio: 'pipe' };
  const input = `change -segment DEFAULT -block_size=4096 -file_name=${cwd}/mumps.dat
change -region DEFAULT -key_size=1019 -record_size=1048576
exit
`;
  execFileSync(`${gtm.gtm_dist}/mumps`, ['-run', 'GDE'], { ...options, input });
  execFileSync(variables.MUPIP, ['create'], options);
  return variables;
}
