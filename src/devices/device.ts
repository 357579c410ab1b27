// What the runtime asks of a device. The SOCKET device is one; a host supplies its own files and terminals.

import type { Format } from '../common/format.js';
import type { DeviceParameter } from './parameters.js';
import type { Outcome } from './steps.js';

export { Format } from '../common/format.js';

/** What $ZA holds after a failure. */
export const ZA_ERROR = 9;

/** The special variables that each device keeps. */
export class DeviceStatus {
  x = 0;
  y = 0;
  key = '';
  zb = '';
  za = 0;
  zeof = false;
  /** $DEVICE: "0" or "" when all is well, else "1," and the reason. */
  device = '0';
}

export interface ReadRequest {
  /** The most characters to return, as in READ x#length. */
  readonly length?: number | undefined;
  /** Whether this is READ *x, to which a line end is a character like any other. */
  readonly character?: boolean;
  /** Whether a character is a UTF-8 sequence rather than a byte. Only a device that `wantsLayout` is told. */
  readonly utf8?: boolean;
  /** In seconds. */
  readonly timeout?: number | undefined;
}

export interface ReadResult {
  readonly text: string;
  readonly timedOut: boolean;
}

/** What WRITE /mnemonic does on a device. It gets the arguments, and may return a value for the host. */
export type Mnemonic = (values: readonly MnemonicValue[]) => Outcome<MnemonicValue | void>;
/** Undefined is an argument that was left out. */
export type MnemonicValue = string | number | undefined;

/** A device's strings are always bytes, one per code unit: UTF-8 bytes when `utf8` is true. */
export interface Device {
  readonly status: DeviceStatus;
  /** Whether its data is UTF-8 text rather than plain bytes. */
  readonly utf8?: { readonly input: boolean; readonly output: boolean };
  /**
   * Asks the runtime to keep $X and $Y, and to obey WIDTH, LENGTH, WRAP and FILTER. `write` then gets text only.
   * A READ that leaves a terminator in `status.zb` starts a new line.
   */
  readonly wantsLayout?: boolean;
  /** Its control mnemonics, by their names in upper case. */
  readonly mnemonics?: Readonly<Record<string, Mnemonic>>;
  /** Whether any other mnemonic does nothing, as on GT.M's files and terminals, rather than raise INVCTLMNE. */
  readonly ignoresMnemonics?: boolean;
  read(request: ReadRequest): Outcome<ReadResult>;
  /** Gets all the arguments of one WRITE. */
  write(items: readonly (string | Format)[]): Outcome<void>;
  /** USE with deviceparameters, or OPEN of the device while it is open. */
  use?(parameters: readonly DeviceParameter[]): Outcome<void>;
  close?(parameters: readonly DeviceParameter[]): void;
  /** $ZKEY */
  zkey?(): string;
  /** Its lines of ZSHOW "D". The first follows the device's name and "OPEN". */
  show?(): string[];
  /** Keeps it out of ZSHOW "D", as GT.M does with the STDERR of a PIPE. */
  readonly isUnlisted?: boolean;
}
