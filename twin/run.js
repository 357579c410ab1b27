// Runs a program on GT.M or on another M runner, and gives its transcript.

import { cpSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { BIN, folderWith, folderWithPki, ROOT } from '../spec/support/folders.js';
import { gtmEnvironment, start } from '../spec/support/programs.js';
import { TLS_CONFIG } from './families.js';
import { sourceOf } from './generate.js';

const SILENCE_LIMIT_MS = 20_000;
const OUTPUT_LIMIT = 1 << 20;

const isUtf8 = (program) => program.env.gtm_chset === 'UTF-8';

// A runner gives the words and the environment that run a routine, whose name is added as the last word.
export function gtm(program) {
  const env = gtmEnvironment(isUtf8(program));
  return { words: [`${env.gtm_dist}/mumps`, '-run'], env };
}
export const zsocket = () => ({ words: [process.execPath, BIN, 'run'] });
export const shellCommand = (command) => () => ({ words: ['sh', '-c', `exec ${command} "$0"`] });

/** Writes a program into a folder, with the routines that it calls. */
export function save(program, folder, name) {
  cpSync(join(ROOT, 'twin/routines'), folder, { recursive: true });
  writeFileSync(join(folder, `${name}.m`), sourceOf(program));
}

/** Hides descriptors and ports, and numbers the generated handles in the order that ZSHOW lists them. */
function masked(line) {
  const handles = [...line.matchAll(/\]=(h\d{10,})/g)].map((match) => match[1]);
  return line
    .replace(/h\d{10,}/g, (handle) => `<h${handles.indexOf(handle) + 1}>`)
    .replace(/DESC=\d+/g, 'DESC=<fd>')
    .replace(/(?<=[@|=])[3-6]\d{4}\b/g, '<port>');
}

// Two processes may generate the same handle, or not, as the clock has it.
const maskedByProcess = (line) =>
  line
    .split(/(?=\t\w+\.error=)/)
    .map(masked)
    .join('');

/** Ends a process that hangs or loops. */
function watch(child) {
  const timer = setTimeout(() => child.kill('SIGKILL'), SILENCE_LIMIT_MS);
  let printed = 0;
  child.stdout.on('data', (data) =>
    (printed += data.length) > OUTPUT_LIMIT ? child.kill('SIGKILL') : timer.refresh(),
  );
  child.on('close', () => clearTimeout(timer));
}

/** One line for each step, and then "end" if the program finished. Its `hazards` names those that were reported. */
export async function transcript(runner, program) {
  const cwd = program.env.gtmcrypt_config ? folderWithPki({ 'tls.conf': TLS_CONFIG }) : folderWith();
  save(program, cwd, 'program');
  const { words, env } = runner(program);
  const options = { cwd, env: { gtmroutines: '.', ...program.env, ...env } };
  const { child, ended } = start('sh', ['-c', 'exec "$@" program </dev/null 2>stderr', 'sh', ...words], options);
  watch(child);
  const { status, stdout } = await ended;
  const hazards = readFileSync(join(cwd, 'stderr'), 'latin1').match(/(?<=^zsocket: hazard .* \[)[\w-]+/gm) ?? [];
  rmSync(cwd, { recursive: true, maxRetries: 3 });
  const printed = isUtf8(program) ? Buffer.from(stdout, 'latin1').toString() : stdout;
  const lines = printed.split('\n').slice(0, -1);
  const finished = lines.at(-1) === 'end' && lines.pop() && status === 0;
  lines.push(finished ? 'end' : `unfinished (${status})`);
  return Object.assign(program.look.includes('D') ? lines.map(maskedByProcess) : lines, { hazards });
}
