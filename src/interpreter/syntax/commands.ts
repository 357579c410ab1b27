// Commands: their abbreviations, postconditionals and lists of arguments.

import { MError, type ErrorCode } from '../../index.js';
import { lacking, unsupported } from '../values/unsupported.js';
import { text } from '../values/value.js';
import { call, job, loop, result, unwinding } from './arguments/control.js';
import { lock, lockNames, transaction } from './arguments/database.js';
import { breakpoint, step } from './arguments/debugging.js';
import { device, open, read, write } from './arguments/io.js';
import { assignment, copy, kill, renewal, zwrite } from './arguments/variables.js';
import { Cursor, type Rule } from './cursor.js';
import { afterColon, entry, expression, indirect, reference } from './expressions.js';
import { zSpeller } from './spellings.js';
import type {
  Argument,
  Arguments,
  Command,
  CommandName,
  Entry,
  Expression,
  Failure,
  IndirectArguments,
} from './tree.js';

interface Row<Plain> {
  readonly abbreviations: string;
  readonly argument?: Rule<Plain | Failure>;
  /** Whether it also has a form without arguments. */
  readonly mayBeBare?: true;
  /** What takes a postconditional, where that is not just the command. */
  readonly conditions?: 'none' | 'arguments too';
  /** Whether the rest of the line belongs to it. Such a command has one argument, which cannot be indirect. */
  readonly ownsLine?: true;
  /** The error for an empty argument, if it is not EXPR. */
  readonly ifEmpty?: ErrorCode;
}

const values: Rule<Expression[]> = (cursor) => cursor.list(expression, ':');

// prettier-ignore
const COMMANDS: { readonly [Name in CommandName]: Row<Arguments[Name]> } = {
  BREAK: { abbreviations: 'B', argument: breakArgument, mayBeBare: true, conditions: 'arguments too' },
  CLOSE: { abbreviations: 'C', argument: device },
  DO: { abbreviations: 'D', argument: call, mayBeBare: true, conditions: 'arguments too', ifEmpty: 'LABELEXPECTED' },
  ELSE: { abbreviations: 'E', mayBeBare: true, conditions: 'none' },
  FOR: { abbreviations: 'F', argument: loop, mayBeBare: true, conditions: 'none', ownsLine: true },
  GOTO: { abbreviations: 'G', argument: entry, conditions: 'arguments too', ifEmpty: 'LABELEXPECTED' },
  HALT: { abbreviations: '', mayBeBare: true },
  HANG: { abbreviations: 'H', argument: expression },
  IF: { abbreviations: 'I', argument: expression, mayBeBare: true, conditions: 'none' },
  JOB: { abbreviations: 'J', argument: job },
  KILL: { abbreviations: 'K', argument: kill, mayBeBare: true },
  LOCK: { abbreviations: 'L', argument: lock, mayBeBare: true },
  MERGE: { abbreviations: 'M', argument: copy },
  NEW: { abbreviations: 'N', argument: renewal, mayBeBare: true },
  OPEN: { abbreviations: 'O', argument: open },
  QUIT: { abbreviations: 'Q', argument: result, mayBeBare: true },
  READ: { abbreviations: 'R', argument: read },
  SET: { abbreviations: 'S', argument: assignment },
  TCOMMIT: { abbreviations: 'TC', mayBeBare: true },
  TRESTART: { abbreviations: 'TRE', mayBeBare: true },
  TROLLBACK: { abbreviations: 'TRO', argument: expression, mayBeBare: true },
  TSTART: { abbreviations: 'TS', argument: transaction, mayBeBare: true, ownsLine: true },
  USE: { abbreviations: 'U', argument: device },
  VIEW: { abbreviations: 'V', argument: values },
  WRITE: { abbreviations: 'W', argument: write },
  XECUTE: { abbreviations: 'X', argument: execution, conditions: 'arguments too' },
  ZALLOCATE: { abbreviations: 'ZA', argument: (cursor) => lockNames(cursor, '+') },
  ZBREAK: { abbreviations: 'ZB', argument: breakpoint },
  ZCOMPILE: { abbreviations: 'ZCOM', argument: values },
  ZCONTINUE: { abbreviations: 'ZC', mayBeBare: true },
  ZDEALLOCATE: { abbreviations: 'ZD', argument: (cursor) => lockNames(cursor, '-'), mayBeBare: true },
  ZGOTO: { abbreviations: 'ZG', argument: unwinding, mayBeBare: true, conditions: 'arguments too' },
  ZHALT: { abbreviations: '', argument: expression, mayBeBare: true },
  ZKILL: { abbreviations: 'ZK', argument: reference },
  ZLINK: { abbreviations: 'ZL', argument: values, mayBeBare: true },
  ZMESSAGE: { abbreviations: 'ZM', argument: values },
  ZPRINT: { abbreviations: 'ZP', argument: lineRange, mayBeBare: true },
  ZRUPDATE: { abbreviations: 'ZRUP', argument: values },
  ZSHOW: { abbreviations: 'ZSH', argument: report, mayBeBare: true },
  ZSTEP: { abbreviations: 'ZST', argument: step, mayBeBare: true },
  ZSYSTEM: { abbreviations: 'ZSY', argument: values, mayBeBare: true },
  ZWITHDRAW: { abbreviations: 'ZWI', argument: reference },
  ZWRITE: { abbreviations: 'ZWR', argument: zwrite, mayBeBare: true },
  ZYDECODE: { abbreviations: 'ZYDE', argument: copy },
  ZYENCODE: { abbreviations: 'ZYEN', argument: copy },
};

/** GT.M's commands that the host leaves out. */
const REFUSED = {
  ZATTACH: 'ZAT',
  ZEDIT: 'ZED',
  ZHELP: 'ZH',
  ZTCOMMIT: 'ZTC',
  ZTRIGGER: 'ZTR',
  ZTSTART: 'ZTS',
  ZWATCH: '',
};

const findCommand = zSpeller(
  { ...COMMANDS, ...REFUSED },
  (row) => (typeof row === 'string' ? row : row.abbreviations),
  'addedCommands',
);
const isRefused = (name: string): name is keyof typeof REFUSED => name in REFUSED;

/** The commands from the cursor to the end of the line. */
export function commands(cursor: Cursor): Command[] {
  const list: Command[] = [];
  try {
    for (cursor.skipBlanks(); !cursor.isAtBreak; cursor.skipBlanks()) list.push(command(cursor));
  } catch (error) {
    if (!cursor.isInRoutine || !(error instanceof MError)) throw error;
    list.push({ ...cursor.failure(error), endsLine: true });
  }
  cursor.at = cursor.text.length;
  return list;
}

function command(cursor: Cursor): Command {
  const { at } = cursor;
  const word = cursor.letters();
  if (word === '') throw new MError('CMD');
  const name = findCommand(word, cursor.dialect);
  if (name === undefined || isRefused(name)) return foreignCommand(cursor, word, name);
  const row = COMMANDS[name];
  const condition = row.conditions === 'none' ? undefined : afterColon(cursor);
  if (row.ownsLine) cursor.deepen();
  if (name === 'FOR') cursor.isInLoop = true;
  if (!hasArguments(cursor)) {
    // H is HANG with an argument, and HALT without.
    if (name === 'HANG' && word.length === 1) return { kind: 'command', name: 'HALT', at, condition, arguments: [] };
    if (!row.mayBeBare) throw new MError('SPOREOL').withHint(`${word} needs an argument`);
    return { kind: 'command', name, at, condition, arguments: [] };
  }
  if (!row.argument) throw new MError('SPOREOL').withHint(`${word} takes no argument`);
  if (name === 'QUIT' && cursor.isInLoop) throw new MError('QUITARGUSE');
  const start = cursor.at;
  try {
    const list = argumentList(cursor, name);
    expectBreak(cursor);
    return { kind: 'command', name, at, condition, arguments: list };
  } catch (error) {
    // Another system's deviceparameters fail only if they run.
    if (!(error instanceof MError) || !['OPEN', 'USE', 'CLOSE'].includes(name)) throw error;
    if (error.code !== 'DEVPARUNK' && !(condition && cursor.dialect.hidesDeviceSyntaxErrors)) throw error;
    return skipCommand(cursor, error, condition, start);
  }
}

function expectBreak(cursor: Cursor): void {
  if (!cursor.isAtBreak) throw new MError('SPOREOL');
}

/** Takes the blank after a command's word. */
function hasArguments(cursor: Cursor): boolean {
  expectBreak(cursor);
  return (cursor.skip(' ') || cursor.skip('\t')) && !cursor.isAtBreak;
}

/** Behind a postconditional, another system's command fails only if it runs. */
function foreignCommand(cursor: Cursor, word: string, refused: string | undefined): Command {
  const error = refused
    ? unsupported(refused)
    : lacking(new MError('INVCMD'), word, (other) => findCommand(word, other), word);
  if (!refused && cursor.next !== ':') throw error;
  const condition = afterColon(cursor);
  return hasArguments(cursor) ? skipCommand(cursor, error, condition) : { ...cursor.failure(error), condition };
}

function skipCommand(cursor: Cursor, error: MError, condition: Expression | undefined, start = cursor.at): Command {
  const failure = cursor.failure(error);
  cursor.at = start;
  cursor.skipToSpace();
  expectBreak(cursor);
  return { ...failure, condition };
}

function argumentList<Name extends CommandName>(cursor: Cursor, name: Name): Argument<Arguments[Name]>[] {
  const row: Row<Arguments[Name]> = COMMANDS[name];
  if (row.ownsLine) return [plainArgument(cursor, row)];
  const list = [argument(cursor, row)];
  while (name !== 'QUIT' && cursor.skip(',')) list.push(argument(cursor, row));
  return list;
}

/** These do nothing if their indirection is empty. */
const IDLE_IF_EMPTY: readonly CommandName[] = ['HANG', 'WRITE', 'XECUTE'];
/** These have a form without arguments, for which an empty indirection does not stand. */
const NOT_BARE_IF_EMPTY: readonly CommandName[] = ['DO', 'KILL', 'LOCK', 'NEW', 'ZDEALLOCATE'];

/** The text of `COMMAND @text`. */
export function indirectArguments<Name extends CommandName>(cursor: Cursor, name: Name): IndirectArguments<Name> {
  const row: Row<Arguments[Name]> = COMMANDS[name];
  const isEmpty = cursor.text === '';
  if (!cursor.dialect.takesBlankIndirection) {
    if (isEmpty && (name === 'WRITE' || name === 'IF')) return { list: [], endsBare: name === 'IF' };
    return { list: argumentList(cursor, name), endsBare: false };
  }
  const list: Argument<Arguments[Name]>[] = [];
  if (isEmpty && IDLE_IF_EMPTY.includes(name)) return { list, endsBare: false };
  const mayBeBare = row.mayBeBare && !(isEmpty && NOT_BARE_IF_EMPTY.includes(name));
  do {
    if (mayBeBare && cursor.isAtBreak && (name !== 'IF' || list.length === 0)) return { list, endsBare: true };
    list.push(cursor.isAtBreak ? plainArgument(cursor, row) : argument(cursor, row));
  } while (name !== 'QUIT' && cursor.skip(','));
  return { list, endsBare: false };
}

function argument<Plain>(cursor: Cursor, row: Row<Plain>): Argument<Plain> {
  const isConditional = row.conditions === 'arguments too';
  if (cursor.next === '' || cursor.next === ' ') throw new MError(row.ifEmpty ?? 'EXPR');
  const found = wholeIndirection(cursor, isConditional) ?? plainArgument(cursor, row);
  return isConditional && cursor.skip(':') ? { ...found, condition: expression(cursor) } : found;
}

/** Reads @atom if that is the whole argument. */
function wholeIndirection(cursor: Cursor, isConditional: boolean): Argument<never> | undefined {
  const { at } = cursor;
  if (!cursor.skip('@')) return undefined;
  const failures = cursor.failures.length;
  const found = indirect(cursor);
  if (cursor.isAtEndOr(isConditional ? ' \t;,:' : ' \t;,')) return found;
  cursor.at = at;
  cursor.failures.length = failures;
  return undefined;
}

function plainArgument<Plain>(cursor: Cursor, row: Row<Plain>): Argument<Plain> {
  const plain = row.argument!(cursor);
  return isFailure(plain) ? plain : { kind: 'plain', plain };
}

const isFailure = (node: unknown): node is Failure => (node as Partial<Failure>).kind === 'failure';

/** These depend on the frame in which they run. */
const FRAME_COMMANDS: readonly CommandName[] = ['FOR', 'GOTO', 'NEW', 'QUIT', 'TSTART', 'XECUTE', 'ZGOTO'];

function execution(cursor: Cursor): Arguments['XECUTE'] {
  const isQuoted = cursor.next === '"';
  const code = expression(cursor);
  const mayBeInPlace = cursor.isInRoutine && cursor.dialect.executesLiteralsInPlace;
  if (!mayBeInPlace || !isQuoted || code.kind !== 'literal') return { code, inPlace: undefined };
  const inner = new Cursor(text(code.value), cursor.dialect, true);
  const list = commands(inner);
  const needsFrame =
    inner.hasIndirection || list.some((one) => one.kind === 'command' && FRAME_COMMANDS.includes(one.name));
  return { code, inPlace: needsFrame || inner.failures.length > 0 ? undefined : list };
}

function breakArgument(cursor: Cursor): Failure {
  expression(cursor);
  return cursor.failure(unsupported('an argument of BREAK'));
}

function lineRange(cursor: Cursor): Arguments['ZPRINT'] {
  return { first: entry(cursor), last: cursor.skip(':') ? lastLine(cursor) : undefined };
}

function lastLine(cursor: Cursor): Entry {
  const last = entry(cursor);
  if (last.routine !== undefined) throw new MError('SPOREOL').withHint('the last line takes no routine');
  return last;
}

function report(cursor: Cursor): Arguments['ZSHOW'] {
  return { codes: expression(cursor), destination: cursor.skip(':') ? reference(cursor) : undefined };
}
