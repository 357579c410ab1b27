// zsocket options [NAME]

import * as C from '../os/constants.js';
import { SystemError } from '../os/ffi.js';
import { OPTION_NAMES, SOCKET_OPTIONS, type SocketOptionName } from '../os/option-table.js';
import { formatOption, getOption, optionNamed } from '../os/options.js';
import { closeDescriptor, createSocket } from '../os/sockets.js';
import type { Command } from './command.js';
import { columns, print } from './output.js';

const LONGEST_LISTED = 24;

/** What a new stream socket has, or why it has nothing. */
function defaultOf(name: SocketOptionName): string {
  const [level, , , access] = SOCKET_OPTIONS[name];
  if (access === 'set') return '-';
  let fd;
  try {
    fd = createSocket(level === C.IPPROTO_IPV6 ? C.AF_INET6 : C.AF_INET, level === C.IPPROTO_SCTP ? level : 0);
    return formatOption(name, getOption(fd, name)) || '""';
  } catch (error) {
    if (!(error instanceof SystemError)) throw error;
    return fd !== undefined && ['ENOTCONN', 'EINVAL'].includes(error.code)
      ? '(when connected)'
      : `(${error.description.toLowerCase()})`;
  } finally {
    if (fd !== undefined) closeDescriptor(fd);
  }
}

export const options: Command = {
  summary: "list the socket options, or describe one, with this machine's defaults",
  operands: '[NAME]',
  run({ operands: [name] }) {
    if (name === undefined) listAll();
    else showOne(optionNamed(name.toUpperCase()));
    return 0;
  },
};

function listAll(): void {
  const brief = (text: string): string =>
    text.length > LONGEST_LISTED ? `${text.slice(0, LONGEST_LISTED - 3)}...` : text;
  const rows = OPTION_NAMES.map((name) => {
    const [, , , access, meaning] = SOCKET_OPTIONS[name];
    return [name, access, brief(defaultOf(name)), meaning];
  });
  print(columns([['OPTION', 'ACCESS', 'DEFAULT', 'MEANING'], ...rows]));
}

function showOne(name: SocketOptionName): void {
  const [level, number, { label }, access, meaning] = SOCKET_OPTIONS[name];
  const facts = Object.entries({ level, number, type: label, access, default: defaultOf(name) });
  print(`${name}: ${meaning}`);
  print(columns(facts.map(([key, value]) => [`  ${key}`, String(value)])));
}
