// A lasting store in a scratch folder, with the ways to run in it.

import { spawnSync } from 'node:child_process';
import { BIN, folderWith } from './folders.js';
import { start } from './programs.js';
import { afterTest } from './runtimes.js';

/** The words before a command that make it the first process of a container. */
export const CONTAINER = ['unshare', '--user', '--map-root-user', '--mount', '--pid', '--kill-child'];
export const hasContainers = spawnSync(CONTAINER[0], [...CONTAINER.slice(1), 'true']).status === 0;
export const itInContainer = (...test) => (hasContainers ? it : it.skip)(...test);
/** M code that prints the next error without its place, and halts. */
export const TRAP = 'set $etrap="write $piece($zstatus,"","",3,99),! halt"';

/** Processes that are started in the background are killed when the test ends. */
export function store(files, cwd = folderWith(files), name = 'db', zsocket = [process.execPath, BIN]) {
  const options = { cwd, env: { ZSOCKET_DB: name } };
  const launch = (words, input) => {
    const process = start(zsocket[0], [...zsocket.slice(1), ...words], { ...options, input });
    afterTest(() => process.child.kill('SIGKILL'));
    return process;
  };
  const command = (...words) => start(zsocket[0], [...zsocket.slice(1), ...words], options).ended;
  return {
    cwd,
    options,
    launch,
    command,
    background: (code, input) => launch(['exec', code], input),
    exec: async (code) => {
      const { stdout, stderr } = await command('exec', code);
      return stdout + stderr;
    },
    /** The same store, with words before each command. */
    through: (...words) => store(undefined, cwd, name, [...words, ...zsocket]),
    /** Another store in the same folder. */
    beside: (other) => store(undefined, cwd, other),
  };
}

export async function kill({ child, ended }) {
  child.kill('SIGKILL');
  await ended;
}
