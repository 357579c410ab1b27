// Counts the runs of each line, for `zsocket run --coverage`.

import { realpathSync } from 'node:fs';
import { toBuffer } from '../../common/text.js';
import { addToLcov, type LineCounts } from '../system/lcov.js';
import type { Frame } from './frame.js';
import type { Watcher } from './line-hook.js';
import type { Routine } from './routine.js';
import { SANDBOX_ROUTINE } from './sandbox.js';

/** A file has one record, by whatever path each process found it. */
function withoutLinks(file: string): string {
  try {
    return realpathSync(toBuffer(file), 'latin1');
  } catch {
    return file;
  }
}

export class Coverage implements Watcher {
  readonly #counts = new Map<Routine, Float64Array>();

  constructor(private readonly path: string) {}

  before({ routine, line }: Frame): void {
    let counts = this.#counts.get(routine);
    if (!counts) this.#counts.set(routine, (counts = new Float64Array(routine.length)));
    counts[line]!++;
  }

  save(): void {
    const files = [...this.#counts].flatMap(([{ name, file, lines }, counts]): [string, LineCounts][] => {
      const runs = lines.flatMap(({ hasCommands }, index) =>
        hasCommands ? [[index + 1, counts[index]!] as const] : [],
      );
      return file === undefined || name === SANDBOX_ROUTINE ? [] : [[withoutLinks(file), runs]];
    });
    addToLcov(this.path, files);
  }
}
