// A scratch folder and database in which a test runs M, on zsocket's host or on real GT.M.

import { writeFileSync } from 'node:fs';
import type { Environment } from '../index.js';
import { checkFunction, checkList } from '../runtime/arguments.js';
import { checkNames, checkPath, type Path } from './checks.js';
import type { Child } from './child.js';
import { hazardsIn, type SandboxHazard } from './evidence.js';
import { asExtract } from './extract.js';
import { ANSWER } from './mailbox.js';
import { takeAnswer, writeQuestion } from './messages.js';
import { isAlive } from './procfs.js';
import { checkEntry, checkGlobal, Question, type MValue } from './question.js';
import { StartedProcess } from './running.js';
import { readTree, type GlobalTree } from './tree.js';
import type { Limits } from './waiting.js';
import { Workplace, type SandboxOptions } from './workplace.js';

export interface StartOptions {
  /** For $ZCMDLINE. */
  readonly args?: readonly string[] | undefined;
  /** What READ gets from the principal device. */
  readonly input?: string | Uint8Array | undefined;
  /** Added to the sandbox's environment. */
  readonly env?: Environment | undefined;
  readonly cwd?: Path | undefined;
  /** Of the output. Default: "utf8". */
  readonly encoding?: 'utf8' | 'latin1' | undefined;
  /** Is given the output as it comes. */
  readonly onOutput?: ((text: string, stream: 'stdout' | 'stderr') => void) | undefined;
  /** Stops the process and its JOBs. */
  readonly signal?: AbortSignal | undefined;
}

export async function createSandbox(options: SandboxOptions = {}): Promise<Sandbox> {
  const place = new Workplace(options);
  try {
    place.onAbort(options.signal, () => place.dispose());
    await place.setUp({ signal: options.signal });
    return new Sandbox(place);
  } catch (error) {
    await place.dispose();
    throw error;
  }
}

export class Sandbox implements AsyncDisposable {
  /** The scratch folder, which is the working folder unless `cwd` names another. */
  readonly folder: string;
  readonly #place: Workplace;
  /** The process that gets and sets globals, so that each of those need not start one. */
  #clerk: Child | undefined;

  /** @internal */
  constructor(place: Workplace) {
    this.folder = place.scratch.folder;
    this.#place = place;
  }

  async set(global: string, subscripts: readonly MValue[], value: MValue, limits: Limits = {}): Promise<void> {
    await this.#askClerk((q) => `set ${q.global(global, subscripts)}=${q.value('The value', value)}`, limits);
  }

  /** Undefined if the node has no value. */
  async get(global: string, subscripts: readonly MValue[] = [], limits: Limits = {}): Promise<string | undefined> {
    const compose = (node: string): string => `if $data(${node})#2 do add(${node})`;
    const [value] = await this.#askClerk((q) => compose(q.global(global, subscripts)), limits);
    return value;
  }

  /** Removes a node and all below it. */
  async kill(global: string, subscripts: readonly MValue[] = [], limits: Limits = {}): Promise<void> {
    await this.#askClerk((q) => `kill ${q.global(global, subscripts)}`, limits);
  }

  /** A node and all below it, as an object. */
  async subtree(global: string, subscripts: readonly MValue[] = [], limits: Limits = {}): Promise<GlobalTree> {
    const compose = (q: Question): string => `do tree("${checkGlobal(global)}","${q.subscripts(subscripts)}",0)`;
    return readTree(await this.#askClerk(compose, limits));
  }

  /** Loads a ZWR file: what MUPIP EXTRACT writes, or only the lines that ZWRITE prints. */
  async load(file: Path, limits: Limits = {}): Promise<void> {
    const place = this.#place;
    place.checkInUse();
    const path = checkPath('The file', file);
    const extract = asExtract(path, place.strings.areText);
    if (!extract) return;
    const copy = place.scratch.newPath('load');
    writeFileSync(copy, extract.text, 'latin1');
    const child = await place.run('MUPIP LOAD', [...place.host.mupip, 'load', '-format=zwr', copy], {}, limits);
    const { status, stdout, stderr } = child.exit!;
    // GT.M ends with status 0 after some of the lines that it refuses.
    const record = /(?:Error loading|Format error in) record number: (\d+)/.exec(stdout + stderr)?.[1];
    if (record) throw child.endedError(`at line ${Number(record) - extract.shift} of ${path}`);
    if (status !== 0) throw child.endedError(`on ${path}`);
  }

  /** Calls an extrinsic function in a new process, and gives its value. An M error rejects with an MError. */
  call(entry: string, args: readonly (MValue | undefined)[] = [], limits: Limits = {}): Promise<string> {
    return this.#invoke('set %zresult=$$', entry, args, limits);
  }

  /** The same for a subroutine, which gives no value. */
  async do(entry: string, args: readonly (MValue | undefined)[] = [], limits: Limits = {}): Promise<void> {
    await this.#invoke('do ', entry, args, limits);
  }

  /** Starts "routine" or "label^routine" in a new process, and does not wait for it. */
  // eslint-disable-next-line @typescript-eslint/require-await -- a wrong argument rejects, as in the other methods
  async start(entry: string, options: StartOptions = {}): Promise<StartedProcess> {
    checkNames(options, ['args', 'input', 'env', 'cwd', 'encoding', 'onOutput', 'signal']);
    const { args = [], signal, ...rest } = options;
    if (rest.onOutput !== undefined) checkFunction('onOutput', rest.onOutput);
    const place = this.#place;
    const command = [...place.host.run, checkEntry(entry), ...checkList('args', args)] as const;
    let child: Child | undefined = undefined;
    place.onAbort(signal, () => child?.stop());
    child = place.start(entry, command, rest);
    return new StartedProcess(place, child);
  }

  /** The hazards that its processes and their JOBs have met so far, in order. A real host reports none. */
  hazards(): SandboxHazard[] {
    this.#place.checkInUse();
    return hazardsIn(this.folder);
  }

  /** Ends every process that was started in the sandbox, and removes its folder and database. */
  dispose(): Promise<void> {
    return this.#place.dispose();
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.dispose();
  }

  async #invoke(how: string, entry: string, args: readonly (MValue | undefined)[], limits: Limits): Promise<string> {
    const place = this.#place;
    place.checkInUse();
    const question = new Question(place.strings, (q) => {
      const actuals = q.actuals(args);
      return `${how}${checkEntry(entry)}${actuals && `(${actuals})`}`;
    });
    const path = place.scratch.newPath('call');
    writeQuestion(path, `${path}.answer`, question);
    const child = await place.run(entry, [...place.host.run, 'call^%zsocket'], { env: { ZSOCKET_CALL: path } }, limits);
    const [result] = takeAnswer(`${path}.answer`, place.strings) ?? [];
    if (result === undefined) throw child.endedError('before it returned');
    return result;
  }

  async #askClerk(compose: (question: Question) => string, limits: Limits): Promise<string[]> {
    const place = this.#place;
    place.checkInUse();
    const question = new Question(place.strings, compose);
    if (!this.#clerk || !isAlive(this.#clerk.id)) {
      const env = { gtm_zinterrupt: ANSWER, ydb_zinterrupt: undefined };
      this.#clerk = place.start('The process for globals', [...place.host.run, 'idle^%zsocket'], { env });
    }
    const clerk = this.#clerk;
    const answer = await place.mailboxOf(clerk.id).ask(question, limits, place.timeout);
    if (typeof answer !== 'string') return answer;
    // One that waits for another process's transaction must not go on to make the change later.
    await clerk.stop();
    place.checkInUse();
    if (answer === 'ended') throw clerk.endedError('before it answered');
    throw clerk.error(`did not answer within ${limits.timeout ?? place.timeout} s`);
  }
}
