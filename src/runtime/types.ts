// The arguments of the public API, as types.

import type { Environment } from '../common/environment.js';
import type { Device, Format, MnemonicValue } from '../devices/device.js';
import type { DeviceParameter, ParameterName } from '../devices/parameters.js';
import type { Outcome } from '../devices/steps.js';
import type { DialectName } from '../dialect/columns.js';
import type { Hazard } from '../dialect/hazards.js';
import type { MError } from '../errors.js';

export interface RuntimeOptions {
  /** Where gtm_chset, gtm_max_sockets, gtmcrypt_config and the like are read. Default: `process.env`. */
  readonly env?: Environment;
  /** The program to be, quirks and refusals included. Default: ZSOCKET_DIALECT, or else zsocket's own behaviour. */
  readonly dialect?: DialectName | undefined;
  /** Called where the real program would hang, crash, or lose or repeat data. With no dialect, that is V7.0-005. */
  readonly onHazard?: ((hazard: Hazard) => void) | undefined;
  /** Default: gtm_chset, or else "M". */
  readonly chset?: 'M' | 'UTF-8';
  /** In UTF-8 mode, pass and get UTF-8 bytes rather than text, as an interpreter that holds bytes would. */
  readonly byteStrings?: boolean;
  /** The most sockets in one device. Default: gtm_max_sockets, or else 64. */
  readonly maxSockets?: number;
  /** $PRINCIPAL. Without it, READ and WRITE need a USE first. Its `name` is "0" unless it is given. */
  readonly principal?: { readonly input: PrincipalSide; readonly output: PrincipalSide; readonly name?: string };
  /** Opens a device whose type is not "SOCKET". Undefined means that it timed out. */
  readonly openDevice?: (request: OpenRequest) => Outcome<Device | undefined>;
  /** Deviceparameters for the host's own devices, beside GT.M's, by their names. */
  readonly deviceParameters?: Readonly<Record<string, ParameterDefinition>>;
  /** Called with each new EXCEPTION before its device takes it. It may refuse the code by throwing an MError. */
  readonly checkException?: (code: string) => void;
  /** Called just before an error is thrown that goes to a device's EXCEPTION, as those of a WRITE /mnemonic do not. */
  readonly onException?: (code: string, error: MError) => void;
  /** What may interrupt a blocking call while it waits. The call then resumes. */
  readonly interrupts?: Interrupts;
  /** Called after each OPEN, USE, CLOSE, READ and WRITE. */
  readonly trace?: (event: TraceEvent) => void;
}

export interface ParameterDefinition {
  /** The commands that take it. */
  readonly commands: readonly ('OPEN' | 'USE' | 'CLOSE')[];
  /** The kind of its value, if it takes one. */
  readonly value?: 'text' | 'integer';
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
  /** The file of a LOCAL listener, in bytes. The process that gets the socket removes it when it closes the socket. */
  readonly path?: string | undefined;
}

/** A device of the host's, or a socket. */
export type PrincipalSide = Device | SocketInTransit;

export interface OpenRequest<Name extends string = ParameterName> {
  readonly name: string;
  readonly type: string;
  readonly parameters: readonly DeviceParameter<Name>[];
  readonly timeout: number | undefined;
}

export interface TraceEvent {
  /** The name of the method. A SOCKET device's mnemonic is the method that it stands for, even through `control`. */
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
  /** Adds a listener at "[host:]port:TCP" or "path:LOCAL". Port 0 takes a free port. */
  readonly listen?: string;
  /** Adds a connection to "host:port:TCP" or "path:LOCAL", trying until the timeout. */
  readonly connect?: string;
  /** On OPEN, the handle of the new socket. On USE, the socket to take from the pool. */
  readonly attach?: string;
  /** What ends a READ; WRITE ! sends the first. In a string, ":" separates them and "/" escapes. An array needs neither. */
  readonly delimiter?: readonly string[] | string | false;
  /** With "TRAP", a failure of the connection raises an error. With "NOTRAP", the default, it only sets $DEVICE. */
  readonly ioerror?: 'TRAP' | 'NOTRAP';
  /** M code to run at an error of the device. A `Runtime` runs no M, and gives the code to `onException`. */
  readonly exception?: string;
  /** The pause that ends a READ with neither delimiter nor length, in milliseconds up to 999. Default: 10. */
  readonly morereadtime?: number;
  /** Socket options, as in "KEEPALIVE=1,KEEPIDLE=50". */
  readonly options?: string;
  /** The size of GT.M's input buffer, in bytes. $ZSOCKET reports it, but zsocket always reads in large blocks. */
  readonly zbfsize?: number;
  /** The size of the kernel's receive buffer (SO_RCVBUF), in bytes. */
  readonly zibfsize?: number;
  /** Lets TCP hold small writes back and send them together (Nagle's algorithm). It is on by default. */
  readonly zdelay?: boolean;
  /** What WRITE # sends. By default it sends nothing. */
  readonly zff?: string | false;
  /** Puts the first delimiter into output each time that it passes WIDTH. It is on by default. */
  readonly wrap?: boolean;
  /** The encoding of input and output: M, UTF-8, UTF-16, UTF-16BE or UTF-16LE. It has an effect in UTF-8 mode only. */
  readonly chset?: Chset;
  /** The encoding of input, in UTF-8 mode. */
  readonly ichset?: Chset;
  /** The encoding of output, in UTF-8 mode. */
  readonly ochset?: Chset;
}

export type Chset = 'M' | 'UTF-8' | 'UTF-16' | 'UTF-16BE' | 'UTF-16LE';

export interface OpenParameters extends SocketParameters {
  /** Replaces a socket file that is already at a LOCAL listener's path. */
  readonly newversion?: boolean;
  /** The owner's permissions on a LOCAL listener's file: any of the letters R, W and X. */
  readonly owner?: string;
  /** Adds any of the letters R, W and X to the owner's permissions on a LOCAL listener's file. */
  readonly system?: string;
  /** The group's permissions on a LOCAL listener's file: any of the letters R, W and X. */
  readonly group?: string;
  /** Everyone else's permissions on a LOCAL listener's file: any of the letters R, W and X. */
  readonly world?: string;
  /** The owner of a LOCAL listener's file, as "uid,gid". */
  readonly uic?: string;
}

export interface UseParameters extends SocketParameters {
  /** The handle of the socket to make current. Choosing a listener accepts a connection that is waiting on it. */
  readonly socket?: string;
  /** The handle of a socket to move to the pool. */
  readonly detach?: string;
  /** The column at which output wraps. It turns WRAP on, and 0 turns it off. Default: 255. */
  readonly width?: number;
  /** The lines in a page, after which $Y starts again; 0 for no limit. Default: 66. */
  readonly length?: number;
  /** With "CHARACTERS", control characters move $X and $Y as on a terminal. With "ESCAPE", escape sequences take no room. */
  readonly filter?: 'CHARACTERS' | 'NOCHARACTERS' | 'ESCAPE' | 'NOESCAPE' | false;
  /** Sends pending output. It changes nothing here, since every WRITE is sent at once. */
  readonly flush?: boolean;
  /** On a socket $PRINCIPAL, makes SIGHUP (`hangUp()`) raise SOCKHANGUP. It is off unless gtm_hupenable is set. */
  readonly hupenable?: boolean;
}

export interface CloseParameters {
  /** The handle of the one socket to close; the device stays open. */
  readonly socket?: string;
  /** Forgets the device. Otherwise a closed SOCKET device keeps WIDTH, WRAP and the like for its next OPEN. */
  readonly destroy?: boolean;
  /** Removes a LOCAL listener's file, which CLOSE does without it too. */
  readonly delete?: boolean;
  /** New code for the errors of the device, this CLOSE included. */
  readonly exception?: string;
}

/** A number, or a string that is read as M reads it: "5abc" is 5, and "" is 0. */
export type Numeric = number | string;

export interface Timed {
  /** In seconds. An operation that is given one sets $TEST. */
  readonly timeout?: Numeric | undefined;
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
  readonly length?: Numeric | undefined;
}

export interface WaitOptions extends Timed {
  /** "READ", "WRITE" or "READWRITE", which is the default. */
  readonly what?: string | undefined;
  /** Waits on this socket only. */
  readonly handle?: string | undefined;
}

export interface PassOptions extends Timed {
  /** The process that must be at the other end. */
  readonly pid?: Numeric | undefined;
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

/** A variable that is passed by reference. Its `value` is undefined while it has none, and a result comes as a string. */
export interface Reference {
  value: MnemonicValue;
}

/** An argument of a WRITE /mnemonic: a value, a variable, or undefined where it was left out. */
export type MnemonicArgument = MnemonicValue | Reference;

/** A number is written as M writes it. */
export type WriteItem = string | number | Uint8Array | Format;
