// OPEN, USE, CLOSE and READ, which hand their arguments to the runtime.

import { MError, type ParameterList } from '../../index.js';
import { afterColon, atom, expression } from '../compiler/expression.js';
import { indirect } from '../compiler/indirection.js';
import { commands, each, type CommandRow } from '../compiler/line.js';
import { stringLiteral } from '../compiler/literals.js';
import { assignTo, reference } from '../compiler/reference.js';
import type { Action, Expression, Source } from '../compiler/source.js';
import { approximate, integer, text } from '../values/value.js';
import { controlMnemonic } from './mnemonics.js';
import { formats, writeArguments, writeItems } from './write.js';

export const ioCommands = (): CommandRow[] => [
  ['C CLOSE', { list: each(close) }],
  ['O OPEN', { list: each(open) }],
  ['R READ', { list: each(read) }],
  ['U USE', { list: each(use) }],
  ['W WRITE', { list: writeArguments }],
];

function parameterList(source: Source): () => ParameterList {
  if (source.skip('@')) {
    const inner = indirect(source, atom(source), parameterList);
    return () => inner()();
  }
  if (!source.skip('(')) {
    const only = parameter(source);
    return () => [only()];
  }
  const parts: (() => ParameterList)[] = [];
  do parts.push(source.nested(parameterList));
  while (source.skip(':'));
  source.expect(')', 'RPARENMISSING');
  return () => parts.flatMap((part) => part());
}

function parameter(source: Source): () => ParameterList[number] {
  const name = source.match(/[A-Za-z][A-Za-z0-9]*/y);
  if (name === undefined) throw new MError('DEVPARUNK');
  const value = source.skip('=') ? expression(source) : undefined;
  if (!value || !/^(?:EXC|ZEX)/i.test(name)) return () => [name, value?.()];
  return () => {
    const handler = text(value());
    source.machine.code.get(commands, handler); // GT.M finds its syntax errors now.
    return [name, handler];
  };
}

/** The deviceparameters after a device, if there are any. */
function parameters(source: Source): (() => ParameterList) | undefined {
  return source.skip(':') && !source.isAtEndOr(' \t;,:') ? parameterList(source) : undefined;
}

export const seconds = (timeout: Expression | undefined): number | undefined => timeout && approximate(timeout());

function open(source: Source): Action {
  const { runtime } = source.machine;
  const [name, list] = [expression(source), parameters(source)];
  const timeout = source.skip(':') && !source.isAtEndOr(' \t;,:') ? expression(source) : undefined;
  const type = afterColon(source);
  return () => void runtime.open(text(name()), list?.(), { timeout: seconds(timeout), type: text(type?.() ?? '') });
}

function use(source: Source): Action {
  const { runtime } = source.machine;
  const [name, list] = [expression(source), parameters(source)];
  return () => runtime.use(text(name()), list?.());
}

function close(source: Source): Action {
  const { runtime } = source.machine;
  const [name, list] = [expression(source), parameters(source)];
  return () => runtime.close(text(name()), list?.());
}

function read(source: Source): Action {
  const { runtime } = source.machine;
  if (source.skip('/')) return controlMnemonic(source);
  if (/[!#?]/.test(source.next)) return writeItems(runtime, formats(source));
  if (source.next === '"') {
    const prompt = stringLiteral(source);
    return () => runtime.write(prompt);
  }
  const wantsCode = source.skip('*');
  const assign = assignTo(reference(source));
  const length = !wantsCode && source.skip('#') ? expression(source) : undefined;
  const timeout = afterColon(source);
  if (wantsCode) return () => assign(runtime.readCharacter({ timeout: seconds(timeout) }));
  return () => {
    const options = (length ?? timeout) && { length: length && integer(length()), timeout: seconds(timeout) };
    try {
      assign(runtime.read(options));
    } catch (error) {
      if (error instanceof MError) assign(error.partial ?? '');
      throw error;
    }
  };
}
