import { closeSync, openSync, readSync, statSync } from 'node:fs';
import { StringDecoder } from 'node:string_decoder';

/** What a process has written to a file so far. It is kept when the file has gone. */
export class Output {
  readonly #decoder: StringDecoder;
  readonly #onText: ((text: string) => void) | undefined;
  #text = '';
  #offset = 0;

  constructor(
    readonly path: string,
    encoding: BufferEncoding,
    onText?: (text: string) => void,
  ) {
    this.#decoder = new StringDecoder(encoding);
    this.#onText = onText;
  }

  /** `isLast`: nothing more will come, so half a character is not waited for. */
  read(isLast: boolean): string {
    const added = this.#decoder.write(this.#newBytes()) + (isLast ? this.#decoder.end() : '');
    this.#text += added;
    if (added !== '') this.#onText?.(added);
    return this.#text;
  }

  #newBytes(): Buffer {
    const size = statSync(this.path, { throwIfNoEntry: false })?.size ?? 0;
    const bytes = Buffer.alloc(Math.max(size - this.#offset, 0));
    if (bytes.length === 0) return bytes;
    const fd = openSync(this.path, 'r');
    try {
      const count = readSync(fd, bytes, 0, bytes.length, this.#offset);
      this.#offset += count;
      return bytes.subarray(0, count);
    } finally {
      closeSync(fd);
    }
  }
}
