// The processes that are started ahead for one sandbox or run: one copy of the template at a time. They are its own,
// because it looks only at processes that are younger than itself.

import { closeSync, openSync } from 'node:fs';
import { orElse } from '../common/or-else.js';
import type { Environment } from '../index.js';
import { closeDescriptor } from '../os/descriptors.js';
import { canFork } from '../os/fork.js';
import { assign, greetsWithin, keepsSpares } from '../os/spare-link.js';
import { Template, type Ending } from './template.js';
import type { Deadline } from './waiting.js';

export interface Launch {
  readonly cwd: string | undefined;
  readonly env: Environment;
  readonly stdio: readonly number[];
}

/** Seconds that a copy may take. */
const PATIENCE = 5;

export class Spares {
  #template: Template | undefined;
  /** The socket of the copy that is to be used next. */
  #next: number | undefined;

  constructor(env: Environment) {
    if (canFork(env) && keepsSpares(env)) this.#template = Template.hold(env);
    this.#next = this.#template?.copy();
  }

  /** Waits for the template, so that `start` does not block for long. */
  async ready(deadline: Deadline): Promise<void> {
    if (this.#template && !(await deadline.allows(this.#template.ready))) this.#dismiss();
  }

  /** Has a copy run a command of zsocket, and returns its id. Undefined if no copy can, and a new process must. */
  start(words: readonly string[], launch: Launch, onEnd: (ending: Ending) => void): number | undefined {
    const { cwd = '.', env, stdio } = launch;
    const [template, socket] = [this.#template, this.#next];
    const entries = Object.entries(env).flatMap(([name, value]) => (value === undefined ? [] : `${name}=${value}`));
    // Node refuses a NUL, and says where it is.
    if (socket === undefined || !template?.suits(env) || [...words, ...entries].join().includes('\0')) return undefined;
    if (!greetsWithin(socket, PATIENCE)) return void this.#dismiss();
    const folder = orElse(undefined, () => openSync(cwd, 'r'));
    if (folder === undefined) return undefined;
    try {
      this.#next = undefined;
      const environment = entries.map((entry) => Buffer.from(entry).toString('latin1'));
      const order = words.map((word) => Buffer.from(`${word}`).toString());
      const pid = assign(socket, { descriptors: [...stdio, folder], environment, order })?.pid;
      if (pid !== undefined) template.watch(pid, onEnd);
      this.#next = orElse(undefined, () => template.copy());
      return pid;
    } finally {
      closeSync(folder);
    }
  }

  /** The processes that it has started must have ended. */
  close(): void {
    this.#dismiss();
    this.#template?.release();
    this.#template = undefined;
  }

  #dismiss(): void {
    if (this.#next !== undefined) closeDescriptor(this.#next);
    this.#next = undefined;
  }
}
