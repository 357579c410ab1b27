// zsocket mumps: GT.M's own command line, for the scripts and units that call $gtm_dist/mumps.

import { existsSync } from 'node:fs';
import { builtin } from '../common/builtin.js';
import { decodeUtf8, encodeUtf8 } from '../common/text.js';
import { writeAll } from '../common/write-all.js';
import { MError } from '../errors.js';
import {
  checkFile,
  matchingPaths,
  NOT_STARTED,
  provideGlobalDirectory,
  runDirect,
  runEntry,
  type MachineOptions,
} from '../interpreter/host.js';
import type { Command, Given } from './command.js';
import { inputLines, wordBytes } from './input.js';
import { commandDialect, failExactly, message } from './messages.js';
import { print, UsageError, warn } from './output.js';
import { fullName, parseQualifiers } from './qualifiers.js';
import { machineOptions, RUN_FLAGS } from './run.js';

const [RUN, DIRECT, VERSION] = ['R[UN]', 'DI[RECT_MODE]', 'V[ERSION]'];
const NO_OBJECTS = 'no effect, since zsocket makes no object files';
const QUALIFIERS = {
  [RUN]: 'run the routine that follows; the words after it are $ZCMDLINE',
  [DIRECT]: 'give the GTM> prompt; the words after it are $ZCMDLINE',
  [VERSION]: 'print the release, under --dialect yottadb',
  'W[ARNINGS]': 'print the syntax errors of each FILE.m, which is the default',
  'NOW[ARNINGS]': 'give only the exit status',
  ...Object.fromEntries(
    ['A[LIGN]', 'DY[NAMIC_LITERALS]', 'E[MBED_SOURCE]', 'IG[NORE]', 'IN[LINE_LITERALS]', 'LIN[E_ENTRY]', 'O[BJECT]']
      .flatMap((spelling) => [spelling, `NO${spelling}`])
      .map((spelling) => [spelling, NO_OBJECTS]),
  ),
  'NOLIS[T]': 'make no listing, which is the default',
};
/** These ask for a listing, or for code other than the source's. */
const REFUSED = [
  'C[ROSS_REFERENCE]',
  'DE[BUG]',
  'LA[BELS]',
  'LE[NGTH]',
  'LIS[T]',
  'M[ACHINE]',
  'N[AMEOFRTN]',
  'S[PACE]',
];

export const mumps: Command = {
  summary: "run a routine or check its syntax, as GT.M's mumps does",
  operands: '[FILE.m...]',
  flags: RUN_FLAGS,
  qualifiers: QUALIFIERS,
  passesWordsOn: true,
  run(given) {
    try {
      return obey(given);
    } catch (error) {
      if (failExactly(error) === undefined) throw error;
      return NOT_STARTED;
    }
  },
};

function obey(given: Given): number {
  const { versionReport, commandsFailExactly } = commandDialect();
  const words = given.operands;
  const start = words.findIndex((word) => !word.startsWith('-') || fullName(word.slice(1), [RUN, DIRECT]));
  const count = start < 0 ? words.length : start + Number(words[start]!.startsWith('-'));
  const spellings = Object.keys(QUALIFIERS).filter((spelling) => spelling !== VERSION || versionReport.length > 0);
  const { qualifiers } = parseQualifiers(words.slice(0, count), [...spellings, ...REFUSED]);
  const refused = [...qualifiers.keys()].find((name) => fullName(name, REFUSED));
  if (refused) throw new Error(`mumps -${refused.toLowerCase()} is not supported: zsocket only checks the syntax`);
  if (qualifiers.has('VERSION')) {
    print(versionReport.join('\n'));
    return 0;
  }
  const rest = words.slice(count);
  if (qualifiers.has('DIRECT_MODE')) return runDirect(optionsFor(rest, given));
  if (rest.length === 0 && commandsFailExactly) rest.push(askForName());
  return qualifiers.has('RUN') ? runRoutine(rest, given) : check(rest, qualifiers);
}

function askForName(): string {
  writeAll(1, 'What file: ');
  const name = decodeUtf8(inputLines.next().value ?? '');
  if (/^\S+$/.test(name)) return name;
  writeAll(1, '\n');
  throw new MError('RUNPARAMERR');
}

function optionsFor(commandLine: readonly string[], given: Given): MachineOptions {
  return { ...machineOptions(given.operands, commandLine, given), ignoresHangUp: true, promptsAfterError: true };
}

function runRoutine([what, ...words]: readonly string[], given: Given): number {
  const entry = what?.trim().split(' ', 1)[0];
  if (!entry) throw new UsageError('mumps -run needs a routine: NAME or LABEL^NAME');
  return /^\^?GDE$/.test(entry) ? skipGde() : runEntry(wordBytes(entry), undefined, optionsFor(words, given));
}

/** Scripts lay a database out before they use it, and should get as far as that. Only QUIT leaves no file. */
function skipGde(): number {
  warn('zsocket: the commands of GDE were not applied, since the store has one region and needs no global directory');
  let ending;
  if (!builtin('node:tty').isatty(0))
    for (const line of inputLines) if ((ending = fullName(line.trim(), ['E[XIT]', 'Q[UIT]']))) break;
  if (ending !== 'QUIT') provideGlobalDirectory();
  return 0;
}

/** What zsocket lacks is reported, but as the syntax is right, the status stays 0. */
function check(names: readonly string[], qualifiers: Given['qualifiers']): number {
  if (names.length === 0) throw new UsageError('mumps needs -run ROUTINE, -direct or a FILE.m to check');
  if (qualifiers.get('OBJECT')) warn(`zsocket: -object has ${NO_OBJECTS}`);
  let status = 0;
  for (const name of names) {
    const path = /\.\w+$/.test(name) ? name : `${name}.m`;
    const files = existsSync(path) ? [encodeUtf8(path)] : matchingPaths(encodeUtf8(path));
    if (files.length === 0) {
      warn(message('FILENOTFND', path));
      status = 1;
    }
    const errors = files.flatMap((file) => checkFile(file, qualifiers.has('NOWARNINGS')));
    if (errors.some(({ code }) => code !== 'UNIMPLOP')) status = 1;
  }
  return status;
}
