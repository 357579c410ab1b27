// The processes that one which starts JOBs keeps ready, since Node takes a long time to start.
//
// Its first JOB starts a new Node, and so does the spare for its second. A process that has started two is likely a
// server, and gets a template, which forks all further spares. It keeps as many of those as it has lately started JOBs.

import { closeSync, openSync } from 'node:fs';
import { orElse } from '../../common/or-else.js';
import { encodeUtf8 } from '../../common/text.js';
import { readEnvironment } from '../../os/environment.js';
import { canFork } from '../../os/fork.js';
import { createSocketPair } from '../../os/processes.js';
import {
  assign,
  greetsWithin,
  keepsSpares,
  requestCopy,
  spareWords,
  type Answer,
  type Assignment,
} from '../../os/spare-link.js';
import { Child } from './children.js';

interface Spare {
  readonly socket: number;
  /** A copy is the template's child, and not ours. */
  readonly child?: Child;
}

const MOST_SPARES = 4;
/** In milliseconds: about as long as a new Node may take. */
const LATELY = 100;
/** In seconds. A Node that cannot make its threads, as at the limit on processes, waits for ever. */
const PATIENCE = 30;
/** Node would spend most of its start on reading these certificates, and zsocket's TLS never uses them. */
const SLOW_VARIABLE = 'NODE_EXTRA_CA_CERTS=';

function startNode(isTemplate = false): Spare {
  const [socket, theirs] = createSocketPair();
  let nothing;
  try {
    nothing = openSync('/dev/null', 'r+');
    const child = new Child({
      file: encodeUtf8(process.execPath),
      words: ['node', ...spareWords(process.argv[1]!, isTemplate)].map(encodeUtf8),
      descriptors: [nothing, nothing, nothing, theirs],
      environment: readEnvironment().filter((entry) => !entry.startsWith(SLOW_VARIABLE)),
      isDetached: true,
    });
    return { socket, child };
  } catch (error) {
    closeSync(socket);
    throw error;
  } finally {
    closeSync(theirs);
    if (nothing !== undefined) closeSync(nothing);
  }
}

function dismiss({ socket, child }: Spare): void {
  closeSync(socket);
  child?.kill();
}

export class Spares {
  /** The oldest first. */
  readonly #kept: Spare[] = [];
  #template: Spare | undefined;
  /** When the last few JOBs were started. */
  #times: number[] = [];

  /** Undefined if the new process ended before it answered, or never began. */
  start(assignment: Assignment<unknown>): { pid: number; answer: Answer } | undefined {
    const kept = this.#kept.shift();
    const spare = kept ?? startNode();
    const started = greetsWithin(spare.socket, PATIENCE) ? assign(spare.socket, assignment) : void dismiss(spare);
    // Someone has killed the spare or its template. It ran none of the order, so a new Node can.
    if (!started && kept) {
      this.close();
      return this.start(assignment);
    }
    // This JOB needs no spare, and the next will report what is wrong.
    if (started) orElse(undefined, () => this.#refill());
    return started;
  }

  close(): void {
    this.#kept.splice(0).forEach(dismiss);
    if (this.#template) dismiss(this.#template);
    this.#template = undefined;
  }

  #refill(): void {
    if (!keepsSpares(process.env)) return;
    const [now, isFirst] = [performance.now(), this.#times.length === 0];
    this.#times = [now, ...this.#times.filter((time) => now - time < LATELY)].slice(0, MOST_SPARES);
    const template = isFirst || !canFork(process.env) ? undefined : (this.#template ??= startNode(true));
    while (this.#kept.length < this.#times.length)
      this.#kept.push(template ? { socket: requestCopy(template.socket, false) } : startNode());
  }
}
