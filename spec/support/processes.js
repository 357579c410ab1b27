// Looks at other processes through /proc.

import { readdirSync, readFileSync } from 'node:fs';
import { setTimeout } from 'node:timers/promises';

/** Undefined if there is no such process. */
export function processOf(pid) {
  try {
    const [state, parent, , session] = readFileSync(`/proc/${pid}/stat`, 'latin1')
      .replace(/^.*\) /s, '')
      .split(' ');
    const words = readFileSync(`/proc/${pid}/cmdline`, 'latin1');
    const [isSpare, isKeeper] = [words.endsWith('\0spare\0'), words.startsWith('zsocket-keeper')];
    return {
      pid: Number(pid),
      parent: Number(parent),
      session: Number(session),
      isZombie: state === 'Z',
      isAsleep: state === 'S',
      isSpare,
      isKeeper,
    };
  } catch {
    return undefined;
  }
}

export const hasEnded = (pid) => processOf(pid)?.isZombie ?? true;
export const isRunning = (pid) => !hasEnded(pid);
export const descriptorsOf = (pid) => readdirSync(`/proc/${pid}/fd`).length;

/** Zombies too. */
export const childrenOf = (pid) =>
  readdirSync('/proc')
    .filter((name) => /^\d+$/.test(name))
    .map(processOf)
    .filter((found) => found?.parent === pid);

/** Waits until `look` gives something true, and returns that. */
export async function until(look) {
  for (const deadline = Date.now() + 30_000; Date.now() < deadline; await setTimeout(10)) {
    const found = await look();
    if (found) return found;
  }
  throw new Error(`This never came true: ${look}`);
}

/** Waits until a process's only child is its spare, and returns the spare's id. */
export const loneSpareOf = (pid) =>
  until(() => {
    const [first, ...others] = childrenOf(pid);
    return first?.isSpare && others.length === 0 && first.pid;
  });
