// A scratch folder and database in which a test runs M, on zsocket's host or on a real one.

import { writeFileSync } from 'node:fs';
import type { DialectName, Environment } from '../index.js';
import { checkFunction, checkList } from '../runtime/arguments.js';
import { decode, readOptions, type Decoded, type Encoding, type ReadOptions, type TextEncoding } from './bytes.js';
import { checkNames, checkPath, type Path } from './checks.js';
import type { Child } from './child.js';
import { Clerk, type Wanted } from './clerk.js';
import { givenEnvironment } from './environment.js';
import type { SandboxHazard } from './evidence.js';
import { asExtract } from './extract.js';
import { Invocation, type Argument, type Printed } from './invocation.js';
import type { SandboxError } from './post-mortem.js';
import { checkEntry, Question } from './question.js';
import { report } from './report.js';
import { StartedProcess } from './running.js';
import { Session } from './session.js';
import { checkSettings, type SandboxOptions } from './settings.js';
import { Shell } from './shell.js';
import { readTree, type GlobalTree, type MValue } from './tree.js';
import type { Limits } from './waiting.js';
import { Workplace } from './workplace.js';

export interface ShellOptions {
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

export interface StartOptions extends ShellOptions {
  /** For $ZCMDLINE. */
  readonly args?: readonly string[] | undefined;
}

const PROCESS_OPTIONS = ['input', 'env', 'cwd', 'encoding', 'onOutput', 'signal'];

export async function createSandbox(options: SandboxOptions = {}): Promise<Sandbox> {
  const place = new Workplace(checkSettings(options));
  const limits = { signal: options.signal };
  try {
    place.onAbort(options.signal, () => place.dispose());
    place.makeFolders();
    await place.prepare(limits);
    const dialect = place.settings.dist === undefined ? place.settings.dialect : await realDialect(place, limits);
    place.children.clear();
    return new Sandbox(place, dialect);
  } catch (error) {
    await place.dispose();
    throw error;
  }
}

/** YottaDB's $ZVERSION is that of a GT.M, but only YottaDB has a $ZYRELEASE. */
async function realDialect(place: Workplace, limits: Limits): Promise<Sandbox['dialect']> {
  const [[version, release]] = await place.call('The host', new Question('latin1', () => 'do version'), limits);
  return release ? 'yottadb' : (`gtm-${/V(\d+\.\d+)/.exec(version!)?.[1]}` as Sandbox['dialect']);
}

export class Sandbox implements AsyncDisposable {
  /** The scratch folder, which is the working folder unless `cwd` names another. */
  readonly folder: string;
  /** The program that runs: a real host's own name, or the dialect of zsocket's host, if it has one. */
  readonly dialect: DialectName | `gtm-${number}.${number}` | undefined;
  readonly #place: Workplace;
  readonly #clerk: Clerk;

  /** @internal */
  constructor(place: Workplace, dialect: Sandbox['dialect']) {
    this.folder = place.scratch.folder;
    this.dialect = dialect;
    this.#place = place;
    this.#clerk = new Clerk(place);
  }

  async set(global: string, subscripts: readonly MValue[], value: MValue, limits: Limits = {}): Promise<void> {
    await this.#clerk.ask((q) => `set ${q.global(global, subscripts)}=${q.value('The value', value)}`, limits);
  }

  /** Undefined if the node has no value. */
  async get<As extends Encoding = TextEncoding>(
    global: string,
    subscripts: readonly MValue[] = [],
    options: ReadOptions<As> = {},
  ): Promise<Decoded<As> | undefined> {
    const [encoding, limits] = readOptions(options, this.#place.encoding);
    const bytes = await this.#clerk.get(global, subscripts, limits);
    return bytes === undefined ? undefined : decode(bytes, encoding);
  }

  /** Waits until the node has that value, or none if it is undefined, or one that a function accepts. Gives it. */
  async until<As extends Encoding = TextEncoding>(
    global: string,
    subscripts: readonly MValue[],
    wanted: Wanted<Decoded<As>>,
    options: ReadOptions<As> = {},
  ): Promise<Decoded<As> | undefined> {
    if (arguments.length < 3) throw new TypeError('until() takes a global, its subscripts, and a value or a function');
    return this.#clerk.until(global, subscripts, wanted, ...readOptions(options, this.#place.encoding));
  }

  /** Removes a node and all below it. */
  async kill(global: string, subscripts: readonly MValue[] = [], limits: Limits = {}): Promise<void> {
    await this.#clerk.ask((q) => `kill ${q.global(global, subscripts)}`, limits);
  }

  /** A node and all below it, as an object. */
  async subtree<As extends Encoding = TextEncoding>(
    global: string,
    subscripts: readonly MValue[] = [],
    options: ReadOptions<As> = {},
  ): Promise<GlobalTree<Decoded<As>>> {
    const [encoding, limits] = readOptions(options, this.#place.encoding);
    const results = await this.#clerk.ask((q) => `new t merge t=${q.global(global, subscripts)} do tree(.t)`, limits);
    return readTree(results.values(), encoding, this.#place.encoding);
  }

  /** Adds an object such as `subtree` gives: all of it, or after an error none. */
  async merge(
    global: string,
    subscripts: readonly MValue[],
    tree: GlobalTree<MValue>,
    limits: Limits = {},
  ): Promise<void> {
    const compose = (q: Question): string =>
      `new t ${q.plant('t', 'The tree', tree, true)} tstart ():serial merge ${q.global(global, subscripts)}=t tcommit`;
    await this.#clerk.ask(compose, limits);
  }

  /** Loads a ZWR file: what MUPIP EXTRACT writes, or only the lines that ZWRITE prints. */
  async load(file: Path, limits: Limits = {}): Promise<void> {
    const place = this.#place;
    place.checkInUse();
    const path = checkPath('The file', file);
    const extract = asExtract(path, place.settings.utf8);
    if (!extract) return;
    const copy = place.scratch.newPath('load');
    writeFileSync(copy, extract.text, 'latin1');
    const child = await place.run('MUPIP LOAD', [...place.host.mupip, 'load', '-format=zwr', copy], {}, limits);
    const { status, stdout, stderr } = child.exit!;
    place.unreported.add(child);
    // GT.M ends with status 0 after some of the lines that it refuses.
    const record = /(?:Error loading|Format error in) record number: (\d+)/.exec(stdout + stderr)?.[1];
    if (record) throw await child.endedError(`at line ${Number(record) - extract.shift} of ${path}`);
    if (status !== 0) throw await child.endedError(`on ${path}`);
  }

  /** Kills every global, and forgets the errors, hazards and ended conversations. Its processes run on. */
  async reset(limits: Limits = {}): Promise<void> {
    await this.#clerk.ask(() => 'new g set g="^%" for  kill @g set g=$order(@g) quit:g=""', limits);
    const unread = await this.#unreadError();
    this.#place.evidence.forget();
    if (unread) throw unread;
  }

  /** Calls an extrinsic function in a new process, and gives its value. An M error rejects with an MError. */
  async call<As extends Encoding = TextEncoding>(
    entry: string,
    args: readonly Argument[] = [],
    options: ReadOptions<As> = {},
  ): Promise<Decoded<As>> {
    const [encoding, limits] = readOptions(options, this.#place.encoding);
    const invocation = new Invocation('call', entry, args, this.#place.encoding);
    const [results] = await this.#place.call(entry, invocation.question, limits);
    return invocation.finish(results, encoding);
  }

  /** The same for a subroutine. It gives what was printed, which is read as UTF-8 unless `encoding` says otherwise. */
  async do<As extends Encoding = TextEncoding>(
    entry: string,
    args: readonly Argument[] = [],
    options: ReadOptions<As> = {},
  ): Promise<Printed<Decoded<As>>> {
    const [encoding, limits] = readOptions(options, 'utf8');
    const invocation = new Invocation('do', entry, args, this.#place.encoding);
    const [results, { stdout, stderr }] = await this.#place.call(entry, invocation.question, limits);
    invocation.finish(results, options.encoding ?? this.#place.encoding);
    return { stdout: decode(stdout.bytes(), encoding), stderr: decode(stderr.bytes(), encoding) };
  }

  /** Starts "routine" or "label^routine" in a new process, and does not wait for it. */
  // eslint-disable-next-line @typescript-eslint/require-await -- a wrong argument rejects, as in the other methods
  async start(entry: string, options: StartOptions = {}): Promise<StartedProcess> {
    checkNames(options, ['args', ...PROCESS_OPTIONS]);
    const { args = [], ...rest } = options;
    const place = this.#place;
    const command = [...place.host.run, checkEntry(entry), ...checkList('args', args)] as const;
    const { child } = this.#launch(rest, () => ({ child: place.start(entry, command, rest) }));
    // If it could not be started, each wait says so.
    child.closed.then(() => place.evidence.noteEnd(child)).catch(() => {});
    return new StartedProcess(place, child);
  }

  /** Starts a process that keeps its locals, devices and LOCKs from one step to the next. */
  async shell(options: ShellOptions = {}): Promise<Shell> {
    checkNames(options, PROCESS_OPTIONS);
    if ('gtm_chset' in givenEnvironment(options.env))
      throw new TypeError('A shell has the character set of its sandbox: give gtm_chset to createSandbox');
    const session = this.#launch(options, () => new Session(this.#place, 'The shell', options));
    await session.ask([new Question('latin1', () => '')], 'start', this.#place.deadline({}));
    return new Shell(this.#place, session, options.encoding);
  }

  /** The M errors that nothing handled, in its processes and their JOBs, in order. */
  // eslint-disable-next-line @typescript-eslint/require-await -- it is awaited like the other questions
  async errors(): Promise<SandboxError[]> {
    const { evidence, encoding } = this.#place;
    return evidence.readErrors().map((error) => error.asSandboxError(encoding));
  }

  /** The hazards that its processes and their JOBs have met so far, in order. A real host reports none. */
  hazards(): SandboxHazard[] {
    return this.#place.evidence.readHazards();
  }

  /** What the message of a failed wait says: where each process is, the errors and hazards, output and conversations. */
  report(): Promise<string> {
    return report(this.#place);
  }

  /** Ends every process and connection of the sandbox, and removes its folder and database. */
  async dispose(): Promise<void> {
    const unread = this.#unreadError();
    if (unread) await unread;
    await this.#place.dispose();
    if (unread) throw await unread;
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.dispose();
  }

  #launch<Started extends { child: Child }>({ onOutput, signal }: ShellOptions, start: () => Started): Started {
    if (onOutput !== undefined) checkFunction('onOutput', onOutput);
    let started: Started | undefined = undefined;
    this.#place.onAbort(signal, () => started?.child.stop());
    return (started = start());
  }

  /** What `failOnErrors` rejects with, once. */
  #unreadError(): Promise<Error> | undefined {
    const { evidence, settings } = this.#place;
    const { size } = evidence.collect().unread;
    if (!settings.failOnErrors || size === 0) return undefined;
    evidence.unread.clear();
    const [count, them] = size === 1 ? ['an error or a hazard', 'it'] : [`${size} errors or hazards`, 'them'];
    return this.#place.failure({
      headline: `M met ${count}, and the test did not read ${them} with errors() or hazards().`,
    });
  }
}
