// Whole runs of `mumps`, with their input, their messages and their exit status. See fixtures/README.md.

import { readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { BIN, FIXTURES, folderWith } from './folders.js';
import { gtmDatabase, gtmEnvironment, start } from './programs.js';

const FOLDER = join(FIXTURES, 'transcripts');
const MOST_OUTPUT = 20_000;

/** The parts of a file, each under its "== title" line. */
const partsOf = (file) => [...readFileSync(file, 'latin1').matchAll(/^== (.*)\n((?:(?!== ).*\n)*)/gm)];

export function loadRuns(file) {
  return partsOf(file).map(([, title, body]) => {
    const lines = body.trimEnd().split('\n');
    const marked = (mark) => lines.filter((line) => line.startsWith(mark)).map((line) => line.slice(mark.length));
    const text = (some) => some.map((line) => `${line}\n`).join('');
    return {
      title,
      words: marked('= mumps ')[0]?.split(' ') ?? ['-run', 'p'],
      env: Object.fromEntries(marked('= env ').map((pair) => pair.split(/=(.*)/s, 2))),
      needsDatabase: lines.includes('= database'),
      files: { 'p.m': text(lines.filter((line) => !/^[=<]/.test(line))), stdin: text(marked('<')) },
    };
  });
}

/** Each file's name, and its runs with what GT.M gave for them. */
export function allTranscripts() {
  const names = readdirSync(FOLDER).filter((name) => name.endsWith('.txt'));
  return names.map((name) => {
    const recorded = partsOf(join(FOLDER, name.replace(/txt$/, 'out')));
    const recording = (title) => recorded.find((part) => part[1] === title)?.[2];
    return [name, loadRuns(join(FOLDER, name)).map((run) => ({ ...run, recording: recording(run.title) }))];
  });
}

/** Of stderr it keeps GT.M's messages and places, and not the hints and pointers that each host adds. */
async function transcribe(run, mumps, environmentIn) {
  const cwd = folderWith(run.files);
  const env = { ...environmentIn(cwd), ...run.env };
  const script = `ulimit -f ${MOST_OUTPUT}; exec "$@" <stdin >stdout 2>stderr`;
  const { status } = await start('sh', ['-c', script, 'sh', mumps, ...run.words], { cwd, env, timeout: 30_000 }).ended;
  const read = (name) => readFileSync(join(cwd, name), 'latin1').slice(0, MOST_OUTPUT).replaceAll(cwd, '.');
  const messages = read('stderr').match(/^%GTM-.*\n|At M source location.*\n/gm) ?? [];
  return `${read('stdout')}\n-- status ${status}\n${messages.join('')}`;
}

export const transcribeZsocket = (run) =>
  transcribe(run, join(dirname(BIN), 'gtm/mumps'), () => ({ gtmroutines: '.' }));

export function transcribeGtm(run) {
  const gtm = gtmEnvironment();
  return transcribe(run, `${gtm.gtm_dist}/mumps`, (cwd) => ({ ...gtm, ...(run.needsDatabase && gtmDatabase(cwd)) }));
}
