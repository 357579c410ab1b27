// Picks a subcommand, and turns whatever goes wrong into a sentence and an exit status.

import { createRequire } from 'node:module';
import { exit } from '../os/exit.js';
import { isTerminal } from '../os/terminal.js';
import { choose, lastValue, type Group } from './command.js';
import { helpPage } from './help.js';
import { failExactly } from './messages.js';
import { print, sentenceOf, UsageError, visible, warn } from './output.js';
import { promptFor } from './prompt.js';
import { RUN_FLAGS, startCoverage, takeDialect } from './run.js';

/** Runs a command line, and ends the process. */
export function obey(commands: Group['commands'], words: string[]): void {
  const root: Group = {
    summary: "GT.M's SOCKET device, $ZSOCKET() and TLS plugin, with an M host to run them",
    details: 'With no command, on a terminal, it gives the GTM> prompt.',
    flags: { ...RUN_FLAGS, version: { meaning: 'print the version' } },
    commands,
    refuse(word) {
      if (/\.m$|\^/.test(word)) throw new UsageError(`${word} is not a command; did you mean run ${word}?`);
    },
  };

  void statusOf(root, words).then(exit);
}

function version(): number {
  print((createRequire(import.meta.url)('../package.json') as { version: string }).version);
  return 0;
}

/** Before a command's name or straight after it. Later, the word may belong to an M program. */
function asksForVersion(words: readonly string[]): boolean {
  const others = words.filter((word, index) => !/^--(?:trace$|db$|db=)/.test(word) && words[index - 1] !== '--db');
  return others.slice(0, 2).some((word) => word === '--version' || word === '-V');
}

async function dispatch(root: Group, words: string[], path: string[]): Promise<number> {
  if (words.length === 0 && isTerminal(0) && isTerminal(1)) return dispatch(root, ['mumps', '-direct'], path);
  const [tool = '', only] = words;
  if (tool === 'help') return dispatch(root, [...words.slice(1), '--help'], path);
  if (['lke', 'mupip'].includes(tool) && only === '-' && words.length === 2)
    return promptFor(tool, (line) => statusOf(root, line));
  if (asksForVersion(words)) return version();
  const { entry, given } = choose(root, words, path);
  if ('commands' in entry || !given) {
    print(helpPage(path, entry));
    return 0;
  }
  if (given.flags.has('trace') && !entry.flags?.trace) warn(`zsocket: --trace has no effect on ${path.join(' ')}`);
  takeDialect(given);
  if (given.flags.has('db')) process.env.ZSOCKET_DB = lastValue(given, 'db');
  if (given.flags.has('coverage')) startCoverage(lastValue(given, 'coverage')!);
  return entry.run(given);
}

function fail(error: unknown, path: readonly string[]): number {
  if ((error as NodeJS.ErrnoException).code === 'EPIPE') return 1;
  const status = ['mupip', 'lke'].includes(path[0] ?? '') ? failExactly(error) : undefined;
  if (status !== undefined) return status;
  warn(`zsocket: ${visible(sentenceOf(error))}`);
  if (!(error instanceof UsageError)) return 1;
  warn(`Try ${['zsocket', ...path].join(' ')} --help.`);
  return 2;
}

function statusOf(root: Group, words: string[]): Promise<number> {
  const path: string[] = [];
  return dispatch(root, words, path).catch((error) => fail(error, path));
}
