// ZLINK, ZCOMPILE and ZRUPDATE. There are no object files to make or to publish.

import { readFileSync, statSync } from 'node:fs';
import { dirname } from 'node:path';
import { toBuffer } from '../../../common/text.js';
import type { Wording } from '../../../errors.js';
import { MError } from '../../../index.js';
import type { Machine } from '../../machine/machine.js';
import { complain } from '../../machine/report.js';
import { compilerLines, syntaxFaults, type SyntaxFault } from '../../syntax/faults.js';
import { absolute, matchingPaths } from '../../system/paths.js';
import { onFile, systemError } from '../../system/system-error.js';
import { processVariables } from '../../system/variables.js';
import { text, type Value } from '../../values/value.js';

/** ZLINK. Without a name, it links $ZSOURCE. */
export function link(machine: Machine, given: Value, qualifiers: Value = ''): void {
  const { routines, settings } = machine;
  const file = text(given) || text(settings.ZSOURCE ?? '');
  const before = routines.linked;
  const routine = routines.link(file);
  settings.ZSOURCE = (file.includes('/') ? absolute(file) : file).replace(/\.[mo]$/, '');
  // Unless it is told which, GT.M compiles the source only if that has changed, and else takes the object file.
  const hasChanged = (): boolean => before.find(({ name }) => name === routine.name)?.source !== routine.source;
  if (routine.file === undefined || file.endsWith('.o') || !(file.endsWith('.m') || hasChanged())) return;
  // What zsocket lacks is no fault to GT.M, and is named when its line runs.
  const faults = syntaxFaults(routine.source, machine.dialect, routine.file).filter(({ isLate }) => !isLate);
  if (!isQuiet(wordsOf(machine, qualifiers))) reportFaults(faults, routine.file, machine.wording);
  settings.ZCSTATUS = statusOf(faults.map(({ error }) => error));
}

/** ZCOMPILE reports the faults of some files, and sets $ZCSTATUS. */
export function checkSyntax(machine: Machine, argument: Value): void {
  const words = wordsOf(machine, argument);
  const patterns = words.filter((word) => !word.startsWith('-')).map((word) => word.replace(/(\.m)?$/, '.m'));
  const missing = patterns.filter((pattern) => matchingPaths(pattern).length === 0);
  complain(missing.map((pattern) => new MError('FILENOTFND', pattern).wordedIn(machine.wording).text));
  const errors = patterns.flatMap(matchingPaths).flatMap((path) => checkFile(path, isQuiet(words), machine.env));
  machine.settings.ZCSTATUS = missing.length > 0 ? -new MError('ERRORSUMMARY').number : statusOf(errors);
}

const statusOf = (errors: readonly MError[]): number =>
  errors.length > 1 || errors[0]?.severity === 'W' ? new MError('ERRORSUMMARY').number : (errors[0]?.number ?? 1);

/** Returns the errors in a file, which unless `quietly` it also prints on stderr. */
export function checkFile(path: string, quietly: boolean, env = processVariables()): MError[] {
  const source = onFile(() => readFileSync(toBuffer(path), 'latin1'));
  // A refused literal has no column. It may never run, and must not spoil $ZCSTATUS.
  const faults = syntaxFaults(source, env.dialect, absolute(path)).filter(
    ({ error, column, isLate }) => !isLate || (error.code === 'UNIMPLOP' && column !== undefined),
  );
  if (!quietly) reportFaults(faults, absolute(path), env.wording);
  return faults.map(({ error }) => error);
}

function reportFaults(faults: readonly SyntaxFault[], path: string, wording: Wording): void {
  complain(faults.flatMap((fault) => compilerLines(fault, path, wording)));
}

/** $ZYCOMPILE: the column and the message of a line's first fault, or "". */
export function firstFault({ dialect, wording }: Machine, line: string): string {
  const isInLine = ({ error, column, isLate }: SyntaxFault): boolean =>
    column !== undefined && !isLate && error.severity !== 'W';
  const fault = syntaxFaults(line, dialect).find(isInLine);
  return fault ? `${fault.column},${fault.error.wordedIn(wording).text.replace(', ', ',')}` : '';
}

const wordsOf = ({ env, settings }: Machine, argument: Value): string[] =>
  `${text(settings.ZCOMPILE ?? env.text('compile') ?? '')} ${text(argument)}`.match(/\S+/g) ?? [];

/** Of the compiler's qualifiers, only -NOWARNING has a meaning here. */
const isQuiet = (words: readonly string[]): boolean => words.some((word) => /^-now/i.test(word));

export function publish(_: Machine, files: Value): void {
  try {
    statSync(toBuffer(dirname(absolute(text(files)))));
  } catch (error) {
    throw new MError('FILEPARSE', text(files)).because(systemError(error));
  }
}
