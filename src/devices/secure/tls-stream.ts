// Carries a TLS session's bytes over a descriptor, without ever waiting.

import type { Input } from '../../common/input.js';
import { MAX_STRING_LENGTH } from '../../common/text.js';
import type { Hazards } from '../../dialect/hazards.js';
import { ECONNRESET, EPIPE, POLLIN, POLLOUT } from '../../os/constants.js';
import { SystemError } from '../../os/ffi.js';
import { receive, receiveWith, send } from '../../os/sockets.js';
import { RESET, TlsFailure } from '../../tls/reasons.js';
import type { Session } from '../../tls/session.js';
import type { Wait } from '../steps.js';

const NOT_SECURED = 'The TLS handshake has not succeeded, and the socket does not fall back to plaintext';
/** GT.M calls a clean end "Connection reset by peer", so a real reset has to say more. */
const CUT_SHORT = `${RESET} before the end of the TLS stream`;
/** A TLS record begins with one of these types. */
const [FIRST_RECORD_TYPE, LAST_RECORD_TYPE] = [20, 23];

export class TlsStream {
  /** Whether the first handshake has succeeded. Until it has, nothing can be read or written. */
  isSecured = false;
  /** Whether any byte has gone either way. */
  hasStarted = false;
  /** Whether the peer began with something else than TLS, or left without a word. Undefined until it has. */
  hasPlainPeer: boolean | undefined;
  /** Until when GT.M would hold back what was last written. */
  heldUntil = 0;
  /** The last WRITE that failed, with the number of its plain bytes. */
  failedWrite: { readonly reason: string; readonly size: number } | undefined;
  readonly #fd: number;
  readonly #input: Input;
  readonly #hazards: Hazards | undefined;
  /** Wire bytes that the kernel has not taken yet. */
  #backlog = '';
  /** What came from a client that has been asked for a certificate, until it shows one. */
  #withheld: string | undefined;
  #failure: Error | undefined;
  #writeNeedsInput = false;
  /** Whether a READ has found the end, in a dialect where the next one looks at the connection instead. */
  #isPastEnd = false;
  /** Whether every READ finds it even so. */
  #repeatsEnd = false;
  /** The sizes of the pieces in which the latest input was decrypted. */
  readonly #lastPieces: number[] = [];

  constructor(
    readonly session: Session,
    fd: number,
    input: Input,
    hazards?: Hazards,
  ) {
    this.#fd = fd;
    this.#input = input;
    this.#hazards = hazards;
  }

  get hasBacklog(): boolean {
    return this.#backlog !== '';
  }

  /** Whether a READ would find the end of the stream. */
  get hasEnded(): boolean {
    return !this.#isPastEnd && (this.session.hasEnded || this.#failure !== undefined);
  }

  /**
   * Whether all the unread input would lie inside GT.M's OpenSSL. It takes a record in steps of its buffer's size, and
   * knows of no more once a READ has ended on such a step.
   */
  hidesInput(bufferSize: number): boolean {
    const { length } = this.#input.unread;
    const taken = (this.#lastPieces.at(-1) ?? 0) - length;
    return length > 0 && taken > 0 && taken % bufferSize === 0;
  }

  /** Takes the handshake as far as it goes now. Returns true when it is done. */
  advanceHandshake(): boolean {
    if (this.#failure) throw this.#failure;
    try {
      while (!this.session.handshake()) {
        this.#flush();
        if (!this.#pull()) return false;
      }
    } catch (error) {
      throw this.#fail(error);
    }
    this.isSecured = true;
    this.#decrypt();
    return true;
  }

  /** Adds what has arrived to the input. A failure is thrown after the data that came before it. */
  fill(): 'data' | 'nothing' | 'end' {
    if (!this.isSecured) this.#refusePlaintext();
    if (this.#isPastEnd) return receive(this.#fd) === undefined ? 'nothing' : 'end';
    const before = this.#input.unread.length;
    this.absorb();
    if (this.#input.unread.length > before) return 'data';
    if (!this.hasEnded) return 'nothing';
    // Bytes that came after the end stay in GT.M's connection, and so its next READ does not wait either.
    this.#repeatsEnd ||= this.session.takeInput() !== '';
    this.#isPastEnd = this.session.dialect.findsTlsEndOnce && !this.#repeatsEnd;
    if (this.#failure) throw this.#failure;
    return 'end';
  }

  /** Like `fill`, but it keeps a failure for the next READ. */
  absorb(): void {
    if (!this.isSecured || this.hasEnded || this.#isPastEnd) return;
    try {
      if (this.hasBacklog) this.#flushQuietly();
      if (this.#pull()) this.#decrypt();
    } catch (error) {
      const isReset = error instanceof SystemError && error.errno === ECONNRESET;
      this.#fail(isReset && this.session.dialect.tellsResetFromGoodbye ? new TlsFailure(CUT_SHORT) : error);
    }
  }

  /** Encrypts and sends what it can, and returns the plain bytes that are left. */
  offer(plain: string): string {
    if (!this.isSecured) this.#refusePlaintext();
    try {
      return this.#send(plain);
    } catch (error) {
      // Once a session has ended, the real programs say so whatever a WRITE fails on.
      const isOver = this.session.hasEnded || this.#failure instanceof TlsFailure;
      const { dialect } = this.session;
      const failure = isOver && !dialect.explainsTlsFailures ? new TlsFailure(RESET, reasonOf(error)) : error;
      this.failedWrite = { reason: reasonOf(failure), size: plain.length };
      throw failure;
    }
  }

  /** Sends the request for a new handshake, which `start` makes. */
  renegotiate(start: (session: Session) => void): void {
    if (this.#hasUnread()) throw new TlsFailure('unread input');
    if (this.#failure) throw this.#failure;
    try {
      start(this.session);
    } finally {
      if (this.session.awaitsCertificate()) this.#withheld ??= '';
    }
    try {
      this.#flush();
    } catch (error) {
      // In the real programs the request stays in OpenSSL, and every READ fails to send it again.
      if (error instanceof SystemError && !this.session.dialect.explainsTlsFailures) {
        this.#failure = new SystemError('send', EPIPE);
        [this.#isPastEnd, this.#repeatsEnd] = [false, true];
      }
      throw error;
    }
  }

  /** The wait after which it can go on. Reading may need to write, and writing to read. */
  wait(purpose: 'read' | 'write', deadline: number): Wait {
    const needsInput = purpose === 'read' || this.#writeNeedsInput;
    return {
      fd: this.#fd,
      events: (needsInput ? POLLIN : 0) | (this.hasBacklog || !needsInput ? POLLOUT : 0),
      deadline,
    };
  }

  /** Returns the wire bytes that are still to be sent, which end with close_notify if the session was sound. */
  close(): string {
    const isSound = this.isSecured && !this.#failure;
    if (isSound) this.session.sayGoodbye();
    const last = isSound ? this.#backlog + this.session.takeOutput() : '';
    this.session.free();
    return last;
  }

  #send(plain: string): string {
    if (this.#writeNeedsInput) this.absorb();
    if (this.#failure) throw this.#failure;
    let rest = plain;
    this.#writeNeedsInput = false;
    if (this.hasBacklog) this.#flush();
    while (rest !== '' && !this.hasBacklog && !this.#writeNeedsInput) {
      const count = this.session.encrypt(rest);
      this.#writeNeedsInput = count === 0;
      rest = rest.slice(count);
      this.#flush();
    }
    if (this.#writeNeedsInput && this.#input.unread.length > 2 * MAX_STRING_LENGTH) {
      throw this.#fail(new TlsFailure('The peer goes on sending instead of finishing its handshake'));
    }
    return rest;
  }

  /** Whole records do not count in a dialect that would not have decrypted them yet. */
  #hasUnread(): boolean {
    let size = this.#input.unread.length;
    if (this.session.dialect.readsRecordByRecord)
      for (const piece of this.#lastPieces.toReversed()) if (size > 0) size -= piece;
    return size !== 0;
  }

  #refusePlaintext(): never {
    this.#hazards?.report('tls-then-plaintext');
    throw new TlsFailure(NOT_SECURED);
  }

  #pull(): boolean {
    const arrived = receiveWith(this.#fd, (block, count) => {
      this.hasPlainPeer ??= count === 0 || block[0]! < FIRST_RECORD_TYPE || block[0]! > LAST_RECORD_TYPE;
      this.session.receive(block, count);
    });
    this.hasStarted ||= arrived;
    return arrived;
  }

  #decrypt(): void {
    this.#lastPieces.length = 0;
    try {
      this.session.decrypt((plain) => {
        this.#lastPieces.push(plain.length);
        if (this.#withheld === undefined) this.#input.unread += plain;
        else this.#withheld += plain;
      });
      if (this.#withheld !== undefined) this.#release(this.#withheld);
      this.#flushQuietly();
    } catch (error) {
      this.#fail(error);
    }
  }

  #release(withheld: string): void {
    if (!this.session.awaitsCertificate()) {
      this.#input.unread += withheld;
      this.#withheld = undefined;
    } else if (withheld.length > MAX_STRING_LENGTH)
      throw new TlsFailure('The client goes on sending instead of showing a certificate');
  }

  #flush(): void {
    const bytes = this.#backlog + this.session.takeOutput();
    this.hasStarted ||= bytes !== '';
    this.#backlog = ''; // If the send throws, nothing is left to send again.
    this.#backlog = bytes.slice(send(this.#fd, bytes));
  }

  /** A peer that has gone may have left data behind, which must still be read. */
  #flushQuietly(): void {
    try {
      this.#flush();
    } catch (error) {
      if (!(error instanceof SystemError)) throw error;
    }
  }

  /** Ends the session for good, and sends the alert that says why. */
  #fail(error: unknown): Error {
    if (!(error instanceof TlsFailure || error instanceof SystemError)) throw error;
    this.hasStarted = true;
    this.#flushQuietly();
    return (this.#failure = error);
  }
}

/** Why a socket could not be read or written. Anything else is thrown on. */
export function reasonOf(error: unknown): string {
  if (error instanceof TlsFailure) return error.message;
  if (error instanceof SystemError) return error.description;
  throw error;
}
