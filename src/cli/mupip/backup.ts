// zsocket mupip backup | restore

import { isDatabaseFile, type Channel } from '../../interpreter/admin.js';
import type { Command, Given } from '../command.js';
import { message } from '../messages.js';
import { UsageError, warn } from '../output.js';
import { checkRegion, positiveInteger } from '../qualifiers.js';
import { STORE_FLAGS, withExistingStore, withStore } from '../store.js';

const DEFAULT_TIMEOUT = 30;
const NETTIMEOUT = { 'NET[TIMEOUT]=SECONDS': `how long to wait for a TCP peer; the default is ${DEFAULT_TIMEOUT}` };

export const backup: Command = {
  summary: 'copy the globals as they are at one moment, while processes go on',
  operands: 'REGION TARGET',
  details: 'REGION is DEFAULT or "*". TARGET is a file, a folder, "| command", or tcp://host:port to connect to.',
  flags: STORE_FLAGS,
  qualifiers: {
    ...NETTIMEOUT,
    'REPLA[CE]': 'overwrite the file if it exists',
    'O[NLINE]': 'let updates go on, as is always done',
    'DA[TABASE]': 'copy everything, as is always done',
    'BY[TESTREAM]': 'the same: there is one format, and it is never incremental',
  },
  run(given) {
    const [region, word] = [given.operands[0]!, unquoted(given.operands[1]!)];
    checkRegion(region);
    const target = channelOf(word, /^\|(.*)$/s, given);
    return withExistingStore((store) => {
      const { count, path = word } = store.backUp(target, given.qualifiers.has('REPLACE'));
      warn(message('BACKUPDBFILE', store.path, path));
      warn(`${count} nodes saved`);
      warn(message('BACKUPSUCCESS'));
      return 0;
    });
  },
};

export const restore: Command = {
  summary: 'fill a store from a backup',
  operands: '[DBFILE] SOURCE',
  details: `SOURCE is a file, a folder, "command |", or tcp://host:port to listen at. DBFILE can only be globals.mdb.
No other process may have the store open. Nothing changes until the whole backup has been read and found sound.`,
  flags: STORE_FLAGS,
  qualifiers: {
    ...NETTIMEOUT,
    'REPLA[CE]': 'discard the globals that the store has',
    'E[XTEND]': 'let the file grow, as is always done',
  },
  run(given) {
    const { operands } = given;
    if (operands.length === 2 && !isDatabaseFile(operands[0]!))
      throw new UsageError(
        `${operands[0]} is not the store's globals.mdb: give SOURCE alone, and name the store with --db`,
      );
    const source = channelOf(unquoted(operands.at(-1)!), /^\|(.*)$|^(.*)\|$/s, given);
    return withStore((store) => {
      warn(`${store.restore(source, given.qualifiers.has('REPLACE'))} nodes restored`);
      warn(message('RESTORESUCCESS'));
      return 0;
    });
  },
};

/** Reads a TARGET or a SOURCE. `pipe` matches one that is a command, and captures that. */
function channelOf(word: string, pipe: RegExp, { qualifiers }: Given): Channel {
  const seconds = qualifiers.get('NETTIMEOUT');
  const timeout = seconds === undefined ? DEFAULT_TIMEOUT : positiveInteger('-NETTIMEOUT', seconds);
  const command = pipe.exec(word)?.slice(1).join('').trim();
  if (command === '') throw new UsageError('a command must go with the |');
  if (command !== undefined) return { command };
  if (!/^tcp:\/\//i.test(word)) return { path: word };
  const port = /^tcp:\/\/(?:\[[^\]]+\]|[^:/]+):(\d+)$/i.exec(word)?.[1];
  if (!(Number(port) > 0)) throw new UsageError(`${word} is not of the form tcp://host:port`);
  return { url: word, timeout };
}

/** GT.M wants a command in double quotes of its own, inside the shell's. */
const unquoted = (word: string): string => word.replace(/^"(.*)"$/s, '$1').trim();
