// The one way to watch a program line by line. ZBREAK, ZSTEP, VIEW "TRACE" and coverage all use it.

import type { Action, Flow, Line } from './code.js';
import type { Frame } from './frame.js';

export interface Watcher {
  /** Called before a line runs. If it returns a QUIT or a GOTO, that happens instead. */
  before(frame: Frame, line: Line): Flow | void;
  /** Called when a line is over, however it ended. */
  after?(frame: Frame): void;
  /** May put other code in place of the body of a FOR that is starting. */
  loop?(body: Action): Action;
}

export class LineHook {
  /** All that running code looks at while nobody watches. */
  isOn = false;
  #watchers: readonly Watcher[] = [];

  /** Starts or stops a watcher. */
  turn(watcher: Watcher, on: boolean): void {
    if (on === this.#watchers.includes(watcher)) return;
    this.#watchers = on ? [...this.#watchers, watcher] : this.#watchers.filter((other) => other !== watcher);
    this.isOn = this.#watchers.length > 0;
  }

  run(frame: Frame, line: Line): Flow | void {
    const watchers = this.#watchers;
    try {
      for (const watcher of watchers) {
        const flow = watcher.before(frame, line);
        if (flow) return flow;
      }
      return line.run();
    } finally {
      for (const watcher of watchers) watcher.after?.(frame);
    }
  }

  loop(body: Action): Action {
    return this.#watchers.reduce((action, watcher) => watcher.loop?.(action) ?? action, body);
  }
}

/** GT.M passes over a line without commands, unless it has dots to count or formals to bind. */
export const isStop = (line: Line): boolean => line.hasCommands || line.level > 0 || line.formals !== undefined;
