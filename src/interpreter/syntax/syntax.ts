// M's syntax: text in, a plain tree out. Nothing here knows of a running process, so a checker needs only this folder.
//
// A routine is first only cut into lines. A line's head (its label, formals and dots) and its commands are each read
// when they are wanted. In a routine a syntax error becomes a Failure in the tree, and the commands before it still
// run. In the text of an XECUTE or an indirection it is thrown.

import { withoutBom } from '../../common/utf8.js';
import type { Dialect } from '../../dialect/dialect.js';
import { MError } from '../../index.js';
import { commands } from './commands.js';
import { Cursor, NAME_LENGTH, type Rule } from './cursor.js';
import type { Command, Failure, LineHead } from './tree.js';

const LABEL = /^(?:[%A-Za-z][A-Za-z0-9]*|\d+)/;
const LINE_START = /^(?:[%A-Za-z][A-Za-z0-9]*|\d+)?(?:\(([^)]*)\))?:?((?:[ \t][ \t.]*)?)/;
const FORMAL_LIST = /^(?:[%A-Za-z][A-Za-z0-9]*(?:,[%A-Za-z][A-Za-z0-9]*)*)?$/;

/** The texts of a routine's lines, and the indexes of those that are the rest of a line that was too long. */
export function splitRoutine(bytes: string, { longestLine }: Dialect): { texts: string[]; overflows: number[] } {
  const lines = withoutBom(bytes).split(bytes.includes('\r') ? /\r?\n/ : '\n');
  if (lines.at(-1) === '') lines.pop();
  const overflows: number[] = [];
  if (!lines.some((line) => line.length > longestLine)) return { texts: lines, overflows };
  const texts: string[] = [];
  for (const line of lines) {
    texts.push(line.slice(0, longestLine));
    for (let at = longestLine; at < line.length; at += longestLine)
      overflows.push(texts.push(line.slice(at, at + longestLine)) - 1);
  }
  return { texts, overflows };
}

const isIndented = (text: string): boolean => text[0] === ' ' || text[0] === '\t';

export const labelOf = (text: string): string | undefined =>
  isIndented(text) ? undefined : LABEL.exec(text)?.[0].slice(0, NAME_LENGTH);

export const headOf = (text: string): LineHead => (isIndented(text) ? unlabelled(text) : labelled(text));

function unlabelled(text: string): LineHead {
  let level = 0;
  let at = 1;
  for (; text[at] === '.' || text[at] === ' ' || text[at] === '\t'; at++) if (text[at] === '.') level++;
  return { text, label: undefined, formals: undefined, level, bodyStart: at, fault: undefined };
}

function labelled(text: string): LineHead {
  const [start, list, indent = ''] = LINE_START.exec(text)!;
  const formals = list?.split(',').flatMap((name) => (name === '' ? [] : name.slice(0, NAME_LENGTH)));
  let fault;
  if (!FORMAL_LIST.test(list ?? '')) fault = new MError('NAMEEXPECTED');
  else if (formals && new Set(formals).size < formals.length) fault = new MError('MULTFORMPARM');
  else if (indent === '' && /^[^;]/.test(text.slice(start.length))) fault = new MError('LSEXPECTED');
  const level = indent.split('.').length - 1;
  return { text, label: labelOf(text), formals, level, bodyStart: start.length, fault };
}

export const hasCommands = ({ text, bodyStart }: LineHead): boolean =>
  bodyStart < text.length && text[bodyStart] !== ';';

/** A line's commands, and every Failure that they hold. */
export function parseLine(head: LineHead, dialect: Dialect): { commands: Command[]; failures: Failure[] } {
  const cursor = new Cursor(head.text, dialect, true, head.bodyStart);
  return { commands: head.fault ? [cursor.failure(head.fault)] : commands(cursor), failures: cursor.failures };
}

/** Reads the whole of a text that a program made. Only a comment may follow what the rule takes. */
export function parse<Tree>(rule: Rule<Tree>, text: string, dialect: Dialect): Tree {
  if (text.length > dialect.longestIndirection) throw new MError('INDRMAXLEN', dialect.longestIndirection);
  const cursor = new Cursor(text, dialect);
  const tree = rule(cursor);
  const ending = dialect.takesBlankIndirection ? /[ \t]*(?:;.*)?$/sy : /[ \t]+(?:;.*)?$/sy;
  if (cursor.next !== '' && cursor.match(ending) === undefined) throw new MError('INDEXTRACHARS');
  return tree;
}
