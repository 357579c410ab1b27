// Names with GT.M's abbreviations: of commands, functions, special variables and deviceparameters.

const LONGEST_STEM = 16;
const REMEMBERED = 500;

export class Spellings<Meaning> {
  readonly #meanings = new Map<string, Meaning>();
  readonly #seen = new Map<string, Meaning>();

  /** Each key lists spellings in upper case, with spaces between. A star stands for any ending. */
  constructor(rows: Iterable<readonly [spellings: string, meaning: Meaning]>) {
    for (const [spellings, meaning] of rows) {
      for (const spelling of spellings.split(' ')) this.#meanings.set(spelling, meaning);
    }
  }

  find(spelling: string): Meaning | undefined {
    let meaning = this.#seen.get(spelling);
    if (meaning !== undefined) return meaning;
    meaning = this.#search(spelling.toUpperCase());
    if (meaning !== undefined && this.#seen.size < REMEMBERED) this.#seen.set(spelling, meaning);
    return meaning;
  }

  #search(upper: string): Meaning | undefined {
    let meaning = this.#meanings.get(upper);
    for (let length = Math.min(upper.length, LONGEST_STEM); meaning === undefined && length > 0; length--) {
      meaning = this.#meanings.get(`${upper.slice(0, length)}*`);
    }
    return meaning;
  }
}
