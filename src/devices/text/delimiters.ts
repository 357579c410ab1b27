// A socket's DELIMITER list. The delimiter that ends first wins, and among those the one listed first.

import { M, type Charset } from './charsets.js';

const MAX_DELIMITERS = 64;

interface DelimiterMatch {
  /** Where it starts and ends in the wire bytes. */
  readonly start: number;
  readonly end: number;
}

export class Delimiters {
  static readonly none = new Delimiters([]);
  /** The size of the longest. */
  readonly longest: number;
  readonly #charset: Charset;
  #pattern: RegExp | undefined;
  #transcoded: Delimiters | undefined;

  private constructor(
    readonly list: readonly string[],
    charset = M,
  ) {
    this.#charset = charset;
    this.longest = Math.max(0, ...list.map((delimiter) => delimiter.length));
  }

  /** Reads the deviceparameter's form: ":" separates, and "/" makes the next character ordinary. */
  static parse(text: string): Delimiters {
    const items = text.match(/(?:\/.|[^:/])+/gs) ?? [];
    return new Delimiters(items.slice(0, MAX_DELIMITERS).map((item) => item.replace(/\/(.)/gs, '$1')));
  }

  /** The same delimiters as they appear on the wire. */
  onWire(charset: Charset): Delimiters {
    if (charset.unit === 1 || this.list.length === 0) return this;
    if (this.#transcoded === undefined || this.#transcoded.#charset !== charset) {
      this.#transcoded = new Delimiters(
        this.list.map((delimiter) => charset.encode(delimiter)),
        charset,
      );
    }
    return this.#transcoded;
  }

  find(wire: string): DelimiterMatch | undefined {
    const { list } = this;
    if (list.length === 0) return undefined;
    if (list.length === 1 && this.#charset.unit === 1) {
      const start = wire.indexOf(list[0]!);
      return start < 0 ? undefined : { start, end: start + this.longest };
    }
    const pattern = (this.#pattern ??= endingPattern(list));
    pattern.lastIndex = 0;
    for (let match; (match = pattern.exec(wire));) {
      const end = pattern.lastIndex;
      if (end % this.#charset.unit === 0) return { start: end - match[1]!.length, end };
    }
    return undefined;
  }
}

/** Scans for a last byte and looks back from it, which finds the earliest end rather than the earliest start. */
function endingPattern(list: readonly string[]): RegExp {
  const escape = (bytes: string): string =>
    bytes.replace(/./gs, (byte) => `\\x${byte.charCodeAt(0).toString(16).padStart(2, '0')}`);
  const lastBytes = list.map((delimiter) => escape(delimiter.slice(-1))).join('');
  return new RegExp(`[${lastBytes}](?<=(${list.map(escape).join('|')}))`, 'g');
}
