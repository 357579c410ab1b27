// A lasting store in a scratch folder, with the ways to run in it.

import { folderWith } from './folders.js';
import { startZsocket, zsocket } from './programs.js';
import { afterTest } from './runtimes.js';

/** Processes that are started in the background are killed when the test ends. */
export function store(files, cwd = folderWith(files), name = 'db') {
  const options = { cwd, env: { ZSOCKET_DB: name } };
  const launch = (words, input) => {
    const process = startZsocket(words, { ...options, input });
    afterTest(() => process.child.kill('SIGKILL'));
    return process;
  };
  const command = (...words) => zsocket(words, options);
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
    /** Another store in the same folder. */
    beside: (other) => store(undefined, cwd, other),
  };
}

export async function kill({ child, ended }) {
  child.kill('SIGKILL');
  await ended;
}
