// Every command, by its spellings.

import { Spellings } from '../../common/spellings.js';
import type { Command, CommandRow } from '../compiler/line.js';
import { unsupported, type Action, type Source } from '../compiler/source.js';
import { controlCommands } from './control.js';
import { databaseCommands } from './database.js';
import { ioCommands } from './io.js';
import { systemCommands } from './system.js';
import { variableCommands } from './variables.js';

const UNSUPPORTED = [
  'ZAT ZATTACH',
  'ZB ZBREAK',
  'ZC ZCONTINUE',
  'ZED ZEDIT',
  'ZH ZHELP',
  'ZST ZSTEP',
  'ZTC ZTCOMMIT',
  'ZTR ZTRIGGER',
  'ZTS ZTSTART',
];

let table: Spellings<Command> | undefined;

export function findCommand(word: string): Command | undefined {
  // The rows and the compiler import each other, so the table is made on first use.
  table ??= new Spellings([
    ...controlCommands(),
    ...variableCommands(),
    ...ioCommands(),
    ...databaseCommands(),
    ...systemCommands(),
    ...UNSUPPORTED.map(unsupportedCommand),
  ]);
  return table.find(word);
}

function unsupportedCommand(spellings: string): CommandRow {
  const refuse = (source: Source): Action => {
    source.skipToSpace();
    return source.failing(unsupported(spellings.split(' ').at(-1)!));
  };
  return [spellings, { list: refuse, bare: refuse }];
}
