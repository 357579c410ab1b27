// The names that $QUERY and $NAME make. A program nearly always hands one straight back, to indirection or $QSUBSCRIPT,
// so the last few are kept with their places and need not be read again.

import { formatName, type Place } from '../values/place.js';

const KEPT = 4;

export class RecentNames {
  readonly #names = Array<string>(KEPT).fill('');
  readonly #places = Array<Place | undefined>(KEPT).fill(undefined);
  #newest = 0;

  constructor(private readonly utf8: boolean) {}

  nameOf(place: Place): string {
    this.#newest = (this.#newest + 1) % KEPT;
    this.#places[this.#newest] = place;
    return (this.#names[this.#newest] = formatName(place.name, place.keys, this.utf8));
  }

  placeOf(name: string): Place | undefined {
    for (let age = 0; age < KEPT; age++) {
      const index = (this.#newest + KEPT - age) % KEPT;
      if (this.#names[index] === name) return this.#places[index];
    }
    return undefined;
  }
}
