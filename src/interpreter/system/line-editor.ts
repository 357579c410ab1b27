// The line that a person is typing at the prompt of direct mode or for a READ under EDITING, and the earlier ones.

import { decodeUtf8, encodeUtf8 } from '../../common/text.js';
import { columnsOf } from '../values/columns.js';

const REMEMBERED = 99;

type Edit = 'start' | 'end' | 'left' | 'right' | 'erase' | 'delete' | 'cut' | 'clear' | 'older' | 'newer' | 'insert';

/** Terminals begin a cursor key with ESC [ or with ESC O. */
// prettier-ignore
const EDITS: Readonly<Record<string, Edit>> = {
  '\x01': 'start', '\x1b[H': 'start', '\x1b[1~': 'start',
  '\x05': 'end', '\x1b[F': 'end', '\x1b[4~': 'end',
  '\x02': 'left', '\x1b[D': 'left',
  '\x06': 'right', '\x1b[C': 'right',
  '\x08': 'erase', '\x7f': 'erase',
  '\x04': 'delete', '\x1b[3~': 'delete',
  '\x0b': 'cut', '\x15': 'clear',
  '\x1b[A': 'older', '\x1b[B': 'newer', '\x1b[2~': 'insert',
};

export class LineEditor {
  /** The latest line first. */
  readonly history: string[] = [];
  /** Each is one character's bytes. */
  #characters: string[] = [];
  #cursor = 0;
  /** Which line of the history is shown, or -1 for a new one. */
  #age = -1;
  #inserts = true;
  #margin = 0;
  #width = 80;
  /** How many rows the terminal's cursor is below the prompt. */
  #row = 0;

  constructor(private readonly utf8: boolean) {}

  get text(): string {
    return this.#characters.join('');
  }

  /** Sets what the next line starts with. */
  set text(text: string) {
    this.#characters = this.utf8 ? [...decodeUtf8(text)].map(encodeUtf8) : [...text];
    this.#cursor = this.#characters.length;
  }

  remember(line: string): void {
    if (line.trim() === '' || line === this.history[0]) return;
    this.history.unshift(line);
    this.history.splice(REMEMBERED);
  }

  /** Starts a line after a prompt that ends at `margin`. This and the next two return what to send the terminal. */
  begin(margin: number, width: number, inserts: boolean): string {
    [this.#margin, this.#width, this.#row, this.#age, this.#inserts] = [margin, width, 0, -1, inserts];
    return this.#draw();
  }

  press(key: string): string {
    const edit = EDITS[key.replace('\x1bO', '\x1b[')];
    if (edit) this.#edit(edit);
    else if (key >= ' ' || key === '\t') {
      const isAtEnd = this.#cursor === this.#characters.length;
      this.#characters.splice(this.#cursor++, Number(!this.#inserts), key === '\t' ? ' ' : key);
      // Most typing needs only its echo, which keeps a long paste quick.
      if (isAtEnd && key !== '\t' && Math.floor(this.#offsetOf(this.#cursor) / this.#width) === this.#row) return key;
    }
    return this.#draw();
  }

  /** Leaves the terminal's cursor after the text, and this editor empty. */
  finish(): string {
    const moves = this.#moveTo(this.#offsetOf(this.#characters.length));
    this.text = '';
    return moves;
  }

  #edit(edit: Edit): void {
    const characters = this.#characters;
    if (edit === 'start') this.#cursor = 0;
    else if (edit === 'end') this.#cursor = characters.length;
    else if (edit === 'left') this.#cursor = Math.max(this.#cursor - 1, 0);
    else if (edit === 'right') this.#cursor = Math.min(this.#cursor + 1, characters.length);
    else if (edit === 'erase' && this.#cursor > 0) characters.splice(--this.#cursor, 1);
    else if (edit === 'delete') characters.splice(this.#cursor, 1);
    else if (edit === 'cut') characters.splice(this.#cursor);
    else if (edit === 'clear') this.text = '';
    else if (edit === 'insert') this.#inserts = !this.#inserts;
    else if (edit === 'older' && this.#age + 1 < this.history.length) this.text = this.history[++this.#age]!;
    else if (edit === 'newer' && this.#age >= 0) this.text = this.history[--this.#age] ?? '';
  }

  #draw(): string {
    const home = this.#moveTo(this.#margin);
    // The space takes the terminal's cursor past the right edge, when the text ends there.
    this.#row = Math.floor(this.#offsetOf(this.#characters.length) / this.#width);
    return `${home}\x1b[J${this.text} ${this.#moveTo(this.#offsetOf(this.#cursor))}`;
  }

  /** Columns from the start of the prompt to a character. */
  #offsetOf(index: number): number {
    return this.#margin + columnsOf(decodeUtf8(this.#characters.slice(0, index).join('')));
  }

  #moveTo(offset: number): string {
    const down = Math.floor(offset / this.#width) - this.#row;
    this.#row += down;
    return `${down === 0 ? '' : `\x1b[${Math.abs(down)}${down < 0 ? 'A' : 'B'}`}\x1b[${(offset % this.#width) + 1}G`;
  }
}
