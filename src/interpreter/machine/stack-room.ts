// GT.M's own stack, of 272 KiB unless gtm_mstack_size says otherwise, which fills long before JavaScript's does.
// The sizes were measured by recursing until STACKCRIT. GT.M also keeps a routine's variables and intermediate results
// there, which are not counted here.

import { toInteger } from '../../common/text.js';
import type { EnvironmentVariables } from '../../dialect/environment.js';
import type { Frame } from './frame.js';

const BYTES = { DO: 104, $$: 136, XECUTE: 128, ZINTR: 128, ZTIMEOUT: 128, block: 120, hiddenName: 24 };
/** What a process has used before its first call. */
const AT_START = 440;

export class StackRoom {
  readonly #limit: number;
  readonly #used = new WeakMap<Frame, number>();

  constructor(env: EnvironmentVariables) {
    const within = (name: string, least: number, most: number, usual: number): number =>
      Math.min(Math.max(toInteger(env.text(name) ?? '') || usual, least), most);
    this.#limit = (within('mstack_size', 25, 10_000, 272) * 1024 * within('mstack_crit_threshold', 15, 95, 90)) / 100;
  }

  /** Only the frame that crosses the limit fails, so that its handler has room. */
  isExhaustedBy(frame: Frame): boolean {
    const { parent } = frame;
    return parent !== undefined && this.#usedAtStart(frame) > this.#limit && this.#usedAtStart(parent) <= this.#limit;
  }

  #usedAtStart(frame: Frame): number {
    const { parent, kind, level } = frame;
    if (!parent) return AT_START;
    let used = this.#used.get(frame);
    if (used === undefined) {
      const own = kind === 'DO' && level > 0 ? BYTES.block : BYTES[kind];
      this.#used.set(frame, (used = this.#usedAtStart(parent) + parent.hidden().length * BYTES.hiddenName + own));
    }
    return used;
  }
}
