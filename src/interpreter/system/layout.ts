// What a screen and a file of records share: the size of a page, and how a tab or a line end moves $X and $Y.

import { MAX_STRING_LENGTH } from '../../common/text.js';
import type { DeviceStatus } from '../../index.js';

export const PRINTABLE_ASCII = /^[ -~]*$/;

export abstract class Layout {
  length = 66;
  wrap = true;

  constructor(
    protected readonly cursor: DeviceStatus,
    public width: number,
  ) {}

  moveDown(lines: number): void {
    const y = this.cursor.y + lines;
    this.cursor.y = this.length > 0 ? y % this.length : y;
  }

  /** Moves $X and $Y over text, and returns its bytes. */
  protected abstract text(text: string): string;

  /** GT.M works out where a tab ends from its column alone, even after it has counted the lines that it broke. */
  protected tab(column: number): string {
    const { cursor, width, wrap } = this;
    if (column <= cursor.x) return '';
    const bytes = this.text(' '.repeat(Math.min(column - cursor.x, MAX_STRING_LENGTH)));
    cursor.x = wrap ? column % width : column;
    if (wrap) this.moveDown(Math.floor(column / width));
    return bytes;
  }
}
