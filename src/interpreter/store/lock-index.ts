// Finds the records whose names overlap a name, without looking at the others: hash chains in shared memory.
//
// A record is in the chain of its own name, and in the chain of what lies under each of its ancestors. So a search
// follows the chain of the name, those of its ancestors, and that of what lies under it. Links lie at their record's end.

import { endOfSubscript } from './keys.js';
import { Field } from './lock-records.js';
import type { Region } from './region.js';

/** The words of a link. A chain ends with 0. */
const enum Link {
  next,
  /** Leads past the links after it that belong to the same process, since its own LOCKs are never in its way. */
  nextOfOthers,
  record,
  size,
}

const CHAIN_BITS = 15;
/** The number of words that hold the first links. */
export const CHAINS = 1 << CHAIN_BITS;
/** These make a hash FNV-1a. */
const [HASH_START, HASH_FACTOR] = [0x811c9dc5 | 0, 0x01000193];
const GOLDEN_RATIO = 0x9e3779b1 | 0;

export class LockIndex {
  readonly #region: Region;
  readonly #words: Int32Array;
  readonly #start: number;
  /** The latest key, and the chains of its ancestors and then its own. What lies under each is in the chain beside. */
  #key = '';
  readonly #chains: number[] = [];
  #depth = 0;

  constructor(region: Region, start: number) {
    this.#region = region;
    this.#words = region.words;
    this.#start = start;
  }

  clear(): void {
    this.#words.fill(0, this.#start, this.#start + CHAINS);
  }

  /** The number of words that a record needs for its links. */
  roomFor(key: string): number {
    return (this.#hash(key) + 1) * Link.size;
  }

  add(record: number, key: string, ticket: number): void {
    const words = this.#words;
    let link = record + words[record + Field.size]!;
    for (let depth = 0, last = this.#hash(key); depth <= last; depth++) {
      const head = this.#start + (this.#chains[depth]! ^ (depth < last ? 1 : 0));
      const next = words[head]!;
      link -= Link.size;
      words[link + Link.next] = next;
      words[link + Link.nextOfOthers] =
        next && this.#holderOf(next) === ticket ? words[next + Link.nextOfOthers]! : next;
      words[link + Link.record] = record;
      words[head] = link;
    }
  }

  /** Tries the records of other processes that may overlap the key. Returns the first that passes, or 0. */
  find(key: string, passes: (record: number) => boolean): number {
    const last = this.#hash(key);
    for (let depth = 0; depth <= last; depth++) {
      const found = this.#follow(this.#chains[depth]!, passes);
      if (found) return found;
    }
    return this.#follow(this.#chains[last]! ^ 1, passes);
  }

  #follow(chain: number, passes: (record: number) => boolean): number {
    const words = this.#words;
    // `from` is the word that leads to the link. Changing it spares the next search what this one has passed over.
    for (let from = this.#start + chain, isSkipping = false, link; (link = words[from]!) !== 0;) {
      const holder = this.#holderOf(link);
      const isOwn = holder === this.#region.ticket;
      if (holder === 0 || (isOwn && isSkipping)) {
        words[from] = words[link + (isOwn ? Link.nextOfOthers : Link.next)]!;
        continue;
      }
      if (!isOwn && passes(words[link + Link.record]!)) return words[link + Link.record]!;
      from = link + (isOwn ? Link.nextOfOthers : Link.next);
      isSkipping = isOwn;
    }
    return 0;
  }

  #holderOf(link: number): number {
    return this.#region.holderOf(this.#words[link + Link.record]!);
  }

  /** Finds the chains of a key, and returns the number of its subscripts. */
  #hash(key: string): number {
    if (key === this.#key) return this.#depth;
    this.#key = '';
    let depth = 0;
    for (let at = 0, hash = HASH_START; at < key.length;) {
      for (const end = at === 0 ? key.indexOf('\0') + 1 || key.length : endOfSubscript(key, at); at < end; at++)
        hash = Math.imul(hash ^ key.charCodeAt(at), HASH_FACTOR);
      this.#chains[depth++] = Math.imul(hash, GOLDEN_RATIO) >>> (32 - CHAIN_BITS);
    }
    this.#key = key;
    return (this.#depth = depth - 1);
  }
}
