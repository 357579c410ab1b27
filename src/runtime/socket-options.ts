// Socket options by name, on any socket.

import type { SOCKET_OPTIONS, SocketOptionName } from '../os/option-table.js';
import { encodeOption, formatOption, getOption, optionNamed, setBytes, type SctpQuery } from '../os/options.js';
import { checkOptions, checkString } from './arguments.js';
import { descriptorOf, type SocketTarget } from './descriptors.js';

type Table = typeof SOCKET_OPTIONS;
type NamesWithout<Access> = {
  [Name in SocketOptionName]: Table[Name][3] extends Access ? never : Name;
}[SocketOptionName];

export type ReadableSocketOption = NamesWithout<'set'>;
export type WritableSocketOption = NamesWithout<'get'>;
export type SocketOptionValue<Name extends SocketOptionName> = ReturnType<Table[Name][2]['decode']>;
export type SocketOptionInput<Name extends SocketOptionName> = NonNullable<Parameters<Table[Name][2]['encode']>[0]>;

const checkName = (name: string): SocketOptionName => optionNamed(checkString('The name of the option', name));

/** getsockopt(). An error has the name of an errno as its `code`. */
export function getSocketOption<Name extends ReadableSocketOption>(
  target: SocketTarget,
  name: Name,
  query: SctpQuery = {},
): SocketOptionValue<Name> {
  const option = checkName(name);
  return getOption(descriptorOf(target, option), option, checkOptions(query)) as SocketOptionValue<Name>;
}

/** setsockopt(). The value may be in its text form, such as "1 30" for SO_LINGER. */
export function setSocketOption<Name extends WritableSocketOption>(
  target: SocketTarget,
  name: Name,
  value: SocketOptionInput<Name> | string,
): void {
  const option = checkName(name);
  const bytes = encodeOption(option, value);
  setBytes(descriptorOf(target, option), option, bytes);
}

/** The text form of a value that `getSocketOption` gave, as $ZSOCKET has it. */
export function formatSocketOption<Name extends ReadableSocketOption>(
  name: Name,
  value: SocketOptionValue<Name>,
): string {
  return formatOption(checkName(name), value);
}
