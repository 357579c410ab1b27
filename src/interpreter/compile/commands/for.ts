// FOR, whose body is the rest of its line.

import { Flow, type Action } from '../../machine/code.js';
import type { Machine } from '../../machine/machine.js';
import type * as Tree from '../../syntax/tree.js';
import { add } from '../../values/arithmetic.js';
import type { Place } from '../../values/place.js';
import { compareNumbers, numeric } from '../../values/value.js';
import { optional, type Context, type Expression } from '../context.js';
import { locate } from '../references.js';

interface Range {
  readonly start: Expression;
  readonly step: Expression | undefined;
  readonly end: Expression | undefined;
}

const endsLoop = (flow: Flow | void): flow is Flow => flow === Flow.quit || flow === Flow.goto;

export function loop(
  context: Context,
  node: Tree.Loop | undefined,
  body: Action,
  later: readonly Tree.Command[],
): Action {
  const { machine } = context;
  const { lineHook, transactions } = machine;
  const hasTstart = later.some((command) => command.kind !== 'failure' && command.name === 'TSTART');
  const prepare = (): Action => {
    const turn = hasTstart ? transactions.loop(body) : body;
    return lineHook.isOn ? lineHook.loop(turn) : turn;
  };
  if (!node) return endlessLoop(machine, prepare);
  const place = locate(context, node.variable);
  const ranges = node.ranges.map(({ start, step, end }) => ({
    start: context.expression(start),
    step: optional(context, step),
    end: optional(context, end),
  }));
  return () => {
    const variable = place();
    const turn = prepare();
    for (let index = 0; index < ranges.length; index++) {
      const flow = runRange(machine, variable, ranges[index]!, turn);
      if (endsLoop(flow)) return flow === Flow.goto ? flow : undefined;
    }
  };
}

function endlessLoop({ interrupts }: Machine, prepare: () => Action): Action {
  return () => {
    const turn = prepare();
    for (;;) {
      interrupts.tick();
      const flow = turn();
      if (endsLoop(flow)) return flow === Flow.goto ? flow : undefined;
    }
  };
}

function runRange(machine: Machine, variable: Place, { start, step, end }: Range, body: Action): Flow | void {
  const { interrupts } = machine;
  if (!step) {
    variable.set(start.value());
    interrupts.tick();
    return body();
  }
  let value = numeric(start.value());
  const stride = numeric(step.value());
  const last = end && numeric(end.value());
  const isFalling = compareNumbers(stride, 0) < 0;
  variable.set(value);
  while (last === undefined || (isFalling ? compareNumbers(value, last) >= 0 : compareNumbers(value, last) <= 0)) {
    variable.set(value);
    interrupts.tick();
    const flow = body();
    if (endsLoop(flow)) return flow;
    value = add(variable.get() ?? machine.undefinedValue(variable), stride);
  }
}
