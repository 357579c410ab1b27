// zsocket mupip intrpt | stop | extract | load

import { extract } from './extract.js';
import { load } from './load.js';
import { UsageError, warn } from './output.js';
import { fullName, positiveInteger } from './qualifiers.js';

const SUBCOMMANDS: Readonly<Record<string, (words: readonly string[]) => number | Promise<number>>> = {
  INTRPT: (words) => signal('INTRPT', 'SIGUSR1', words),
  STOP: (words) => signal('STOP', 'SIGTERM', words),
  EXTRACT: extract,
  LOAD: load,
};

export function mupip([word, ...words]: readonly string[]): number | Promise<number> {
  if (word === undefined) throw new UsageError('mupip takes intrpt, stop, extract or load');
  const name = fullName(word, ['INTR[PT]', 'ST[OP]', 'EXTR[ACT]', 'L[OAD]']);
  if (name === undefined)
    throw new Error(`MUPIP ${word.toUpperCase()} is not supported: there are INTRPT, STOP, EXTRACT and LOAD`);
  return SUBCOMMANDS[name]!(words);
}

function signal(name: string, which: NodeJS.Signals, words: readonly string[]): number {
  const pid = positiveInteger('The process id', words.length === 1 ? words[0] : undefined);
  try {
    process.kill(pid, which);
  } catch (error) {
    const reason = (error as NodeJS.ErrnoException).code === 'ESRCH' ? 'No such process' : 'Operation not permitted';
    warn(`Error issuing ${name} to process ${pid}: ${reason}`);
    return 1;
  }
  warn(`${name} issued to process ${pid}`);
  return 0;
}
