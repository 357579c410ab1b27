// What has gone wrong in a sandbox, and what was said in it. It is kept here, since the folder is gone by the time
// that anyone looks.

import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Hazard } from '../index.js';
import { orElse } from '../common/or-else.js';
import type { Child } from './child.js';
import { takeFields } from './messages.js';
import { PostMortem } from './post-mortem.js';
import type { ReportedFiles } from './reported-files.js';
import type { Conversation } from './transcript.js';

export interface SandboxHazard extends Hazard {
  /** Such as "serve+4^app", or "exit" for one that came as the process closed its devices. */
  readonly place: string;
  readonly pid: number;
}

const KEPT_CONVERSATIONS = 100;
/** No handler runs for a fatal error. FORCEDHALT is what a stop gives. */
const FATAL = /^%\w+-F-(?!FORCEDHALT).*/gm;
const CRASHES: readonly NodeJS.Signals[] = ['SIGABRT', 'SIGBUS', 'SIGFPE', 'SIGILL', 'SIGSEGV'];

export class Evidence {
  /** As of the last `collect`, in order. */
  readonly errors: PostMortem[] = [];
  readonly hazards: SandboxHazard[] = [];
  readonly conversations: Conversation[] = [];
  /** The errors and hazards that the test has not been given. */
  readonly unread = new Set<PostMortem | SandboxHazard>();
  readonly #folder: string;
  readonly #fatalMessages = new Set<string>();
  #hazardLines = 0;
  #isClosed = false;

  constructor(
    folder: string,
    readonly files: ReportedFiles,
  ) {
    this.#folder = folder;
  }

  /** Takes in what the processes have left: a file for each error, named by its time, and a line for each hazard. */
  collect(): this {
    if (this.#isClosed) return this;
    const folder = join(this.#folder, '.errors');
    for (const name of orElse([], () => readdirSync(folder)).sort()) {
      const fields = name.endsWith('.error') && takeFields(join(folder, name));
      if (fields) this.#add(this.errors, new PostMortem(fields));
    }
    for (const [name, bytes, time] of this.files.ofJobs('.mje')) {
      for (const message of bytes.match(FATAL) ?? []) {
        const pid = Number(/process (\d+)/.exec(message)?.[1] ?? 0);
        // Each JOB writes the file anew, so only its time tells two apart whose message names no process.
        const key = pid === 0 ? `${name} ${time} ${message}` : message;
        if (this.#fatalMessages.has(key)) continue;
        this.#fatalMessages.add(key);
        this.#add(this.errors, PostMortem.of(pid, message));
      }
    }
    // A last line with no end is still being written.
    const lines = orElse('', () => readFileSync(join(this.#folder, '.hazards'), 'utf8')).split('\n');
    for (const line of lines.slice(this.#hazardLines, -1)) {
      this.#add(this.hazards, JSON.parse(line) as SandboxHazard);
      this.#hazardLines++;
    }
    return this;
  }

  /** Collects for the last time. */
  close(): void {
    this.collect();
    this.files.freeze();
    this.#isClosed = true;
  }

  /** Gives them to the test. A hazard at the place of an error is only what that error would lead to. */
  readErrors(): PostMortem[] {
    const keyOf = ({ pid, place }: PostMortem | SandboxHazard): string => `${pid} ${place}`;
    const keys = new Set(this.collect().errors.map(keyOf));
    for (const item of this.unread) if (keys.has(keyOf(item))) this.unread.delete(item);
    return this.errors;
  }

  readHazards(): SandboxHazard[] {
    for (const hazard of this.collect().hazards) this.unread.delete(hazard);
    return [...this.hazards];
  }

  /** A process that could not begin, as for want of its routine, or that crashed, leaves no post-mortem. */
  noteEnd({ exit, id: { pid }, stderr }: Child): void {
    const { status, signal } = exit!;
    if (status === 0 || this.collect().errors.some((error) => error.pid === pid)) return;
    const [message] = /^%\w+-E-.*/.exec(stderr.bytes()) ?? stderr.bytes().match(FATAL) ?? [];
    if (message) this.#add(this.errors, PostMortem.of(pid, message));
    else if (signal && CRASHES.includes(signal))
      this.#add(this.errors, PostMortem.of(pid, `Killed by ${signal}`, signal));
  }

  follow(conversation: Conversation): void {
    if (this.conversations.includes(conversation)) return;
    if (this.conversations.push(conversation) > KEPT_CONVERSATIONS) this.conversations.shift();
  }

  forget(): void {
    this.collect().unread.clear();
    this.errors.length = this.hazards.length = 0;
    this.files.forget();
    const open = this.conversations.filter(({ isOver }) => !isOver);
    this.conversations.splice(0, Infinity, ...open);
  }

  #add<Item extends PostMortem | SandboxHazard>(list: Item[], item: Item): void {
    list.push(item);
    this.unread.add(item);
  }
}
