// FOR, whose body is the rest of its line.

import { afterColon, expression } from '../compiler/expression.js';
import { commands, expectBreak } from '../compiler/line.js';
import { reference } from '../compiler/reference.js';
import { Flow, type Action, type Expression, type Source } from '../compiler/source.js';
import type { Machine } from '../process/machine.js';
import { add } from '../values/arithmetic.js';
import { compareNumbers, numeric } from '../values/value.js';
import type { Place } from '../variables/place.js';

interface Range {
  readonly start: Expression;
  readonly step: Expression | undefined;
  readonly end: Expression | undefined;
}

/** Runs the body once. Returns QUIT or GOTO if that ends the loop. */
type Turn = () => Flow | undefined;

function body(source: Source): Turn {
  const { interrupts } = source.machine;
  expectBreak(source);
  source.isInLoop = source.needsFrame = true;
  const action = source.nested(commands);
  return () => {
    interrupts.tick();
    const flow = action();
    return flow && flow !== Flow.skipLine ? flow : undefined;
  };
}

export function endlessLoop(source: Source): Action {
  const turn = body(source);
  return () => {
    let flow;
    while (!flow) flow = turn();
    return flow === Flow.goto ? flow : undefined;
  };
}

export function countedLoop(source: Source): Action {
  const { place } = reference(source);
  source.expect('=', 'EQUAL');
  const ranges = source.list(() => ({ start: expression(source), step: afterColon(source), end: afterColon(source) }));
  const turn = body(source);
  return () => {
    const variable = place();
    for (const range of ranges) {
      const flow = runRange(source.machine, variable, range, turn);
      if (flow) return flow === Flow.goto ? flow : undefined;
    }
  };
}

function runRange(machine: Machine, variable: Place, { start, step, end }: Range, turn: Turn): Flow | undefined {
  if (!step) {
    variable.set(start());
    return turn();
  }
  const [first, stride, last] = [numeric(start()), numeric(step()), end && numeric(end())];
  const direction = compareNumbers(stride, 0) < 0 ? -1 : 1;
  variable.set(first);
  for (let value = first; last === undefined || compareNumbers(value, last) * direction <= 0;) {
    variable.set(value);
    const flow = turn();
    if (flow) return flow;
    value = add(variable.get() ?? machine.undefinedValue(variable), stride);
  }
  return undefined;
}
