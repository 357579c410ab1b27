// The socket between a spare and the process that asked for it. A spare is a process that has been started ahead.
//
// The spare greets with its id, and waits for an assignment. That brings its streams, folder and environment, and an
// order of which this file knows nothing; the spare answers when it has begun. A template is never assigned: each request
// brings it the socket for a new spare, which it forks. If its socket closes, a spare or a template ends.

import { closeSync, readSync, writeFileSync } from 'node:fs';
import type { Environment } from '../common/environment.js';
import { TEMPLATE_FLAGS } from '../common/template-flags.js';
import { POLLIN } from './constants.js';
import { closeDescriptor, own } from './descriptors.js';
import { createSocketPair } from './processes.js';
import { poll } from './readiness.js';
import { receiveDescriptors, sendDescriptors } from './rights.js';

export interface Assignment<Order> {
  /** Standard input, output and error, and then the folder. */
  readonly descriptors: readonly number[];
  /** NAME=value, in bytes. Of two with one name, the later counts. */
  readonly environment: readonly string[];
  /** Anything that JSON can carry. */
  readonly order: Order;
}

export interface CopyRequest {
  /** The new spare's end of its socket. */
  readonly descriptors: readonly number[];
  /** Whether the template is to write a line "id status signal" when the copy ends. */
  readonly tellsEnd: boolean;
}

type Request = Assignment<unknown> | CopyRequest;
export type Answer = 'started' | 'refused';

/** The descriptor of the socket in a spare. */
export const LINK_FD = 3;
/** Of a request's size, a greeting and an answer. */
const FIELD_WIDTH = 10;
const SHORT = 100;
const PEER_IS_GONE = ['EPIPE', 'ECONNRESET'];

export const keepsSpares = ({ ZSOCKET_SPARE = '' }: Environment): boolean =>
  !/^(?:0|n|no|f|false|off)$/i.test(ZSOCKET_SPARE);

/** What follows "node". */
export const spareWords = (bin: string, isTemplate: boolean): string[] => [
  ...(isTemplate ? TEMPLATE_FLAGS : []),
  bin,
  'spare',
];

/** Undefined if the process at the other end of the socket has ended. */
function unlessGone<Result>(talk: () => Result): Result | undefined {
  try {
    return talk();
  } catch (error) {
    if (PEER_IS_GONE.includes((error as NodeJS.ErrnoException).code ?? '')) return undefined;
    throw error;
  }
}

/** Undefined if the socket closes first. */
function readBytes(socket: number, count: number): Buffer | undefined {
  const bytes = Buffer.allocUnsafe(count);
  for (let size = 0, last; size < count; size += last)
    if (!(last = unlessGone(() => readSync(socket, bytes, size, count - size, null)))) return undefined;
  return bytes;
}

const field = (value: string | number): string => String(value).padStart(FIELD_WIDTH);
const readField = (socket: number): string | undefined => readBytes(socket, FIELD_WIDTH)?.toString().trim();

/** A short request goes whole, or if a template has long stopped reading, not at all. */
function send(socket: number, { descriptors, ...rest }: Request): void {
  const message = Buffer.from(JSON.stringify(rest));
  unlessGone(() => {
    const isTaken = sendDescriptors(socket, field(message.length) + message.toString('latin1', 0, SHORT), descriptors);
    if (isTaken && message.length > SHORT) writeFileSync(socket, message.subarray(SHORT));
  });
}

/** Returns the socket of the copy, which may not be there yet. If the template cannot make it, that closes. */
export function requestCopy(template: number, tellsEnd: boolean): number {
  const [ours, theirs] = createSocketPair();
  try {
    send(template, { descriptors: [theirs], tellsEnd });
    return own(ours);
  } catch (error) {
    closeDescriptor(ours);
    throw error;
  } finally {
    closeDescriptor(theirs);
  }
}

/** Whether a spare has greeted or ended within that many seconds. A test may have faked the other clocks. */
export function greetsWithin(socket: number, seconds: number): boolean {
  const end = process.uptime() + seconds;
  while (poll(socket, POLLIN, -1, (end - process.uptime()) * 1000) !== 'ready')
    if (process.uptime() >= end) return false;
  return true;
}

/** Waits for the answer, and closes the socket. Undefined if the spare ended without one. */
export function assign(socket: number, assignment: Assignment<unknown>): { pid: number; answer: Answer } | undefined {
  try {
    send(socket, assignment);
    const [pid, answer] = [Number(readField(socket)), readField(socket) as Answer | undefined];
    return answer && { pid, answer };
  } finally {
    closeDescriptor(socket);
  }
}

/** In a spare. It goes on even if nobody listens any more. */
export function tell(text: string | number): void {
  unlessGone(() => writeFileSync(LINK_FD, field(text)));
}

/** In a spare whose socket is readable. Undefined if that has closed. */
export function takeRequest<Kind extends Request>(socket = LINK_FD): Kind | undefined {
  const opening = unlessGone(() => receiveDescriptors(socket, FIELD_WIDTH));
  const message = opening?.bytes && readBytes(socket, Number(opening.bytes));
  return message ? { ...(JSON.parse(message.toString()) as Kind), descriptors: opening.descriptors } : undefined;
}

/** Gives an assignment as it would arrive, for practice. It must fit in a socket's buffer. */
export function sentToSelf<Order>(assignment: Assignment<Order>): Assignment<Order> {
  const ends = createSocketPair();
  try {
    send(ends[0], assignment);
    return takeRequest(ends[1])!;
  } finally {
    ends.forEach(closeDescriptor);
  }
}

export const hasRequest = (milliseconds: number): boolean => poll(LINK_FD, POLLIN, -1, milliseconds) === 'ready';

export function answer(word: Answer): void {
  tell(word);
  closeSync(LINK_FD);
}
