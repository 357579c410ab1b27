import { ERROR_TABLE, type ErrorRow, type Mnemonic } from './error-table.js';

/** One of GT.M's mnemonics, or "ENO" and an errno. */
export type ErrorCode = Mnemonic | `ENO${number}`;

// The low three bits of an error number are its severity.
export const SEVERITY_LETTERS = 'WSEIF???';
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

  /** `values` fill the placeholders of the message, in order. A system error takes its description. */
  constructor(code: ErrorCode, ...values: readonly (string | number)[]) {
    const [number, template, standardCode] = rowOf(code);
    const facility = isSystemCode(code) ? 'SYSTEM-E' : `GTM-${SEVERITY_LETTERS.charAt(number & 7)}`;
    super(`%${facility}-${code}, ${fill(template, values)}`);
    this.code = code;
    this.number = number;
    this.ecode = standardCode ? `,${standardCode},Z${number},` : `,Z${number},`;
    this.text = this.message;
  }

  /** Appends a secondary message: free text, another M error, or the system's. */
  because(reason: string | MError | { readonly errno: number; readonly description: string }): this {
    if (typeof reason === 'string') this.text += `,%GTM-I-TEXT, ${reason}`;
    else if (reason instanceof MError) this.text += `,${reason.text}`;
    else this.text += `,%SYSTEM-E-ENO${reason.errno}, ${reason.description}`;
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

const isSystemCode = (code: ErrorCode): code is `ENO${number}` => /^ENO\d+$/.test(code);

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
