import { ERROR_TABLE, type ErrorRow, type Mnemonic } from './error-table.js';

/** One of GT.M's mnemonics, or "ENO" and an errno. */
export type ErrorCode = Mnemonic | `ENO${number}`;

/** How a dialect words its messages. */
export interface Wording {
  readonly prefix: string;
  readonly renamed: Readonly<Partial<Record<ErrorCode, Mnemonic>>>;
  readonly reworded: Readonly<Partial<Record<ErrorCode, string>>>;
}

export const GTM_WORDING: Wording = { prefix: 'GTM', renamed: {}, reworded: {} };

/** One message of an error, as data. */
interface Part {
  readonly code: ErrorCode;
  readonly number: number;
  readonly values: readonly (string | number)[];
}

/** The errors that only YottaDB has are numbered from here, and always have its prefix. */
const FIRST_YOTTADB_NUMBER = 0x900 << 16;
// The low three bits of an error number are its severity.
const SEVERITY_LETTERS = 'WSEIF???';
const PLACEHOLDER = /!(?:AD|AZ|UL|SL|XL)/g;

/** An error as GT.M raises it. */
export class MError extends Error {
  override readonly name = 'MError';
  /** GT.M's mnemonic, such as "SOCKNOTFND". */
  readonly code: ErrorCode;
  /** GT.M's error number: the first piece of $ZSTATUS. */
  readonly number: number;
  /** What the error adds to $ECODE, such as ",M79,Z150377434,". */
  readonly ecode: string;
  /** GT.M's message, to the letter. `message` is this and the hint. */
  text: string;
  /** What GT.M does not say: the cause, or the fix. */
  hint?: string;
  /** What a READ had received before it failed. */
  partial?: string;
  readonly #parts: [Part, ...Part[]];
  #wording = GTM_WORDING;

  /** `values` fill the placeholders of the message, in order. A system error takes its description. */
  constructor(code: ErrorCode, ...values: readonly (string | number)[]) {
    const [number, , standardCode] = rowOf(code);
    const part = { code, number, values };
    super(messageOf(part, GTM_WORDING));
    this.#parts = [part];
    this.code = code;
    this.number = number;
    this.ecode = standardCode ? `,${standardCode},Z${number},` : `,Z${number},`;
    this.text = this.message;
  }

  /** $ZSTATUS for this error at a place in M code, such as "serve+2^echo". */
  zstatus(place: string): string {
    if (typeof place !== 'string') throw new TypeError(`The place must be a string, not ${typeof place}`);
    return `${this.number},${place},${this.text}`;
  }

  /** Appends a secondary message: free text, another M error, or the system's. */
  because(reason: string | MError | { readonly errno: number; readonly description: string }): this {
    let parts: Part[];
    if (reason instanceof MError) parts = reason.#parts;
    else if (typeof reason === 'string') parts = [{ code: 'TEXT', number: ERROR_TABLE.TEXT[0], values: [reason] }];
    else parts = [{ code: `ENO${reason.errno}`, number: reason.errno, values: [reason.description] }];
    this.#parts.push(...parts);
    for (const part of parts) this.text += `,${messageOf(part, this.#wording)}`;
    return this.#updateMessage();
  }

  /** @internal Puts it in a dialect's words, as it leaves the runtime or reaches an M program. */
  wordedIn(wording: Wording): this {
    if (wording === this.#wording) return this;
    this.#wording = wording;
    return Object.assign(this.#reword(), { code: wording.renamed[this.code] ?? this.code });
  }

  /** @internal The same error with the severity of another number, as ZMESSAGE can raise it. */
  withNumber(number: number): this {
    this.#parts[0] = { ...this.#parts[0], number };
    return Object.assign(this.#reword(), { number, ecode: this.ecode.replace(/Z\d+/, `Z${number}`) });
  }

  /** @internal The primary message, and then the secondary ones. */
  get messages(): string[] {
    return this.#parts.map((part) => messageOf(part, this.#wording));
  }

  /** @internal W, S, E, I or F. */
  get severity(): string {
    return severityOf(this.#parts[0]);
  }

  #reword(): this {
    this.text = this.messages.join(',');
    return this.#updateMessage();
  }

  withHint(hint: string): this {
    this.hint = hint;
    return this.#updateMessage();
  }

  withPartial(partial: string): this {
    this.partial = partial;
    return this;
  }

  #updateMessage(): this {
    this.message = this.hint === undefined ? this.text : `${this.text} (${this.hint})`;
    return this;
  }
}

const isSystemCode = (code: ErrorCode): code is `ENO${number}` => /^ENO-?\d+$/.test(code);

const severityOf = ({ code, number }: Part): string => (isSystemCode(code) ? 'E' : SEVERITY_LETTERS.charAt(number & 7));

function messageOf(part: Part, { prefix, renamed, reworded }: Wording): string {
  const { code, number, values } = part;
  const facility = isSystemCode(code) ? 'SYSTEM' : number >= FIRST_YOTTADB_NUMBER ? 'YDB' : prefix;
  return `%${facility}-${severityOf(part)}-${renamed[code] ?? code}, ${fill(reworded[code] ?? rowOf(code)[1], values)}`;
}

function rowOf(code: ErrorCode): ErrorRow {
  if (isSystemCode(code)) return [Number(code.slice(3)), '!AD'];
  if (!Object.hasOwn(ERROR_TABLE, code)) throw new TypeError(`${code} is not a known error mnemonic`);
  return ERROR_TABLE[code];
}

/** A placeholder without a value stays, as in $ZMESSAGE. */
function fill(template: string, values: readonly (string | number)[]): string {
  let next = 0;
  return template.replaceAll('!_', '\t').replace(PLACEHOLDER, (placeholder) => {
    const value = values[next++];
    if (value === undefined) return placeholder;
    return placeholder === '!XL' ? (Number(value) >>> 0).toString(16).toUpperCase().padStart(8, '0') : String(value);
  });
}
