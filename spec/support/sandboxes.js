// Sandboxes and peers that are disposed of after each test.

import { join } from 'node:path';
import { createSandbox } from 'zsocket/testing';
import { FIXTURES } from './folders.js';
import { afterTest, failureOf } from './runtimes.js';

export const ROUTINES = join(FIXTURES, 'sandbox');
/** For a wait that is meant to run out. */
export const BRIEFLY = { timeout: 0.05 };

export const messageOf = async (call) => (await failureOf(call)).message;

/** Call it in a `describe`. `host` has the options that choose one. */
export function sandboxes(host) {
  const disposables = [];
  afterEach(() => Promise.all(disposables.splice(0).map((disposable) => disposable.dispose())));
  const kept = (disposable) => (disposables.push(disposable), disposable);
  return { kept, create: async (options) => kept(await createSandbox({ routines: [ROUTINES], ...host, ...options })) };
}

/** As if the shell that runs the test had exported them. */
export function exported(variables) {
  for (const [name, value] of Object.entries(variables)) {
    const before = process.env[name];
    afterTest(() => (before === undefined ? delete process.env[name] : (process.env[name] = before)));
    process.env[name] = value;
  }
}
