// Cuts one READ's message from a stream of bytes. It knows nothing of I/O: it returns a message or needs more,
// and what it returns never depends on how the stream was split.

import type { Input } from '../../common/input.js';
import type { Charset } from './charsets.js';
import type { Delimiters } from './delimiters.js';

export interface Message {
  readonly text: string;
  readonly characters: number;
  /** The delimiter that ended it, or "". */
  readonly delimiter: string;
  /** The bytes that ended it by being no character, or "". */
  readonly malformed: string;
}

const MAX_CHARACTER_SIZE = 4;

export class MessageReader {
  readonly #input: Input;
  readonly #charset: Charset;
  readonly #delimiters: Delimiters;
  readonly #maxCharacters: number;
  readonly #maxBytes: number;
  // Bytes that are surely part of the message leave the input, so that a slow peer never has them searched twice.
  #taken = '';
  #characters = 0;

  constructor(input: Input, charset: Charset, delimiters: Delimiters, maxCharacters: number, maxBytes = Infinity) {
    this.#input = input;
    this.#charset = charset;
    this.#delimiters = delimiters.onWire(charset);
    this.#maxCharacters = maxCharacters;
    this.#maxBytes = Math.min(maxBytes, charset.capacity);
  }

  /** The message, if a delimiter, the length or a malformed character has ended it. */
  next(): Message | undefined {
    const charset = this.#charset;
    const wanted = this.#maxCharacters - this.#characters;
    const room = this.#maxBytes - this.#taken.length;
    const window = this.#input.unread.slice(0, Math.min(room, wanted * MAX_CHARACTER_SIZE));
    const match = this.#delimiters.find(window);
    let span = charset.measure(match ? window.slice(0, match.end) : window, wanted);
    // A character that the delimiter cuts short is judged with the bytes that follow.
    if (match && span.bytes < match.end && span.characters < wanted) span = charset.measure(window, wanted);

    if (span.bytes === match?.end) {
      const delimiter = window.slice(match.start, match.end);
      this.#take(match.start, span.characters - charset.measure(delimiter, Infinity).characters);
      return this.#message(charset.decode(this.#input.take(delimiter.length)), '');
    }
    if (span.characters === wanted || span.malformed > 0 || window.length === room) {
      this.#take(span.bytes, span.characters);
      return this.#message('', this.#input.take(span.malformed));
    }
    const undecided = Math.max(this.#delimiters.longest - 1, 0);
    const settled = undecided ? charset.measure(window.slice(0, Math.max(span.bytes - undecided, 0)), wanted) : span;
    this.#take(settled.bytes, settled.characters);
    return undefined;
  }

  get hasText(): boolean {
    return this.#taken !== '';
  }

  /** Ends the message with the whole characters that have arrived. Half a character stays in the input. */
  finish(): Message {
    const span = this.#charset.measure(this.#input.unread, this.#maxCharacters - this.#characters);
    this.#take(span.bytes, span.characters);
    return this.#message('', '');
  }

  /** Puts back the bytes of an unfinished message. */
  abandon(): void {
    this.#input.unread = this.#taken + this.#input.unread;
    this.#taken = '';
  }

  #take(bytes: number, characters: number): void {
    this.#taken += this.#input.take(bytes);
    this.#characters += characters;
  }

  #message(delimiter: string, malformed: string): Message {
    const text = this.#charset.decode(this.#taken);
    this.#taken = '';
    return { text, characters: this.#characters, delimiter, malformed };
  }
}
