// zsocket run, exec and compile

import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, resolve } from 'node:path';
import { decodeUtf8, encodeUtf8 } from '../common/text.js';
import { DIALECT_NAMES } from '../dialect/columns.js';
import { chooseDialect, dialectNamed } from '../dialect/dialect.js';
import { EnvironmentVariables } from '../dialect/environment.js';
import {
  givenSearchPath,
  hazardMode,
  runCode,
  runEntry,
  syntaxFaults,
  traceLine,
  type MachineOptions,
} from '../interpreter/host.js';
import { lastValue, type Command, type Given } from './command.js';
import { wordBytes } from './input.js';
import { print, sentenceOf, UsageError, visible, warn } from './output.js';
import { STORE_FLAGS } from './store.js';

export const DIALECT_FLAGS = {
  dialect: { value: 'NAME', meaning: `be exactly ${DIALECT_NAMES.join(', ')} (or set ZSOCKET_DIALECT)` },
};

export const RUN_FLAGS = {
  ...DIALECT_FLAGS,
  hazards: { value: 'MODE', meaning: 'warn, error or off: where the real one would hang, crash or lose data' },
  trace: { meaning: 'log each device operation on stderr', isGlobal: true },
  coverage: { value: 'FILE', meaning: 'write how often each line ran, in JOBs too, as lcov' },
  ...STORE_FLAGS,
};

export const run: Command = {
  summary: 'run a routine',
  operands: 'ROUTINE [WORD...]',
  needs: 'a routine: NAME, LABEL^NAME or FILE.m',
  details: `ROUTINE is NAME, LABEL^NAME or FILE.m, and is looked for in gtmroutines, or else in this folder.
The words after it are $ZCMDLINE, so options go before it.`,
  flags: RUN_FLAGS,
  passesWordsOn: true,
  run: runRoutine,
};

export const exec: Command = {
  summary: 'run one line of M',
  operands: "'M CODE' [WORD...]",
  details: "The words after the code are $ZCMDLINE. For example: zsocket exec 'write 1+1,!'",
  flags: RUN_FLAGS,
  passesWordsOn: true,
  run(given) {
    const [code = '', ...words] = given.operands;
    return runCode(wordBytes(code), machineOptions(['-direct'], words, given));
  },
};

export const compile: Command = {
  summary: 'report syntax errors and unsupported features, and run nothing',
  operands: 'FILE.m...',
  flags: DIALECT_FLAGS,
  run: ({ operands }) => reportErrors(operands),
};

export function machineOptions(
  invocation: readonly string[],
  words: readonly string[],
  { flags }: Given,
): MachineOptions {
  return {
    invocation: invocation.map(wordBytes).join(' '),
    commandLine: words.map(wordBytes).join(' '),
    trace: flags.has('trace') ? (event) => warn(`trace ${traceLine(event)}`) : undefined,
  };
}

/** Both go into the environment, where JOBs and children find them. */
export function takeDialect(given: Given): void {
  const [dialect, hazards] = [lastValue(given, 'dialect'), lastValue(given, 'hazards')];
  try {
    if (dialect !== undefined) process.env.ZSOCKET_DIALECT = dialectNamed(dialect, '--dialect').name;
    if (hazards !== undefined) process.env.ZSOCKET_HAZARDS = hazardMode(hazards, '--hazards');
    chooseDialect(undefined, process.env);
    hazardMode(process.env.ZSOCKET_HAZARDS || 'off', 'ZSOCKET_HAZARDS');
  } catch (error) {
    throw new UsageError(sentenceOf(error));
  }
}

/** Each process of the run adds its counts to the file as it ends. */
export function startCoverage(file: string): void {
  if (file.endsWith('.m'))
    throw new UsageError(`--coverage would overwrite the routine ${file}: name a file for the report`);
  try {
    writeFileSync(file, '');
  } catch (error) {
    throw new Error(`--coverage cannot write its file: ${sentenceOf(error)}`, { cause: error });
  }
  process.env.ZSOCKET_COVERAGE = resolve(file);
}

function runRoutine(given: Given): number {
  const [what = '', ...words] = given.operands;
  const options = machineOptions(['-run', what, ...words], words, given);
  if (what.endsWith('.M')) throw new Error(`a routine's file must end in a lower-case .m: rename ${what}`);
  if (!what.endsWith('.m')) return runEntry(encodeUtf8(what), undefined, options);
  if (!existsSync(what)) throw new Error(`there is no file ${what}`);
  const file = encodeUtf8(resolve(what));
  // A search path cannot name a folder that has a space in it, but a variable in it can.
  process.env.ZSOCKET_FOLDER = dirname(resolve(what));
  const folder = /[\s()$]/.test(file) ? '$ZSOCKET_FOLDER' : dirname(file);
  return runEntry('', file, { ...options, searchPath: `${givenSearchPath() ?? ''} ${folder} .`.trim() });
}

function sourceOrWarning(file: string): string | undefined {
  try {
    return readFileSync(file, 'latin1');
  } catch (error) {
    warn(`zsocket: ${visible(sentenceOf(error, file))}`);
    return undefined;
  }
}

/** Returns 1 if there is any. A file that cannot be read does not stop the others. */
function reportErrors(files: readonly string[]): number {
  const { dialect, wording } = new EnvironmentVariables(chooseDialect(undefined, process.env), process.env);
  let status = 0;
  for (const file of files) {
    const source = sourceOrWarning(file);
    const faults = syntaxFaults(source ?? '', dialect, file).sort((a, b) => a.line - b.line);
    for (const { line, text, error } of faults)
      print(`${visible(`${file}:${line}: ${error.wordedIn(wording).message}`)}\n  ${visible(decodeUtf8(text))}`);
    if (source === undefined || faults.length > 0) status = 1;
  }
  return status;
}
