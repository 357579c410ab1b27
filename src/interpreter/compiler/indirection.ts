// Text that is compiled while the program runs, and kept for the next time.

import { MError } from '../../index.js';
import type { Machine } from '../process/machine.js';
import { text } from '../values/value.js';
import { Source, type Compile, type Expression } from './source.js';

/** The cache starts afresh when its texts add up to this, counting a little extra for each. */
const CAPACITY = 500_000;
const OVERHEAD = 50;

export class CodeCache {
  readonly #machine: Machine;
  readonly #kinds = new Map<Compile<unknown>, Map<string, unknown>>();
  #size = 0;

  constructor(machine: Machine) {
    this.#machine = machine;
  }

  /** `compile` must be the same function each time, since it is part of the key. */
  get<Result>(compile: Compile<Result>, code: string): Result {
    const known = this.#kinds.get(compile)?.get(code) as Result | undefined;
    if (known !== undefined) return known;
    const source = new Source(code, this.#machine);
    const compiled = compile(source);
    source.match(/[ \t]+(?:;.*)?$/sy);
    if (source.next !== '') throw new MError('INDEXTRACHARS');
    this.#store(compile, code, compiled);
    return compiled;
  }

  #store(compile: Compile<unknown>, code: string, compiled: unknown): void {
    if ((this.#size += code.length + OVERHEAD) > CAPACITY) {
      this.#kinds.clear();
      this.#size = 0;
    }
    this.#kinds.set(compile, (this.#kinds.get(compile) ?? new Map<string, unknown>()).set(code, compiled));
  }
}

/** Gives the compiled form of whatever `operand` holds at the time. */
export function indirect<Result>(source: Source, operand: Expression, compile: Compile<Result>): () => Result {
  const { code } = source.machine;
  source.effects++;
  source.needsFrame = true;
  return () => code.get(compile, text(operand()));
}
