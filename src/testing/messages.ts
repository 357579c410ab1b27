// The files that go between a test and _zsocket.m. Each is a list of byte strings, with the length of each before it
// in eight columns. A question begins with their count, and an answer ends with "end". A file is renamed into place,
// so it is never seen half-written.

import { existsSync, readFileSync, renameSync, rmSync, writeFileSync } from 'node:fs';

const WIDTH = 8;

/** Code that calls a label of _zsocket.m from a program that may have changed $ZROUTINES. */
export const callFromAnywhere = (label: string): string =>
  'new %zspath set:$text(+0^%zsocket)="" %zspath=$zroutines,' +
  `$zroutines="$ZSOCKET_SANDBOX/.objects/0($ZSOCKET_ROUTINES/0)" do ${label}^%zsocket`;

export function packQuestion(fields: readonly string[]): string {
  const column = (number: number): string => String(number).padStart(WIDTH, '0');
  return column(fields.length) + fields.map((field) => column(field.length) + field).join('');
}

export function writeQuestion(path: string, fields: readonly string[]): void {
  writeFileSync(`${path}.part`, packQuestion(fields), 'latin1');
  renameSync(`${path}.part`, path);
}

/** Undefined unless the bytes go as far as the answer's end. */
export function unpackAnswer(bytes: string): string[] | undefined {
  const fields = [];
  let at = 0;
  const take = (length: number): string => bytes.slice(at, (at += length));
  while (at + WIDTH <= bytes.length) fields.push(take(Number(take(WIDTH))));
  return bytes.startsWith('end', at) ? fields : undefined;
}

/** Reads an answer and removes it. Undefined if it is not there yet. */
export function takeFields(path: string): string[] | undefined {
  if (!existsSync(path)) return undefined;
  const bytes = readFileSync(path, 'latin1');
  rmSync(path);
  return unpackAnswer(bytes);
}

export interface Answer {
  readonly results: string[];
  /** The fields of a post-mortem, if the question ended in an M error. */
  readonly failure: string[] | undefined;
}

/** `short` is what came in place of a file. */
export function takeAnswer(stem: string, short?: string[]): Answer | undefined {
  const results = takeFields(`${stem}.answer`) ?? short;
  return results && { results, failure: takeFields(`${stem}.error`) };
}
