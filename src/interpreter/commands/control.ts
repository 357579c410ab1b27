// The commands that steer: conditions, calls and jumps.

import { MError } from '../../index.js';
import { actualList, target } from '../compiler/calls.js';
import { afterColon, expression, externalCall, onlyIf } from '../compiler/expression.js';
import { commands, each, eachConditional, indirectArguments, type CommandRow } from '../compiler/line.js';
import { stringLiteral } from '../compiler/literals.js';
import { Flow, Source, unsupported, type Action } from '../compiler/source.js';
import { Halt, Jump } from '../process/jumps.js';
import { approximate, integer, text, truth } from '../values/value.js';
import { countedLoop, endlessLoop } from './for.js';

export const controlCommands = (): CommandRow[] => [
  ['B BREAK', { bare: noDirectMode, list: eachConditional(noDirectMode) }],
  ['D DO', { list: eachConditional(call), bare: block }],
  ['E ELSE', { bare: (source) => skipUnlessTest(source, false), isUnconditional: true }],
  ['F FOR', { list: countedLoop, bare: endlessLoop, isUnconditional: true }],
  ['G GOTO', { list: eachConditional(goTo) }],
  ['H', { list: each(hang), bare: halt }],
  ['HALT', { bare: halt }],
  ['HANG', { list: each(hang) }],
  ['I IF', { list: each(condition), bare: (source) => skipUnlessTest(source, true), isUnconditional: true }],
  ['Q QUIT', { list: quitWithValue, bare: quit }],
  ['X XECUTE', { list: each(execute) }],
  ['ZG ZGOTO', { list: each(unwind), bare: () => () => void stop(0) }],
  ['ZHALT', { list: each(haltWithStatus), bare: halt }],
];

function stop(status: number): never {
  throw new Halt(status);
}

const halt = (): Action => () => stop(0);

function haltWithStatus(source: Source): Action {
  const status = expression(source);
  return () => {
    const given = integer(status());
    stop(given !== 0 && given % 256 === 0 ? 255 : given & 0xff);
  };
}

function noDirectMode(source: Source): Action {
  if (!source.isAtEndOr(' \t;')) expression(source);
  return source.failing(unsupported('BREAK, since it has no direct mode'));
}

function condition(source: Source): Action {
  const { runtime } = source.machine;
  const value = expression(source);
  return () => {
    const isTrue = truth(value());
    runtime.test = isTrue;
    return isTrue ? undefined : Flow.skipLine;
  };
}

function skipUnlessTest({ machine: { runtime } }: Source, wanted: boolean): Action {
  return () => (runtime.test === wanted ? undefined : Flow.skipLine);
}

function hang(source: Source): Action {
  const { runtime } = source.machine;
  const seconds = expression(source);
  return () => runtime.hang(approximate(seconds()));
}

function call(source: Source): Action {
  if (source.skip('&')) return externalCall(source);
  const { stack } = source.machine;
  const start = source.at;
  const line = target(source);
  if (source.next === '(' && /^[%\w]*\+/.test(source.text.slice(start))) throw new MError('ACTOFFSET');
  const actuals = actualList(source);
  return () => {
    const values = actuals?.();
    stack.call(line(), values);
  };
}

function block({ machine: { stack } }: Source): Action {
  return () => stack.block();
}

function goTo(source: Source): Action {
  const { stack } = source.machine;
  const line = target(source);
  source.needsFrame = true;
  return () => {
    stack.top.goTo(line());
    return Flow.goto;
  };
}

function quit(source: Source): Action {
  source.needsFrame = true;
  return () => Flow.quit;
}

function quitWithValue(source: Source): Action {
  if (source.isInLoop) throw new MError('QUITARGUSE');
  const { stack } = source.machine;
  const indirect = indirectArguments(source, quitWithValue);
  if (indirect) return indirect;
  const isAlias = source.skip('*');
  const value = expression(source);
  if (source.next === ',') throw new MError('QUITARGLST');
  source.needsFrame = true;
  if (isAlias) return source.failing(unsupported('QUIT *'));
  return () => {
    const result = value();
    if (stack.top.kind !== '$$') throw new MError('NOTEXTRINSIC');
    stack.top.result = result;
    return Flow.quit;
  };
}

function execute(source: Source): Action {
  const { stack } = source.machine;
  const action = inlined(source);
  const code = expression(source);
  source.needsFrame = true;
  return onlyIf(afterColon(source), action ?? (() => stack.execute(text(code()))));
}

/** GT.M runs a routine's simple literal in place, which shows in $STACK and in where an error is handled. */
function inlined(source: Source): Action | undefined {
  const start = source.at;
  const literal = source.defersErrors && source.next === '"' ? stringLiteral(source) : undefined;
  const isWhole = source.isAtEndOr(' \t;,:');
  source.at = start;
  if (literal === undefined || !isWhole) return undefined;
  const inner = new Source(literal, source.machine);
  inner.defersErrors = true;
  const action = commands(inner);
  return inner.needsFrame || inner.errors.length > 0 ? undefined : () => void action();
}

/** ZGOTO level:entry:condition */
function unwind(source: Source): Action {
  const { stack } = source.machine;
  const level = expression(source);
  const line = source.skip(':') && source.next !== ':' ? target(source) : undefined;
  source.needsFrame = true;
  return onlyIf(afterColon(source), () => {
    const frames = stack.top.chain().reverse();
    const given = integer(level());
    const wanted = given < 0 ? frames.length + given : given;
    if (wanted > frames.length) throw new MError('ZGOTOTOOBIG');
    if (wanted < 0) throw new MError('ZGOTOLTZERO');
    if (!line && wanted === 0) stop(0);
    if (!line && wanted === frames.length) return;
    if (!line)
      throw new Jump(frames[wanted]!, () => void Object.assign(frames[wanted]!, { passesErrorOn: false, result: '' }));
    const [frame, destination] = [frames[Math.max(wanted - 1, 0)]!, line()];
    throw new Jump(frame, () => {
      frame.handler = undefined;
      frame.goTo(destination);
      return Flow.goto;
    });
  });
}
