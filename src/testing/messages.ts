// The files that go between a test and _zsocket.m. Each is a list of byte strings, with the length of each before it
// in eight columns. A question begins with their count, and an answer ends with "end". A file is renamed into place,
// so it is never seen half-written.

import { existsSync, readFileSync, renameSync, rmSync, writeFileSync } from 'node:fs';

const WIDTH = 8;

/** Code that calls a label of _zsocket.m from a program that may have changed $ZROUTINES. */
export const callFromAnywhere = (label: string): string =>
  'new %zspath set:$text(+0^%zsocket)="" %zspath=$zroutines,' +
  `$zroutines="$ZSOCKET_SANDBOX/.objects/0($ZSOCKET_ROUTINES/0)" do ${label}^%zsocket`;

export function writeQuestion(path: string, fields: readonly string[]): void {
  const column = (number: number): string => String(number).padStart(WIDTH, '0');
  const bytes = column(fields.length) + fields.map((field) => column(field.length) + field).join('');
  writeFileSync(`${path}.part`, bytes, 'latin1');
  renameSync(`${path}.part`, path);
}

/** Reads an answer and removes it. Undefined if it is not there yet. */
export function takeFields(path: string): string[] | undefined {
  if (!existsSync(path)) return undefined;
  const bytes = readFileSync(path, 'latin1');
  rmSync(path);
  const fields = [];
  let at = 0;
  const take = (length: number): string => bytes.slice(at, (at += length));
  while (at + WIDTH <= bytes.length) fields.push(take(Number(take(WIDTH))));
  return fields;
}

export interface Answer {
  readonly results: string[];
  /** The fields of a post-mortem, if the question ended in an M error. */
  readonly failure: string[] | undefined;
}

export function takeAnswer(stem: string): Answer | undefined {
  const results = takeFields(`${stem}.answer`);
  return results && { results, failure: takeFields(`${stem}.error`) };
}
