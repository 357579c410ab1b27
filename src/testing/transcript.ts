// Who sent what, and when.

import { decode, quoted, readOptions, type Decoded, type Encoding, type TextEncoding } from './bytes.js';
import { checkNames } from './checks.js';
import { now } from './waiting.js';

export interface TranscriptEntry<Data = string> {
  /** Which connection of a proxy, from 1. */
  readonly connection: number;
  readonly from: 'client' | 'server' | 'proxy';
  /** Seconds since the transcript began. */
  readonly time: number;
  /** For an "error", `data` says what it was. */
  readonly kind: 'data' | 'end' | 'reset' | 'error';
  readonly data: Data;
}

/** As a string it is readable. */
export type Transcript<Data = string> = TranscriptEntry<Data>[];

export interface TranscriptOptions<As extends Encoding = TextEncoding> {
  readonly encoding?: As | undefined;
}

/** Beyond this many bytes the oldest entries are dropped. Each counts for some bytes more than it has. */
const [KEPT_BYTES, ENTRY_SIZE] = [1 << 23, 64];
const [SHOWN_LINES, SHOWN_BYTES] = [16, 600];
/** Seconds within which the pieces that one side sends are shown as one. */
const ONE_BREATH = 0.1;
const DEEDS = { data: 'sent', end: 'closed its side', reset: 'reset the connection', error: 'failed:' };

export class Conversation {
  isOver = false;
  readonly #start = now();
  #entries: TranscriptEntry[] = [];
  #size = 0;
  #dropped = 0;

  constructor(
    /** Such as "the client of port 80". */
    readonly title: string,
    readonly encoding: TextEncoding,
  ) {}

  /** `data` is bytes. */
  add(from: TranscriptEntry['from'], kind: TranscriptEntry['kind'], data = '', connection = 1): void {
    this.#entries.push({ connection, from, time: now() - this.#start, kind, data });
    this.#size += data.length + ENTRY_SIZE;
    if (this.#size <= 2 * KEPT_BYTES) return;
    let count = 0;
    while (this.#size > KEPT_BYTES && count < this.#entries.length - 1)
      this.#size -= this.#entries[count++]!.data.length + ENTRY_SIZE;
    this.#entries = this.#entries.slice(count);
    this.#dropped += count;
  }

  transcript<As extends Encoding>(options: TranscriptOptions<As> = {}): Transcript<Decoded<As>> {
    checkNames(options, ['encoding']);
    const [encoding] = readOptions(options, this.encoding);
    const entries = [...this.#entries];
    const transcript = entries.map((entry) => ({ ...entry, data: decode(entry.data, encoding) }));
    return Object.defineProperty(transcript, 'toString', { value: () => this.lines(true, entries).join('\n') });
  }

  lines(isWhole: boolean, entries: readonly TranscriptEntry[] = this.#entries): string[] {
    const turns = joined(entries);
    const shown = isWhole ? turns : turns.slice(-SHOWN_LINES);
    const isNumbered = turns.some(({ connection }) => connection > 1);
    const lines = shown.map(({ connection, from, time, kind, data }) => {
      const bytes =
        kind === 'data' ? quoted(data, this.encoding, isWhole ? Infinity : SHOWN_BYTES) : decode(data, 'utf8');
      return `${time.toFixed(3)} s  ${isNumbered ? `#${connection} ` : ''}${from} ${DEEDS[kind]} ${bytes}`.trimEnd();
    });
    return shown.length < turns.length || this.#dropped > 0 ? ['...', ...lines] : lines;
  }
}

function joined(entries: readonly TranscriptEntry[]): TranscriptEntry[] {
  const turns: TranscriptEntry[] = [];
  for (const [index, entry] of entries.entries()) {
    const before = entries[index - 1];
    const isSameSender = before?.from === entry.from && before.connection === entry.connection;
    const goesOn = isSameSender && before.kind === 'data' && entry.kind === 'data';
    const turn = goesOn && entry.time - before.time < ONE_BREATH ? turns.pop() : undefined;
    turns.push(turn ? { ...turn, data: turn.data + entry.data } : entry);
  }
  return turns;
}
