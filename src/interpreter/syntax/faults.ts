// What is wrong with a routine, found without running it, and how GT.M's compiler lays that out.

import type { Dialect } from '../../dialect/dialect.js';
import type { Wording } from '../../errors.js';
import { MError, Runtime, type ErrorCode } from '../../index.js';
import { lackedUse, refusedUses } from './lacked.js';
import { headOf, parseLine, splitRoutine } from './syntax.js';
import type { Call, Command, CommandName, CommandOf, Expression, LineHead, Mnemonic } from './tree.js';

export interface SyntaxFault {
  readonly error: MError;
  /** The number of its line, from 1. */
  readonly line: number;
  readonly text: string;
  /** From 1, and 0 for the line's label. A call that does not suit its label has none, nor has a refused literal. */
  readonly column: number | undefined;
  /** Whether GT.M's compiler lets it pass, so that it shows only when the line runs. */
  readonly isLate: boolean;
}

/** These are noticed once a word has been read, and are placed at its start. */
const ABOUT_A_WORD: readonly ErrorCode[] = [
  'INVCMD',
  'INVFCN',
  'INVSVN',
  'INVZSTEP',
  'JOBPARUNK',
  'PATCLASS',
  'SVNONEW',
  'SVNOSET',
];

/** The faults of each line in turn, and then those that lie between lines: of blocks, and of calls within the routine. */
export function syntaxFaults(bytes: string, dialect: Dialect, path = ''): SyntaxFault[] {
  const { texts, overflows } = splitRoutine(bytes, dialect);
  const heads = texts.map(headOf);
  const labels = new Map(heads.toReversed().map((head) => [head.label, head]));
  const [inLines, inBlocks, inCalls]: [SyntaxFault[], SyntaxFault[], SyntaxFault[]] = [[], [], []];
  let deepest = 0;
  for (const [index, head] of heads.entries()) {
    const { label, text, level } = head;
    const fault = (error: MError, column?: number, isLate = error.code === 'UNIMPLOP'): SyntaxFault => ({
      error,
      line: index + 1,
      text,
      column,
      isLate,
    });
    const { commands, failures } = parseLine(head, dialect);
    const nodes = nodesIn(commands);
    if (overflows.includes(index)) inLines.push(fault(new MError('LSINSERTED', index + 1, path)));
    if (label !== undefined && labels.get(label) !== head) inLines.push(fault(new MError('MULTLAB'), 0));
    for (const error of nodes.flatMap(refusedUses)) inLines.push(fault(error));
    for (const { error, at } of failures) {
      const word = ABOUT_A_WORD.includes(error.code) && /[A-Za-z][A-Za-z0-9]{0,30}\(?$/.exec(text.slice(0, at));
      inLines.push(fault(error, (word ? word.index : at) + 1));
    }
    for (const call of nodes.flatMap(callsOf)) {
      const error = mismatch(call, labels);
      if (error) inCalls.push(fault(error));
    }
    if (!dialect.compilerChecksMore) continue;
    for (const node of nodes) {
      for (const [error, at] of parameterFaults(node, text, dialect)) inLines.push(fault(error, at + 1));
      const error = lackedUse(node, dialect);
      if (error) inLines.push(fault(error, undefined, true));
    }
    if (level > deepest) {
      inLines.push(fault(new MError('BLKTOODEEP'), head.bodyStart + 1));
      continue;
    }
    const opener = commands.find((one) => one.kind === 'command' && one.name === 'DO' && one.arguments.length === 0);
    deepest = opener ? level + 1 : level;
    if (opener && (heads[index + 1]?.level ?? 0) <= level)
      inBlocks.push(fault(new MError('DONOBLOCK'), opener.at + /^\S+ */.exec(text.slice(opener.at))![0].length + 1));
  }
  return [...inLines, ...inBlocks, ...inCalls];
}

/** The kinds of node that a check may be about. */
export type Checked = { [Name in CommandName]: CommandOf<Name> }[CommandName] | Expression | Mnemonic;

/** The search keeps a list, since a long expression is too deep to recurse. */
function nodesIn(commands: readonly Command[]): Checked[] {
  const nodes: Checked[] = [];
  const pending: unknown[] = [commands];
  while (pending.length > 0) {
    const node = pending.pop();
    if (typeof node !== 'object' || node === null) continue;
    if ('kind' in node) nodes.push(node as Checked);
    for (const [key, child] of Object.entries(node).reverse()) if (key !== 'inPlace') pending.push(child);
  }
  return nodes;
}

/** Those of a DO, a GOTO or an extrinsic function. */
function callsOf(node: Checked): Call[] {
  if (node.kind === 'extrinsic') return [node];
  if (node.kind !== 'command' || (node.name !== 'DO' && node.name !== 'GOTO')) return [];
  return node.arguments.flatMap((one) =>
    one.kind !== 'plain' ? [] : 'entry' in one.plain ? one.plain : { entry: one.plain, actuals: undefined },
  );
}

/** The first wrong deviceparameter of each argument, with its offset in the line. */
function parameterFaults(node: Checked, text: string, dialect: Dialect): [error: MError, at: number][] {
  if (node.kind !== 'command' || (node.name !== 'OPEN' && node.name !== 'USE' && node.name !== 'CLOSE')) return [];
  return node.arguments.flatMap((one) => {
    for (const parameter of (one.kind === 'plain' && one.plain.parameters) || []) {
      if (parameter.kind === 'indirect') continue;
      const { name, value } = parameter;
      try {
        Runtime.resolveParameter(node.name, name, value && '', dialect);
      } catch (error) {
        if (!(error instanceof MError)) throw error;
        const start = node.at + text.slice(node.at).search(new RegExp(`(?<=[:(])${name}\\b`));
        return [[error, error.code === 'DEVPARUNK' || error.code === 'DEVPARINAP' ? start : start + name.length]];
      }
    }
    return [];
  });
}

function mismatch({ entry, actuals }: Call, labels: ReadonlyMap<unknown, LineHead>): MError | undefined {
  const { label, offset, routine } = entry;
  if (typeof label !== 'string' || label === '' || offset || routine) return undefined;
  const head = labels.get(label);
  if (!head) return new MError('LABELMISSING', label);
  if (!actuals) return undefined;
  if (!head.formals) return new MError('FMLLSTMISSING', label);
  return actuals.length > head.formals.length ? new MError('ACTLSTTOOLONG', label) : undefined;
}

/** The lines that GT.M's compiler prints for a fault. Editors read the place and the message from them. */
export function compilerLines({ error, line, text, column }: SyntaxFault, path: string, wording: Wording): string[] {
  const message = error.wordedIn(wording).text;
  if (error.code === 'LSINSERTED') return [message];
  if (column === undefined) return [message, new MError('SRCNAM', path).wordedIn(wording).text];
  const indent = text.slice(0, Math.max(column - 1, 0)).replace(/[^\t]/g, ' ');
  return [`\t${text}`, `\t${indent}^-----`, `\t\tAt column ${column}, line ${line}, source module ${path}`, message];
}
