// The files that go between a test and _zsocket.m. Each is a list of byte strings: their count, and then the length
// and the bytes of each. A number takes eight columns. A file is renamed into place, so it is never seen half-written.

import { existsSync, readFileSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { encodeUtf8 } from '../common/text.js';
import { MError } from '../index.js';
import type { Strings } from '../runtime/arguments.js';
import type { Question } from './question.js';

const WIDTH = 8;

/** Code that calls a label of _zsocket.m from a program that may have changed $ZROUTINES. The label puts that back. */
export const callFromAnywhere = (label: string): string =>
  'new %zpath set:$text(+0^%zsocket)="" %zpath=$zroutines,' +
  `$zroutines="$ZSOCKET_SANDBOX/.objects($ZSOCKET_SANDBOX/.routines/0)" do ${label}^%zsocket`;

export function writeQuestion(path: string, answerPath: string, { code, values }: Question): void {
  const column = (number: number): string => String(number).padStart(WIDTH, '0');
  const fields = [encodeUtf8(answerPath), code, ...values];
  const bytes = column(fields.length) + fields.map((field) => column(field.length) + field).join('');
  writeFileSync(`${path}.part`, bytes, 'latin1');
  renameSync(`${path}.part`, path);
}

/** The results, or undefined if there is no answer yet. Throws the M error that came instead. */
export function takeAnswer(path: string, strings: Strings): string[] | undefined {
  if (!existsSync(path)) return undefined;
  const bytes = readFileSync(path, 'latin1');
  rmSync(path);
  let at = 0;
  const take = (length: number): string => bytes.slice(at, (at += length));
  const field = (): string => strings.fromBytes(take(Number(take(WIDTH))));
  const [outcome, ...results] = Array.from({ length: Number(take(WIDTH)) }, field);
  if (outcome === 'error') throw errorOfStatus(results[0]!, results[1]!);
  return results;
}

/** Real GT.M has errors that zsocket's table lacks, so every part is taken from $ZSTATUS and $ECODE. */
function errorOfStatus(zstatus: string, ecode: string): MError {
  const [, number, place = '', text = zstatus, code] = /^(\d+),([^,]*),(%\w+-\w-(\w+).*)$/s.exec(zstatus) ?? [];
  const error = Object.assign(new MError('SETECODE'), { number: Number(number), ecode, text, message: text });
  if (code !== undefined) Object.assign(error, { code });
  if (/\^(?!%zsocket$)/.test(place)) error.withHint(`at ${place}`);
  Error.captureStackTrace(error);
  return error;
}
