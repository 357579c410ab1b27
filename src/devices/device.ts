// What the runtime asks of a device. The SOCKET device is one; a host supplies its own files and terminals.

import type { DeviceParameter } from './parameters.js';
import type { Outcome } from './steps.js';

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

/** The arguments of WRITE that are not text. */
export type Format =
  | { readonly control: '!' | '#' }
  | { readonly control: '?'; readonly column: number }
  | { readonly control: '*'; readonly code: number };

export const Format = {
  /** WRITE ! */
  newline: { control: '!' } as Format,
  /** WRITE # */
  formFeed: { control: '#' } as Format,
  /** WRITE ?column */
  tab: (column: number): Format => ({ control: '?', column }),
  /** WRITE *code */
  character: (code: number): Format => ({ control: '*', code }),
} as const;

export interface ReadRequest {
  /** The most characters to return, as in READ x#length. */
  readonly length?: number | undefined;
  /** Whether this is READ *x, to which a line end is a character like any other. */
  readonly character?: boolean;
  /** In seconds. */
  readonly timeout?: number | undefined;
}

export interface ReadResult {
  readonly text: string;
  readonly timedOut: boolean;
}

/** A device's strings are always bytes, one per code unit: UTF-8 bytes when `utf8` is true. */
export interface Device {
  readonly status: DeviceStatus;
  /** Whether its data is UTF-8 text rather than plain bytes. */
  readonly utf8?: { readonly input: boolean; readonly output: boolean };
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
}
