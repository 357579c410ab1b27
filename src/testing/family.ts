// The processes that descend from one that a test started.
//
// A JOB leaves its parent and its session, so neither tells whose it is. But it inherits the environment, in which the
// first process is given a mark that no other has. A process that drops the mark still counts while its parent does.

import { procFile } from '../os/procfs.js';
import { isAlive, sendSignal, statusOf, type ProcessId } from './procfs.js';
import { Deadline, now } from './waiting.js';

/** Seconds that a process gets to close its files and database, and then to die. */
const [GRACE, LAST_WAIT] = [2, 10];
/** Seconds between two searches for new members while known ones live, since each reads all of /proc. */
const SEARCH_PAUSE = 0.01;

/** No process from before it is even looked at. */
export interface Moment {
  /** In ticks since boot. */
  readonly started: number;
  /** Lists at least those that have started since. */
  readonly newIds: () => number[];
}

export class Family {
  readonly #mark: string;
  readonly #since: Moment;
  #known: ProcessId[];
  #searchedAt = now();

  /** `mark` starts an entry of the environment. */
  constructor(mark: string, since: Moment, first?: ProcessId) {
    this.#mark = `\0${mark}`;
    this.#since = since;
    this.#known = first ? [first] : [];
  }

  /** Those that are alive, the oldest first. */
  members(): ProcessId[] {
    const candidates = this.#since
      .newIds()
      .flatMap((pid) => statusOf(pid) ?? [])
      .filter(({ started }) => started >= this.#since.started)
      .sort((a, b) => a.started - b.started);
    const members = new Map<number, ProcessId>();
    for (const candidate of candidates) {
      if (members.has(candidate.parent) || this.#recognises(candidate)) members.set(candidate.pid, candidate);
    }
    this.#searchedAt = now();
    return (this.#known = [...members.values()]);
  }

  /** For a wait that looks often. It may lack one that has only just started. */
  recentMembers(): ProcessId[] {
    return this.#isFresh ? this.#known.filter(isAlive) : this.members();
  }

  get #isFresh(): boolean {
    return now() - this.#searchedAt < SEARCH_PAUSE && this.#known.some(isAlive);
  }

  /** One look can miss a process that starts during it while its parent ends, so this takes two. */
  isGone(): boolean {
    return this.members().length === 0 && this.members().length === 0;
  }

  /** `parts` are families within this one, which may know members that have lost the mark. */
  async end(...parts: readonly Family[]): Promise<void> {
    this.#known.push(...parts.flatMap((part) => part.#known));
    if ((await this.#endBy('SIGTERM', GRACE)) || (await this.#endBy('SIGKILL', LAST_WAIT))) return;
    const pids = this.#known.filter(isAlive).map(({ pid }) => pid);
    throw new Error(`These processes of the test did not end, even by SIGKILL: ${pids.join(', ')}`);
  }

  #recognises({ pid, started }: ProcessId): boolean {
    if (this.#known.some((known) => known.pid === pid && known.started === started)) return true;
    return `\0${procFile(`${pid}/environ`)}`.includes(this.#mark);
  }

  /** Signals each member once, since a second SIGTERM makes GT.M skip its clean-up. */
  #endBy(signal: NodeJS.Signals, seconds: number): Promise<true | undefined> {
    const told = new Set<number>();
    return new Deadline({}, seconds).until(() => {
      if (told.size > 0 && this.#isFresh) return undefined;
      if (this.isGone()) return true;
      for (const member of this.#known.filter(({ pid }) => !told.has(pid))) {
        told.add(member.pid);
        sendSignal(member, signal);
      }
      return undefined;
    });
  }
}
