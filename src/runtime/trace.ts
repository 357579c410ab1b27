// The `trace` hook. It wraps the methods of one instance, so that a runtime without a trace pays nothing.

import { stepsOf, type Outcome, type Steps } from '../devices/steps.js';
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

export function traceOperations(operations: Operations, trace: Trace): void {
  for (const name of TRACED) traceOperation(operations, name, trace);
}

function traceOperation(operations: Operations, name: (typeof TRACED)[number], trace: Trace): void {
  const method = operations[name].bind(operations) as (...given: unknown[]) => Outcome<unknown>;
  function* traced(...given: unknown[]): Steps<unknown> {
    const report = (ending: { result: unknown } | { error: unknown }): void => {
      const { name: io, input } = operations.subject ?? operations.table.io;
      const key = operations.strings.fromBytes(input.status.key);
      trace({
        operation: name === 'select' ? 'use' : name,
        arguments: name === 'tls' ? [given[0], { ...(given[1] as object), password: undefined }] : given,
        ...ending,
        io,
        key,
        device: input.status.device,
      });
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
