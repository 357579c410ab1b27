// The `trace` hook. It wraps the methods of one instance, so that a runtime without a trace pays nothing.

import { stepsOf, type Outcome, type Steps } from '../devices/steps.js';
import { goesToSocket, tracedArguments } from './mnemonics.js';
import type { Operations } from './operations.js';
import type { TraceEvent } from './types.js';

type Trace = (event: TraceEvent) => void;

const TRACED = [
  'open',
  'select',
  'use',
  'close',
  'read',
  'readCharacter',
  'write',
  'wait',
  'listen',
  'block',
  'pass',
  'accept',
  'tls',
  'control',
] as const;

type Traced = (typeof TRACED)[number];

export function traceOperations(operations: Operations, trace: Trace): void {
  const tally = { events: 0 };
  for (const name of TRACED) traceOperation(operations, name, trace, tally);
}

function traceOperation(operations: Operations, name: Traced, trace: Trace, tally: { events: number }): void {
  const method = operations[name].bind(operations) as (...given: unknown[]) => Outcome<unknown>;
  function* traced(...given: unknown[]): Steps<unknown> {
    const shown = shownArguments(name, given);
    const delegates = name === 'control' && goesToSocket(operations, given[0]);
    const before = tally.events;
    const report = (ending: { result: unknown } | { error: unknown }): void => {
      // A SOCKET device's mnemonic has been told as the operation that it stands for, unless it never got that far.
      if (delegates && tally.events !== before) return;
      tally.events++;
      const { name: io, input } = operations.subject ?? operations.table.io;
      const key = operations.strings.fromBytes(input.status.key);
      const operation = name === 'select' ? 'use' : name;
      trace({ operation, arguments: shown, ...ending, io, key, device: input.status.device });
    };
    let result;
    try {
      result = yield* stepsOf(method(...given));
    } catch (error) {
      report({ error });
      throw error;
    }
    report({ result });
    return result;
  }
  Object.assign(operations, { [name]: traced });
}

function shownArguments(name: Traced, given: unknown[]): unknown[] {
  if (name === 'control') return tracedArguments(given[0], given[1]);
  return name === 'tls' ? [given[0], { ...(given[1] as object), password: undefined }] : given;
}
