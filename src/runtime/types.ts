// The arguments of the public API, as types.

import type { Environment } from '../common/environment.js';
import type { Device, Format } from '../devices/device.js';
import type { DeviceParameter } from '../devices/parameters.js';
import type { Outcome } from '../devices/steps.js';
import type { MError } from '../errors.js';

export interface RuntimeOptions {
  /** Where gtm_chset, gtm_max_sockets, gtmcrypt_config and the like are read. Default: `process.env`. */
  readonly env?: Environment;
  /** Default: gtm_chset, or else "M". */
  readonly chset?: 'M' | 'UTF-8';
  /** In UTF-8 mode, pass and get UTF-8 bytes rather than text, as an interpreter that holds bytes would. */
  readonly byteStrings?: boolean;
  /** The most sockets in one device. Default: gtm_max_sockets, or else 64. */
  readonly maxSockets?: number;
  /** $PRINCIPAL. Without it, READ and WRITE need a USE first. */
  readonly principal?: { readonly input: PrincipalSide; readonly output: PrincipalSide };
  /** Opens a device whose type is not "SOCKET". Undefined means that it timed out. */
  readonly openDevice?: (request: OpenRequest) => Outcome<Device | undefined>;
  /** Called just before an error is thrown by a device that has an EXCEPTION. */
  readonly onException?: (code: string, error: MError) => void;
  /** What may interrupt a blocking call while it waits. The call then resumes. */
  readonly interrupts?: Interrupts;
  /** Called after each OPEN, USE, CLOSE, READ and WRITE. */
  readonly trace?: (event: TraceEvent) => void;
}

export interface Interrupts {
  /** `handle` is called whenever this is readable. */
  readonly fd: number;
  /** `handle` is also called once `performance.now()` has reached this, and must then move it. */
  readonly deadline?: number;
  handle(): void;
}

/** A socket on its way from one process to another, with the input that was received and not yet read. */
export interface SocketInTransit {
  readonly fd: number;
  readonly unread?: string;
}

/** A device of the host's, or a socket. */
export type PrincipalSide = Device | SocketInTransit;

export interface OpenRequest {
  readonly name: string;
  readonly type: string;
  readonly parameters: readonly DeviceParameter[];
  readonly timeout: number | undefined;
}

export interface TraceEvent {
  /** The name of the method. */
  readonly operation: string;
  /** Its arguments, but for a password. */
  readonly arguments: readonly unknown[];
  readonly result?: unknown;
  readonly error?: unknown;
  /** The device that it acted on, with the $KEY and $DEVICE that it left there. */
  readonly io: string;
  readonly key: string;
  readonly device: string;
}

/** Deviceparameters as an M parser has them: in order, abbreviated or not. */
export type ParameterList = readonly (readonly [name: string, value?: string | number | undefined])[];

interface SocketParameters {
  /** "[host:]port:TCP" or "path:LOCAL" */
  readonly listen?: string;
  /** "host:port:TCP" or "path:LOCAL" */
  readonly connect?: string;
  /** On OPEN, the handle of the new socket. On USE, the socket to take from the pool. */
  readonly attach?: string;
  /** A list of delimiters; or M's form, in which ":" separates and "/" escapes; or false for none. */
  readonly delimiter?: readonly string[] | string | false;
  readonly ioerror?: 'TRAP' | 'NOTRAP';
  readonly exception?: string;
  /** In milliseconds. */
  readonly morereadtime?: number;
  /** As in "KEEPALIVE=1,KEEPIDLE=50". */
  readonly options?: string;
  readonly zbfsize?: number;
  readonly zibfsize?: number;
  readonly zdelay?: boolean;
  readonly zff?: string | false;
  readonly wrap?: boolean;
  readonly chset?: Chset;
  readonly ichset?: Chset;
  readonly ochset?: Chset;
}

export type Chset = 'M' | 'UTF-8' | 'UTF-16' | 'UTF-16BE' | 'UTF-16LE';

export interface OpenParameters extends SocketParameters {
  readonly newversion?: boolean;
  /** Permissions of a LOCAL listener's file: any of the letters R, W and X. */
  readonly owner?: string;
  readonly system?: string;
  readonly group?: string;
  readonly world?: string;
  /** "uid,gid" */
  readonly uic?: string;
}

export interface UseParameters extends SocketParameters {
  readonly socket?: string;
  readonly detach?: string;
  readonly width?: number;
  readonly length?: number;
  readonly filter?: 'CHARACTERS' | 'NOCHARACTERS' | 'ESCAPE' | 'NOESCAPE' | false;
  readonly flush?: boolean;
}

export interface CloseParameters {
  /** Closes this socket only. */
  readonly socket?: string;
  readonly destroy?: boolean;
  readonly delete?: boolean;
  readonly exception?: string;
}

export interface Timed {
  /** In seconds. An operation that is given one sets $TEST. */
  readonly timeout?: number | undefined;
}

export interface Abortable {
  readonly signal?: AbortSignal | undefined;
}

export interface OpenOptions extends Timed {
  /** The mnemonicspace. Default: "SOCKET". */
  readonly type?: string | undefined;
}

export interface ReadOptions extends Timed {
  /** The most characters to read. */
  readonly length?: number | undefined;
}

export interface WaitOptions extends Timed {
  /** "READ", "WRITE" or "READWRITE", which is the default. */
  readonly what?: string | undefined;
  /** Waits on this socket only. */
  readonly handle?: string | undefined;
}

export interface PassOptions extends Timed {
  /** The process that must be at the other end. */
  readonly pid?: number | undefined;
}

export interface AcceptOptions extends PassOptions {
  /** New handles for the sockets, in order. A gap keeps the sender's. */
  readonly handles?: readonly (string | undefined)[] | undefined;
}

export type BlockOption = 'OFF' | 'CLEAR' | 'COUNT' | 'SENT';

export type TlsAction = 'server' | 'client' | 'renegotiate';

export interface TlsOptions extends Timed {
  /** The tlsid: a section of the configuration file. */
  readonly id?: string | undefined;
  /** The obfuscated password of the key, in place of gtmtls_passwd_<id>. */
  readonly password?: string | undefined;
  /** Settings in the file's syntax, which are added to the section or make one. */
  readonly config?: string | undefined;
}

export type WriteItem = string | Uint8Array | Format;
