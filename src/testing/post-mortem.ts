// An M error with the stack and the locals of its moment, from the results of failed^%zsocket.

import { MError } from '../index.js';
import { decode, type TextEncoding } from './bytes.js';
import { readTree, type GlobalTree } from './tree.js';

/** An M error that nothing handled. */
export interface SandboxError {
  /** The mnemonic, such as "UNDEF", or the signal of a crash. */
  readonly code: string;
  /** The host's message, such as "%GTM-E-UNDEF, Undefined local variable: x". */
  readonly message: string;
  /** Such as "store+2^app". */
  readonly place: string;
  /** The places of the M stack, innermost first. */
  readonly stack: string[];
  readonly locals: GlobalTree;
  readonly pid: number;
}

export interface Frame {
  readonly place: string;
  /** The line, as bytes. */
  readonly source: string;
}

/** Takes the results of stack^%zsocket from a list. Only the program's own lines are kept. */
export function readStack(list: Iterator<string, undefined>): Frame[] {
  const next = (): string => list.next().value!;
  const frames = Array.from({ length: Number(next()) }, () => ({ place: next().split(' ')[0]!, source: next() }));
  return frames.filter(({ place }) => isInProgram(place));
}

const isInProgram = (place: string): boolean => /\^(?!%zsocket$|GTM\$DMOD$)/.test(place);

export class PostMortem {
  readonly pid: number;
  readonly code: string;
  /** As bytes, like the locals. */
  readonly message: string;
  readonly place: string;
  readonly frames: readonly Frame[];
  readonly #number: number;
  readonly #ecode: string;
  readonly #locals: readonly string[];

  /** A real host has errors that zsocket's table lacks, so every part is taken from $ZSTATUS and $ECODE. */
  constructor([zstatus = '', ecode = '', pid, ...rest]: readonly string[]) {
    const [, number, place = '', message = zstatus, code = 'SETECODE'] =
      /^(\d+),([^,]*),(%\w+-\w-(\w+).*)$/s.exec(zstatus) ?? [];
    const list = rest.values();
    const [past, present] = [readStack(list), readStack(list)];
    [this.pid, this.code, this.message, this.#number, this.#ecode] = [
      Number(pid),
      code,
      message,
      Number(number),
      ecode,
    ];
    this.place = isInProgram(place) ? place : '';
    // The past is that of the first error in $ECODE, which may be one that the program dealt with long ago.
    this.frames = past[0]?.place === place ? past : present;
    this.#locals = [...list];
  }

  /** For an end of which only the message is known. */
  static of(pid: number, message: string, code?: string): PostMortem {
    const error = new PostMortem([`0,,${message}`, '', String(pid), '0', '0', '0', '0']);
    return code ? Object.assign(error, { code, message }) : error;
  }

  locals(encoding: TextEncoding): GlobalTree {
    return readTree(this.#locals.values(), encoding, encoding);
  }

  asSandboxError(encoding: TextEncoding): SandboxError {
    const { code, message, place, frames, pid } = this;
    const stack = frames.map((frame) => frame.place);
    return { code, message: decode(message, encoding), place, stack, locals: this.locals(encoding), pid };
  }

  asMError(encoding: TextEncoding): MError {
    const [{ code, place }, text] = [this, decode(this.message, encoding)];
    const parts = { code, number: this.#number, ecode: this.#ecode, text, message: text };
    const error = Object.assign(new MError('SETECODE'), parts);
    if (place) error.withHint(`at ${place}`);
    Error.captureStackTrace(error);
    return error;
  }
}
