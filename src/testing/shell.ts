// One lasting M process, in which a test runs code step by step.

import { checkString, wrongType } from '../runtime/arguments.js';
import { decode, readOptions, type Decoded, type Encoding, type ReadOptions, type TextEncoding } from './bytes.js';
import { checkNames } from './checks.js';
import { Invocation, type Argument, type Printed } from './invocation.js';
import { checkLocal, Question } from './question.js';
import { StartedProcess } from './running.js';
import type { Session } from './session.js';
import { isTree, type GlobalTree, type MValue } from './tree.js';
import { Queue, type Limits } from './waiting.js';
import type { Workplace } from './workplace.js';

export interface CodeOptions<As extends Encoding = TextEncoding> extends ReadOptions<As> {
  /** Locals that are set first, so that values need not be written into the code. An object is an array. */
  readonly variables?: Readonly<Record<string, MValue | GlobalTree<MValue>>> | undefined;
}

/** Its locals, devices and LOCKs last from one step to the next, also after an M error, which rejects with an MError. */
export class Shell extends StartedProcess {
  readonly #place: Workplace;
  readonly #session: Session;
  readonly #queue = new Queue();
  readonly #encoding: TextEncoding | undefined;

  /** @internal */
  constructor(place: Workplace, session: Session, encoding: TextEncoding | undefined) {
    super(place, session.child);
    this.#place = place;
    this.#session = session;
    this.#encoding = encoding;
  }

  /** Runs commands, and gives what they printed. Several lines are run in turn, each as by XECUTE. */
  async exec<As extends Encoding = TextEncoding>(code: string, options: CodeOptions<As> = {}): Promise<Decoded<As>> {
    const [variables, encoding, limits] = this.#options(options, this.#encoding);
    const lines = checkString('The code', code).split(/\r?\n/);
    const steps = lines.map((line) => this.#question((q) => `xecute "kill %zsq "_${q.value('The code', line.trim())}`));
    return decode((await this.#run([...variables, ...steps], code, limits)).stdout, encoding);
  }

  /** Gives the value of an expression. */
  async eval<As extends Encoding = TextEncoding>(code: string, options: CodeOptions<As> = {}): Promise<Decoded<As>> {
    const [variables, encoding, limits] = this.#options(options);
    const step = this.#question((q) => {
      const expression = q.value('The expression', checkString('The expression', code).trim());
      return `new %zsvalue xecute "kill %zsq set %zsvalue=("_${expression}_")" do add(%zsvalue)`;
    });
    return decode((await this.#run([...variables, step], code, limits)).results[0]!, encoding);
  }

  /** Calls an extrinsic function, and gives its value. */
  async call<As extends Encoding = TextEncoding>(
    entry: string,
    args: readonly Argument[] = [],
    options: ReadOptions<As> = {},
  ): Promise<Decoded<As>> {
    const [encoding, limits] = readOptions(options, this.#place.encoding);
    const invocation = new Invocation('call', entry, args, this.#place.encoding);
    return invocation.finish((await this.#run([invocation.question], entry, limits)).results, encoding);
  }

  /** Calls a subroutine, and gives what it printed. */
  async do<As extends Encoding = TextEncoding>(
    entry: string,
    args: readonly Argument[] = [],
    options: ReadOptions<As> = {},
  ): Promise<Printed<Decoded<As>>> {
    const [encoding, limits] = readOptions(options, this.#encoding ?? 'utf8');
    const invocation = new Invocation('do', entry, args, this.#place.encoding);
    const { results, stdout, stderr } = await this.#run([invocation.question], entry, limits);
    invocation.finish(results, options.encoding ?? this.#place.encoding);
    return { stdout: decode(stdout, encoding), stderr: decode(stderr, encoding) };
  }

  #question(compose: (question: Question) => string): Question {
    return new Question(this.#place.encoding, compose);
  }

  #options<As extends Encoding>(
    options: CodeOptions<As>,
    usual = this.#place.encoding,
  ): [variables: Question[], encoding: As, limits: Limits] {
    checkNames(options, ['variables', 'encoding', 'timeout', 'signal']);
    const { variables = {}, ...rest } = options;
    if (!isTree(variables)) throw wrongType('variables', 'an object', variables);
    const steps = Object.entries(variables).map(([name, value]) =>
      this.#question((q) => `kill ${checkLocal(name)} ${q.plant(name, `The variable ${name}`, value)}`),
    );
    return [steps, ...readOptions(rest, usual)];
  }

  async #run(steps: readonly Question[], what: string, limits: Limits): Promise<Printed & { results: string[] }> {
    const deadline = this.#place.deadline(limits);
    const awaitTurn = async (turn: Promise<void>): Promise<void> => {
      if (await deadline.allows(turn)) return;
      throw await this.#session.child.error(
        `was still at an earlier step than \`${what}\` after ${deadline.seconds} s`,
      );
    };
    const answer = await this.#queue.run(() => this.#session.ask(steps, `finish \`${what}\``, deadline), awaitTurn);
    if (answer.failure) throw this.#place.callError(answer.failure, answer.stdout + answer.stderr);
    return answer;
  }
}
