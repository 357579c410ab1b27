// The format of a backup: the line "zsocket backup 1", the rows in order, an empty row, and the SHA-256 of all that.
// A row is the length of its key (2 bytes, little-endian), that of its value (4), the key and the value.

import { builtin } from '../../common/builtin.js';
import { MAX_STRING_LENGTH, toBuffer } from '../../common/text.js';
import { MAX_KEY_LENGTH } from './keys.js';
import { AFTER_ALL, BEFORE_ALL, rowsIn, type Rows } from './rows.js';

const VERSION = 1;
const LABEL = 'zsocket backup ';
const ROW_HEADER = 6;
const CHECKSUM_SIZE = 32;
const BLOCK_SIZE = 65_536;

/** Returns the number of rows. */
export function writeBackup(rows: Rows, send: (block: Buffer) => void): number {
  const hash = builtin('node:crypto').createHash('sha256');
  const block = Buffer.allocUnsafe(BLOCK_SIZE + ROW_HEADER + MAX_KEY_LENGTH + MAX_STRING_LENGTH);
  let [size, count] = [block.write(`${LABEL}${VERSION}\n`), 0];
  const add = (key: string, value: string): void => {
    size = block.writeUInt32LE(value.length, block.writeUInt16LE(key.length, size));
    size += block.write(key + value, size, 'latin1');
  };
  const flush = (): void => {
    hash.update(block.subarray(0, size));
    send(block.subarray(0, size));
    size = 0;
  };
  for (const [key, value] of rowsIn(rows, BEFORE_ALL, AFTER_ALL)) {
    add(key, value);
    count++;
    if (size >= BLOCK_SIZE) flush();
  }
  add('', '');
  flush();
  send(hash.digest());
  return count;
}

/** The rows of a backup. They can be trusted only once the last has been taken, since damage may show only then. */
export function* readBackup(receive: () => Buffer): Generator<readonly [key: string, value: string]> {
  const input = new HashedInput(receive);
  checkLabel(input);
  for (;;) {
    const header = input.take(ROW_HEADER);
    const [keyLength, valueLength] = [header.readUInt16LE(0), header.readUInt32LE(2)];
    if (keyLength > MAX_KEY_LENGTH || valueLength > MAX_STRING_LENGTH) throw damaged('a node has an impossible size');
    if (keyLength === 0) break;
    const row = input.take(keyLength + valueLength);
    yield [row.toString('latin1', 0, keyLength), row.toString('latin1', keyLength)];
  }
  if (!input.digest().equals(input.take(CHECKSUM_SIZE))) throw damaged('its checksum is wrong');
  if (input.peek(1).length > 0) throw damaged('more follows its end');
}

const damaged = (detail: string): Error => new Error(`the backup is damaged: ${detail}`);

function checkLabel(input: HashedInput): void {
  const start = input.peek(LABEL.length + 8);
  if (start.length === 0) throw new Error('the backup is empty');
  const [line, version] = new RegExp(`^${LABEL}(\\d+)\\n`).exec(start.toString('latin1')) ?? [];
  if (line === undefined && !toBuffer(`${LABEL}${VERSION}`).subarray(0, start.length).equals(start))
    throw new Error('this is not a backup that zsocket made; an extract is read with mupip load');
  if (Number(version) > VERSION)
    throw new Error(`the backup has version ${version}, and this zsocket reads up to ${VERSION}: upgrade zsocket`);
  input.take(line?.length ?? Infinity);
}

class HashedInput {
  readonly #receive: () => Buffer;
  readonly #hash = builtin('node:crypto').createHash('sha256');
  #bytes = Buffer.alloc(0);
  /** The bytes before this have been taken, and are hashed when they are dropped. */
  #at = 0;

  /** `receive` gives no bytes at the end. */
  constructor(receive: () => Buffer) {
    this.#receive = receive;
  }

  /** Fewer only at the end. */
  peek(length: number): Buffer {
    if (this.#bytes.length - this.#at < length) {
      this.#hash.update(this.#bytes.subarray(0, this.#at));
      const blocks: Buffer[] = [this.#bytes.subarray(this.#at)];
      for (
        let size = blocks[0]!.length, more;
        size < length && (more = this.#receive()).length > 0;
        size += more.length
      )
        blocks.push(more);
      this.#bytes = Buffer.concat(blocks);
      this.#at = 0;
    }
    return this.#bytes.subarray(this.#at, this.#at + length);
  }

  take(length: number): Buffer {
    const bytes = this.peek(length);
    if (bytes.length < length) throw damaged('it is cut short');
    this.#at += length;
    return bytes;
  }

  /** Of all that has been taken. */
  digest(): Buffer {
    return this.#hash.copy().update(this.#bytes.subarray(0, this.#at)).digest();
  }
}
