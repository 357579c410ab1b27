// The process of a JOB. Node takes a long time to start, so after its first JOB a process keeps the next one ready.
//
// A new process is always a spare: it has nothing of its parent but a socket, on which it says that it is ready and
// waits for an assignment. That brings its streams, folder and environment, and an order of which this file knows
// nothing. It answers when it is an M process and safe to signal. If the socket closes first, its parent has ended,
// and so does the spare.

import { closeSync, openSync, readSync, writeFileSync } from 'node:fs';
import { encodeUtf8 } from '../../common/text.js';
import { POLLIN } from '../../os/constants.js';
import { moveDescriptor } from '../../os/descriptors.js';
import { enterFolder, readEnvironment, replaceEnvironment, setCommandLine } from '../../os/environment.js';
import { createSocketPair } from '../../os/processes.js';
import { poll } from '../../os/readiness.js';
import { receiveDescriptors, sendDescriptors } from '../../os/rights.js';
import { Child } from './children.js';

export interface Assignment<Order> {
  /** Standard input, output and error, and then the folder. */
  readonly descriptors: readonly number[];
  /** NAME=value, over and above the parent's own variables. */
  readonly variables: readonly string[];
  /** Anything that JSON can carry. */
  readonly order: Order;
}

export type Answer = 'started' | 'refused';

const LONGEST_ANSWER = 7;
const PARENT_FD = 3;
/** An assignment opens with its size, in this many digits. */
const SIZE_DIGITS = 10;
/** Node would spend most of its start on reading these certificates, and zsocket's TLS never uses them. */
const SLOW_VARIABLE = 'NODE_EXTRA_CA_CERTS=';
const READY = '.';
const PEER_IS_GONE = ['EPIPE', 'ECONNRESET'];

const ownCommand = (word: string): string[] => ['node', process.argv[1]!, word];

const hasMessage = (socket: number): boolean => poll(socket, POLLIN, -1, 0) === 'ready';

/** Undefined if the process at the other end of the socket has ended. */
function unlessGone<Result>(talk: () => Result): Result | undefined {
  try {
    return talk();
  } catch (error) {
    if (PEER_IS_GONE.includes((error as NodeJS.ErrnoException).code ?? '')) return undefined;
    throw error;
  }
}

/** The parent's hold on a spare. */
class Spare {
  readonly child: Child;
  readonly #socket: number;

  constructor() {
    const [ours, theirs] = createSocketPair();
    let nothing;
    try {
      nothing = openSync('/dev/null', 'r+');
      this.child = new Child({
        file: encodeUtf8(process.execPath),
        words: ownCommand('spare').map(encodeUtf8),
        descriptors: [nothing, nothing, nothing, theirs],
        environment: readEnvironment().filter((entry) => !entry.startsWith(SLOW_VARIABLE)),
        isDetached: true,
      });
      this.#socket = ours;
    } catch (error) {
      closeSync(ours);
      throw error;
    } finally {
      closeSync(theirs);
      if (nothing !== undefined) closeSync(nothing);
    }
  }

  /** Undefined if the spare ended without an answer. `meanwhile` runs if it is still starting. */
  assign({ descriptors, variables, order }: Assignment<unknown>, meanwhile: () => void): Answer | undefined {
    try {
      return unlessGone(() => {
        const message = Buffer.from(JSON.stringify([[...readEnvironment(), ...variables], order]));
        sendDescriptors(this.#socket, String(message.length).padStart(SIZE_DIGITS), descriptors);
        writeFileSync(this.#socket, message);
        if (!hasMessage(this.#socket)) meanwhile();
        this.#receive(READY.length);
        return (this.#receive(LONGEST_ANSWER) as Answer | '') || undefined;
      });
    } finally {
      closeSync(this.#socket);
    }
  }

  #receive(most: number): string {
    const bytes = Buffer.allocUnsafe(most);
    return bytes.toString('latin1', 0, readSync(this.#socket, bytes));
  }

  dismiss(): void {
    closeSync(this.#socket);
    this.child.kill();
  }
}

export class Spares {
  #next: Spare | undefined;

  start(assignment: Assignment<unknown>): { pid: number; answer: Answer | undefined } {
    const kept = this.#next;
    this.#next = undefined;
    const spare = kept ?? new Spare();
    const answer = spare.assign(assignment, () => kept && this.#keepOne());
    // Someone has killed the spare. It ran none of the order, so another can.
    if (!answer && kept) {
      this.close();
      return this.start(assignment);
    }
    if (answer) this.#keepOne();
    return { pid: spare.child.pid, answer };
  }

  close(): void {
    this.#next?.dismiss();
    this.#next = undefined;
  }

  #keepOne(): void {
    if (/^(?:0|n|no|f|false|off)$/i.test(process.env.ZSOCKET_SPARE ?? '')) return;
    try {
      this.#next ??= new Spare();
    } catch {
      // This JOB needs no spare, and the next will report what is wrong.
    }
  }
}

/**
 * In a spare that has time: runs an M process that leaves no trace, since code is many times slower at its first run.
 * That process has /dev/null for its streams, and none of the variables that would lead it to a store or a file.
 */
export function rehearse(run: () => void): void {
  if (hasMessage(PARENT_FD)) return;
  replaceEnvironment(readEnvironment().filter((entry) => !/^(?:ZSOCKET_|gtm|ydb_)/.test(entry)));
  run();
}

/** In a spare: waits for the assignment and takes it up. Undefined if the parent has ended. */
export const awaitOrder = <Order>(): Order | undefined => unlessGone(takeAssignment<Order>);

function takeAssignment<Order>(): Order | undefined {
  writeFileSync(PARENT_FD, READY);
  let opening;
  while (!(opening = receiveDescriptors(PARENT_FD, SIZE_DIGITS))) poll(PARENT_FD, POLLIN, -1, Infinity);
  if (opening.bytes === '') return undefined;
  const message = Buffer.allocUnsafe(Number(opening.bytes));
  for (let size = 0, count; size < message.length; size += count) {
    count = readSync(PARENT_FD, message, size, message.length - size, null);
    if (count === 0) return undefined;
  }
  const [environment, order] = JSON.parse(message.toString()) as [string[], Order];
  const folder = opening.descriptors.pop()!;
  opening.descriptors.forEach(moveDescriptor);
  enterFolder(folder);
  closeSync(folder);
  replaceEnvironment(environment);
  setCommandLine(ownCommand('job').join(' '));
  return order;
}

/** A JOB goes on even if its parent has ended since. */
export function answerParent(answer: Answer): void {
  unlessGone(() => writeFileSync(PARENT_FD, answer));
  closeSync(PARENT_FD);
}
