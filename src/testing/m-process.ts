// A running M process of a sandbox, and the questions that it can be asked.

import type { DeviceDescription } from '../index.js';
import { checkString } from '../runtime/arguments.js';
import type { ZsocketKeyword } from '../runtime/keywords.js';
import { decode, readOptions, type Decoded, type Encoding, type ReadOptions, type TextEncoding } from './bytes.js';
import { KEYWORDS, readDescription } from './description.js';
import { PostMortem, readStack } from './post-mortem.js';
import type { ProcessId } from './procfs.js';
import { Question } from './question.js';
import { readTree, type GlobalTree } from './tree.js';
import type { Limits } from './waiting.js';
import type { Workplace } from './workplace.js';

/** Seconds. An answer takes milliseconds, so a test should not wait long to hear that none will come. */
const ANSWER_TIMEOUT = 5;

/** Its questions are answered inside it, by an interrupt that leaves its work undisturbed. */
export class MProcess {
  readonly pid: number;
  readonly #id: ProcessId;
  readonly #place: Workplace;

  /** @internal */
  constructor(place: Workplace, id: ProcessId) {
    this.pid = id.pid;
    this.#id = id;
    this.#place = place;
  }

  /** $ZSOCKET, with the arguments of `Runtime.zsocket`. */
  async zsocket(
    device: string | undefined,
    keyword: ZsocketKeyword,
    index?: string | number,
    detail?: string | number,
    limits: Limits = {},
  ): Promise<string> {
    const values = [device, checkString('The keyword', keyword), index, detail];
    const [result] = await this.#ask((q) => `do add($$zsocket(${q.actuals(values)}))`, 'SIGUSR1', limits);
    return decode(result!, this.#place.encoding);
  }

  /** Every keyword of every socket of a device at one moment, as `Runtime.describe` gives them. */
  async describe(device?: string, limits: Limits = {}): Promise<DeviceDescription> {
    const results = await this.#ask((q) => `do describe(${q.actuals([device, KEYWORDS.join()])})`, 'SIGUSR1', limits);
    return readDescription(results.map((result) => decode(result, this.#place.encoding)));
  }

  /** The places of its M stack now, innermost first, such as "serve+4^app". */
  async where(limits: Limits = {}): Promise<string[]> {
    const results = await this.#ask(() => 'do stack', this.#place.host.whereSignal, limits);
    return readStack(results.values()).map(({ place }) => place);
  }

  /** Its local variables now, by name. An array is an object, as in `subtree`. */
  async locals<As extends Encoding = TextEncoding>(options: ReadOptions<As> = {}): Promise<GlobalTree<Decoded<As>>> {
    const { encoding: usual, host } = this.#place;
    const [encoding, limits] = readOptions(options, usual);
    return readTree((await this.#ask(() => 'do locals', host.whereSignal, limits)).values(), encoding, usual);
  }

  /** @internal */
  protected endedError(): Promise<Error> {
    return this.#place.failure({ headline: `Process ${this.pid} ended before it answered.` });
  }

  async #ask(compose: (question: Question) => string, signal: NodeJS.Signals, limits: Limits): Promise<string[]> {
    const place = this.#place;
    const patience = Math.min(place.timeout, ANSWER_TIMEOUT);
    place.checkInUse();
    const answer = await place.mailboxOf(this.#id).ask(new Question(place.encoding, compose), signal, limits, patience);
    if (answer === 'ended') throw await this.endedError();
    if (answer === 'silent') {
      const advice =
        signal === 'SIGUSR1'
          ? 'If it sets $ZINTERRUPT, it must keep the code that was there, as in: ' +
            'set $zinterrupt="do mine^app "_$zinterrupt. '
          : '';
      const headline =
        `Process ${this.pid} did not answer an interrupt within ${limits.timeout ?? patience} s. ${advice}` +
        'Interrupts wait for ZSYSTEM, and on GT.M for a WRITE that is blocked.';
      throw await place.failure({ headline });
    }
    if (!answer.failure) return answer.results;
    const error = new PostMortem(answer.failure).asMError(place.encoding);
    if (error.code !== 'IONOTOPEN') throw error;
    throw error.withHint(`process ${this.pid} has no such device open; to ask one of its JOBs, use jobs()`);
  }
}
