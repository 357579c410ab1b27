// The page of help for a command or a group of them.

import { plainName, type Command, type Group } from './command.js';
import { columns } from './output.js';

type Rows = readonly (readonly [string, string])[];

export function helpPage(path: readonly string[], entry: Command | Group): string {
  const isGroup = 'commands' in entry;
  const flags: Rows = Object.entries(entry.flags ?? {}).map(([name, { value, meaning }]) => [
    `--${name}${value ? ` ${value}` : ''}`,
    meaning,
  ]);
  const qualifiers: Rows = Object.entries((isGroup ? undefined : entry.qualifiers) ?? {}).map(([spelling, meaning]) => [
    `-${spelling}`,
    meaning,
  ]);
  const usage = [
    'Usage: zsocket',
    ...path,
    flags.length > 0 && '[OPTIONS]',
    qualifiers.length > 0 && '[QUALIFIERS]',
    isGroup ? 'COMMAND' : entry.operands,
  ];
  return [
    usage.filter(Boolean).join(' '),
    `${entry.summary.replace(/^./, (first) => first.toUpperCase())}.`,
    entry.details,
    isGroup && section('Commands', commandsOf(entry, '')),
    section('Qualifiers, in either case; the part in brackets may be left out', qualifiers),
    section('Options', [
      ...flags,
      ['-h, --help', isGroup ? "print this page, or after a command, that command's" : 'print this page'],
    ]),
  ]
    .filter(Boolean)
    .join('\n\n');
}

function commandsOf({ commands }: Group, prefix: string): Rows {
  return Object.entries(commands).flatMap(([spelling, entry]): Rows => {
    const name = prefix + plainName(spelling);
    return 'commands' in entry ? commandsOf(entry, `${name} `) : [[name, entry.summary]];
  });
}

function section(title: string, rows: Rows): string {
  return rows.length === 0 ? '' : `${title}:\n${columns(rows.map(([name, meaning]) => [`  ${name}`, meaning]))}`;
}
