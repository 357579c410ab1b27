// Who may update now. Nobody may while the store is frozen. While a transaction that keeps losing to others is
// favoured, only that may; but the favour lapses unless it is renewed, so an idle transaction holds up nobody.

import { wakeSleepers } from '../../os/shared-file.js';
import { Word, type Region } from './region.js';

export class Admission {
  /** A process that may only read cannot make others wait. Its transaction reads from a snapshot instead. */
  isFavourDenied = false;
  readonly #region: Region;

  constructor(region: Region) {
    this.#region = region;
  }

  get isFrozen(): boolean {
    return this.#region.words[Word.isFrozen] !== 0;
  }

  /** Needs the update latch. */
  set isFrozen(isFrozen: boolean) {
    Atomics.store(this.#region.words, Word.isFrozen, Number(isFrozen));
    wakeSleepers(this.#region.words, Word.isFrozen);
  }

  /** Waits until this process may update, and returns with the update latch. */
  enter(): void {
    const region = this.#region;
    for (;;) {
      region.latch(Word.updateLatch);
      const favoured = region.holderOf(Word.favoured);
      if (!this.isFrozen && (favoured === 0 || favoured === region.ticket)) return;
      region.release(Word.updateLatch);
      if (this.isFrozen) region.sleepWhile(Word.isFrozen, 1);
      else if (favoured !== 0 && !region.awaitRelease(Word.favoured, favoured) && this.#hasLapsed(favoured))
        region.release(Word.favoured, favoured);
      region.pause();
    }
  }

  /** Waits for its turn. The favour lapses `milliseconds` after it was last renewed. */
  takeFavour(milliseconds: number): void {
    this.#favour(milliseconds, () => this.enter());
  }

  /** Does not wait, and does nothing if another transaction is favoured. */
  tryFavour(milliseconds: number): void {
    this.#favour(milliseconds);
  }

  renewFavour(): void {
    const region = this.#region;
    if (region.holderOf(Word.favoured) === region.ticket) region.words[Word.favourRenewed] = Date.now();
  }

  dropFavour(): void {
    if (this.#region.isReadOnly) this.isFavourDenied = false;
    else this.#region.release(Word.favoured);
  }

  #favour(milliseconds: number, enter?: () => void): void {
    const region = this.#region;
    const favour = (): void => {
      if (![0, region.ticket].includes(region.holderOf(Word.favoured))) return;
      region.words[Word.favourLasts] = milliseconds;
      region.words[Word.favourRenewed] = Date.now();
      region.claim(Word.favoured);
    };
    if (region.isReadOnly) this.isFavourDenied = true;
    else region.latched(Word.updateLatch, favour, enter);
  }

  #hasLapsed(favoured: number): boolean {
    const region = this.#region;
    // The word holds the low bits of the time, and the clock may have been set back.
    const renewed = region.words[Word.favourRenewed]!;
    const age = (Date.now() - renewed) | 0;
    return age < 0 || age > region.words[Word.favourLasts]! || !region.isAlive(favoured);
  }
}
