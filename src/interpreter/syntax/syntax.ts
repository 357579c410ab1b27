// M's syntax: text in, a plain tree out. Nothing here knows of a running process, so a checker needs only this folder.
//
// A routine is first cut into lines, of which only the label, formals and dots are read. A line's commands are read
// when they are wanted. In a routine a syntax error becomes a Failure in the tree, and the commands before it still
// run. In the text of an XECUTE or an indirection it is thrown.

import { withoutBom } from '../../common/utf8.js';
import type { Dialect } from '../../dialect/dialect.js';
import { MError } from '../../index.js';
import { commands } from './commands.js';
import { Cursor, NAME_LENGTH, type Rule } from './cursor.js';
import type { Command, Failure, LineHead } from './tree.js';

const LINE_START = /^([%A-Za-z][A-Za-z0-9]*|\d+)?(?:\(([^)]*)\))?:?((?:[ \t][ \t.]*)?)/;
const FORMAL_LIST = /^(?:[%A-Za-z][A-Za-z0-9]*(?:,[%A-Za-z][A-Za-z0-9]*)*)?$/;

export function splitRoutine(bytes: string, { longestLine }: Dialect): LineHead[] {
  const texts = withoutBom(bytes).split(/\r?\n/);
  if (texts.at(-1) === '') texts.pop();
  const heads: LineHead[] = [];
  for (const text of texts) {
    heads.push(headOf(text.length > longestLine ? text.slice(0, longestLine) : text));
    for (let at = longestLine; at < text.length; at += longestLine)
      heads.push({ ...headOf(text.slice(at, at + longestLine)), isOverflow: true });
  }
  return heads;
}

const headOf = (text: string): LineHead => (text[0] === ' ' || text[0] === '\t' ? unlabelled(text) : labelled(text));

function unlabelled(text: string): LineHead {
  let level = 0;
  let at = 1;
  for (; text[at] === '.' || text[at] === ' ' || text[at] === '\t'; at++) if (text[at] === '.') level++;
  return { text, label: undefined, formals: undefined, level, bodyStart: at, fault: undefined };
}

function labelled(text: string): LineHead {
  const [start, label, list, indent = ''] = LINE_START.exec(text)!;
  const formals = list?.split(',').flatMap((name) => (name === '' ? [] : name.slice(0, NAME_LENGTH)));
  let fault;
  if (!FORMAL_LIST.test(list ?? '')) fault = new MError('NAMEEXPECTED');
  else if (formals && new Set(formals).size < formals.length) fault = new MError('MULTFORMPARM');
  else if (indent === '' && /^[^;]/.test(text.slice(start.length))) fault = new MError('LSEXPECTED');
  const level = indent.split('.').length - 1;
  return { text, label: label?.slice(0, NAME_LENGTH), formals, level, bodyStart: start.length, fault };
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
