// The zsocket command: picks a subcommand, and turns whatever goes wrong into a sentence and an exit status.

import { createRequire } from 'node:module';
import { nearest } from '../common/text.js';
import { runJob } from '../interpreter/host.js';
import { HELP } from './help.js';
import { lke } from './lke.js';
import { mupip } from './mupip.js';
import { options } from './options.js';
import { print, UsageError, visible, warn } from './output.js';
import { compile, exec, run, type RunFlags } from './run.js';
import { tls } from './tls.js';

type Command = (words: readonly string[], flags: RunFlags) => number | Promise<number>;

const COMMANDS = new Map<string, Command>([
  ['run', run],
  ['exec', exec],
  ['compile', compile],
  ['tls', tls],
  ['options', options],
  ['lke', lke],
  ['mupip', mupip],
  // JOB starts its process with this one.
  ['job', runJob],
]);

/** Takes the flags from the front of `words`. Returns false if one of them has done all there is to do. */
function takeFlags(words: string[], flags: { trace: boolean }): boolean {
  for (let word; (word = words[0]) && /^(?:--(?:trace|db(?:=.*)?|help|version)|-[hV])$/s.test(word);) {
    words.shift();
    if (word === '--trace') flags.trace = true;
    else if (word.startsWith('--db')) {
      const folder = word === '--db' ? words.shift() : word.slice('--db='.length);
      if (!folder) throw new UsageError('--db needs a folder');
      process.env.ZSOCKET_DB = folder;
    } else {
      print(word === '--help' || word === '-h' ? HELP : version());
      return false;
    }
  }
  return true;
}

function version(): string {
  return (createRequire(import.meta.url)('../package.json') as { version: string }).version;
}

async function main(words: string[]): Promise<number> {
  const flags = { trace: false };
  if (!takeFlags(words, flags)) return 0;
  const name = words.shift();
  if (name === undefined) throw new UsageError('a command is needed');
  const command = COMMANDS.get(name);
  if (!command) {
    const guess = nearest(name, [...COMMANDS.keys(), '--help', '--version', '--trace'], 2);
    throw new UsageError(`${name} is not a command${guess ? `; did you mean ${guess}?` : ''}`);
  }
  if (!takeFlags(words, flags)) return 0;
  if (['run', 'exec'].includes(name) && words[0]?.startsWith('-')) throw new UsageError(`${words[0]} is not an option`);
  return command(words, flags);
}

function fail(error: unknown): number {
  const isUsage =
    error instanceof UsageError || String((error as NodeJS.ErrnoException).code).startsWith('ERR_PARSE_ARGS');
  if ((error as NodeJS.ErrnoException).code === 'EPIPE') return 1;
  warn(`zsocket: ${visible(error instanceof Error ? error.message : String(error))}`);
  if (isUsage) warn('Try zsocket --help.');
  return isUsage ? 2 : 1;
}

// M programs raise errors freely, and nobody sees their stacks.
Error.stackTraceLimit = 0;
void main(process.argv.slice(2))
  .catch(fail)
  .then((status) => process.exit(status));
