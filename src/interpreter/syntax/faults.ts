// What is wrong with a routine, found without running it, and how GT.M's compiler lays that out.

import type { Dialect } from '../../dialect/dialect.js';
import { MError, type ErrorCode } from '../../index.js';
import { parseLine, splitRoutine } from './syntax.js';
import type { Call, Command, Entry, LineHead } from './tree.js';

export interface SyntaxFault {
  readonly error: MError;
  /** The number of its line, from 1. */
  readonly line: number;
  readonly text: string;
  /** From 1, and 0 for the line's label. A call that does not suit its label has none. */
  readonly column: number | undefined;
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

/** The faults of each line in turn, and then those of the calls within the routine. */
export function syntaxFaults(bytes: string, dialect: Dialect): SyntaxFault[] {
  const heads = splitRoutine(bytes);
  const labels = new Map(heads.toReversed().map((head) => [head.label, head]));
  const [inLines, inCalls]: [SyntaxFault[], SyntaxFault[]] = [[], []];
  for (const [index, head] of heads.entries()) {
    const { label, text } = head;
    const fault = (error: MError, column?: number): SyntaxFault => ({ error, line: index + 1, text, column });
    const { commands, failures } = parseLine(head, dialect);
    if (label !== undefined && labels.get(label) !== head) inLines.push(fault(new MError('MULTLAB'), 0));
    for (const { error, at } of failures) {
      const word = ABOUT_A_WORD.includes(error.code) && /[A-Za-z][A-Za-z0-9]{0,30}\(?$/.exec(text.slice(0, at));
      inLines.push(fault(error, (word ? word.index : at) + 1));
    }
    for (const call of callsIn(commands)) {
      const error = mismatch(call, labels);
      if (error) inCalls.push(fault(error));
    }
  }
  return [...inLines, ...inCalls];
}

/** Every DO, GOTO and extrinsic function. The search keeps a list, since a long expression is too deep to recurse. */
function callsIn(commands: readonly Command[]): Call[] {
  const calls: Call[] = [];
  const pending: unknown[] = [commands];
  while (pending.length > 0) {
    const node = pending.pop();
    if (typeof node !== 'object' || node === null) continue;
    const { kind, name } = node as { kind?: string; name?: string };
    if (kind === 'extrinsic') calls.push(node as Call);
    if (kind === 'command' && (name === 'DO' || name === 'GOTO'))
      for (const one of (node as { arguments: { plain?: Call | Entry }[] }).arguments)
        if (one.plain) calls.push('entry' in one.plain ? one.plain : { entry: one.plain, actuals: undefined });
    for (const [key, child] of Object.entries(node).reverse()) if (key !== 'inPlace') pending.push(child);
  }
  return calls;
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
export function compilerLines({ error, line, text, column }: SyntaxFault, path: string): string[] {
  if (column === undefined) return [error.text, new MError('SRCNAM', path).text];
  const indent = text.slice(0, Math.max(column - 1, 0)).replace(/[^\t]/g, ' ');
  return [`\t${text}`, `\t${indent}^-----`, `\t\tAt column ${column}, line ${line}, source module ${path}`, error.text];
}
