// One TLS session, as a machine between plain bytes and wire bytes. It does no I/O of its own: OpenSSL would block
// on the descriptor, whose flags another process may share.

import type { Dialect } from '../dialect/dialect.js';
import type { Pointer } from '../os/ffi.js';
import { bio, clearErrors, cString, derOf, idOf, itemsOf, OPENSSL, ssl, takeError, x509 } from '../os/openssl.js';
import type { Context } from './context.js';
import { VERIFY } from './flags.js';
import type { Group } from './parser.js';
import { policyFor, type Policy, type Role } from './policy.js';
import { protocolFailure, RESET, TlsFailure } from './reasons.js';
import { isAsStrict, sessionContext, type Profile } from './scopes.js';
import type { TlsStatus } from './status.js';
import { verifyCertificate } from './verification.js';

/** How a client is to be verified from a renegotiation on. */
interface Rules {
  readonly profile: Profile;
  readonly trust: Context;
  readonly layers: readonly Group[];
}

/** The most plain bytes in one record. */
const RECORD_SIZE = 16_384;
/** The most that is encrypted at a time. */
const CHUNK_SIZE = 3 * RECORD_SIZE;

// No call yields while it holds this block, so every session can share it.
const block = Buffer.allocUnsafeSlow(4 * RECORD_SIZE);

export class Session {
  readonly id: string | undefined;
  readonly dialect: Dialect;
  /** Set when the peer has said that it will send no more. */
  hasEnded = false;
  readonly #ssl: Pointer;
  readonly #fromPeer: Pointer;
  readonly #toPeer: Pointer;
  readonly #firstProfile: Profile;
  #policy: Policy;
  /** What the client had shown when new rules found it wanting: a certificate, or null for none. */
  #unfit: Pointer | null | undefined;

  constructor(
    readonly role: Role,
    context: Context,
    profile: Profile,
    /** The groups that its settings came from. */
    public layers: readonly Group[],
  ) {
    const label = role === 'server' ? sessionContext(profile) : undefined;
    const pointer = ssl.new(context.pointer);
    if (pointer === null) throw new TlsFailure(`Failed to obtain a new SSL object. Reason: ${takeError()}`);
    this.id = profile.id;
    this.#firstProfile = profile;
    this.dialect = context.dialect;
    this.#ssl = pointer;
    ssl.setBio(pointer, (this.#fromPeer = bio.new(bio.memory())), (this.#toPeer = bio.new(bio.memory())));
    this.#policy = this.#verifyAs(profile, 0);
    if (label) {
      this.#relabel(label);
      ssl.setAcceptState(pointer);
    } else this.#prepareClient(profile.serverName);
  }

  /** Whether a renegotiation has brought rules that the client has not met yet. */
  awaitsCertificate(): boolean {
    if (this.#unfit === undefined) return false;
    const isBusy = ssl.renegotiationPending(this.#ssl) !== 0 || ssl.inInit(this.#ssl) !== 0;
    if (isBusy || ssl.peerCertificate(this.#ssl) === this.#unfit) return true;
    this.#setUnfit(undefined);
    return false;
  }

  /** Takes bytes from the peer. None means that the connection has ended. */
  receive(bytes: Buffer, length: number): void {
    if (length > 0) bio.write(this.#fromPeer, bytes, length);
    else bio.control(this.#fromPeer, OPENSSL.BIO_SET_EOF_RETURN, 0, null);
  }

  /** The bytes that are waiting to go to the peer. */
  takeOutput(): string {
    return drain(this.#toPeer);
  }

  /** The bytes from the peer that OpenSSL has not come to. */
  takeInput(): string {
    return drain(this.#fromPeer);
  }

  /** Takes the first handshake on. Returns false while it needs more from the peer. */
  handshake(): boolean {
    if (!this.#advance()) return false;
    const pointer = this.#ssl;
    // GT.M has no error to report then, and describes an errno of 0.
    if (this.#policy.checksAfterwards && ssl.verifyResult(pointer) !== 0)
      throw this.#refusal(new TlsFailure('Success'));
    if (this.role === 'server' && this.#policy.usesLateRequest && this.isModern) {
      this.#ensure(ssl.requestCertificate(pointer));
      this.#advance();
    }
    return true;
  }

  /** Whether it is TLS 1.3. */
  get isModern(): boolean {
    return ssl.version(this.#ssl) === 'TLSv1.3';
  }

  /** OpenSSL's X509_V_ERR_ number for the peer's certificate, or 0. */
  get verifyResult(): number {
    return ssl.verifyResult(this.#ssl);
  }

  /** Gives `deliver` all that can be decrypted now, even if a failure follows it. */
  decrypt(deliver: (plain: string) => void): void {
    clearErrors();
    let filled = 0;
    let count;
    do {
      count = ssl.read(this.#ssl, block.subarray(filled), block.length - filled);
      filled += Math.max(count, 0);
      if (filled > 0 && (count <= 0 || filled === block.length || this.dialect.readsRecordByRecord)) {
        deliver(block.toString('latin1', 0, filled));
        filled = 0;
      }
    } while (count > 0);
    this.hasEnded = this.#stopped(count) === 'end';
  }

  /** Returns how many bytes it took, which is none while a handshake needs more from the peer. */
  encrypt(plain: string): number {
    clearErrors();
    const count = ssl.write(this.#ssl, block, block.write(plain.slice(0, CHUNK_SIZE), 'latin1'));
    if (count <= 0 && this.#stopped(count) === 'end') throw new TlsFailure(RESET);
    return Math.max(count, 0);
  }

  /** Asks for a new handshake, or on TLS 1.3 for new keys. */
  renegotiate(rules: Rules | undefined): void {
    const pointer = this.#ssl;
    const { isModern } = this;
    if (rules) this.#adopt(rules);
    clearErrors();
    if (isModern && this.awaitsCertificate()) this.#ensure(ssl.requestCertificate(pointer));
    else this.#ensure(isModern ? ssl.updateKeys(pointer, OPENSSL.KEY_UPDATE_REQUESTED) : ssl.renegotiate(pointer));
    this.#advance();
  }

  status(): TlsStatus {
    const pointer = this.#ssl;
    const session = ssl.session(pointer);
    const id = session === null ? '' : idOf(session).toString('hex').toUpperCase();
    return {
      role: this.role,
      id: this.id,
      protocol: ssl.version(pointer),
      cipher: ssl.cipherName(ssl.cipher(pointer)),
      options: Number(ssl.options(pointer)),
      verifyMode: this.#policy.reportedMode,
      secureRenegotiation: ssl.control(pointer, OPENSSL.CTRL_GET_RI_SUPPORT, 0, null) !== 0,
      renegotiations: ssl.control(pointer, OPENSSL.CTRL_GET_TOTAL_RENEGOTIATIONS, 0, null),
      sessionId: id || undefined,
      sessionExpires:
        session === null ? undefined : new Date((ssl.sessionTime(session) + ssl.sessionTimeout(session)) * 1000),
      ...(this.dialect.hidesUnverifiedSession && ssl.verifyResult(pointer) !== 0 && { isHidden: true }),
    };
  }

  /** Lets a client's handshake go on whatever the certificate. The function that it returns throws what would have stopped it. */
  deferVerification(): () => void {
    const { mode, checksAfterwards } = this.#policy;
    ssl.setVerify(this.#ssl, VERIFY.NONE, null);
    this.#policy = { ...this.#policy, checksAfterwards: false };
    return () => {
      const code = ssl.verifyResult(this.#ssl);
      if (code !== 0 && (mode !== VERIFY.NONE || checksAfterwards)) throw verificationFailure(code);
    };
  }

  /** A server names its signature algorithms only when it asks for a certificate. */
  wasAskedForCertificate(): boolean {
    return ssl.peerSignatureAlgorithms(this.#ssl, -1, null, null, null, null, null) > 0;
  }

  /** The certificates that a server has sent, in DER. */
  peerChain(): Buffer[] {
    return itemsOf(ssl.peerChain(this.#ssl)).map(derOf);
  }

  /** Queues the alert that says that no more will be sent. */
  sayGoodbye(): void {
    ssl.shutdown(this.#ssl);
    clearErrors();
  }

  free(): void {
    this.#setUnfit(undefined);
    ssl.free(this.#ssl);
  }

  #advance(): boolean {
    clearErrors();
    const result = ssl.handshake(this.#ssl);
    if (result !== 1 && this.#stopped(result) === 'end') throw new TlsFailure(RESET);
    if (result !== 1) return false;
    const peer = ssl.peerCertificate(this.#ssl);
    // With an anonymous cipher, OpenSSL has nothing to verify and so finds no fault.
    if (peer === null && this.#policy.needsCertificate)
      throw new TlsFailure('certificate verification error: the peer has no certificate');
    // A resumed session is not verified again, and its certificate may have run out since.
    const checksDate = peer !== null && this.role === 'server' && !this.dialect.resumesAnySession;
    if (checksDate && x509.compareWithNow(x509.notAfter(peer)) < 0) throw verificationFailure(OPENSSL.CERT_HAS_EXPIRED);
    return true;
  }

  /** `waived` has the bits of verify-mode that are reported, but not applied. */
  #verifyAs(profile: Profile, waived: number): Policy {
    const policy = policyFor(this.role, profile, this.dialect);
    ssl.setVerify(this.#ssl, policy.mode & ~waived, null);
    ssl.setVerifyDepth(this.#ssl, profile.verifyDepth);
    return policy;
  }

  #prepareClient(serverName: string | undefined): void {
    ssl.setConnectState(this.#ssl);
    ssl.allowLateRequest(this.#ssl, Number(this.#policy.usesLateRequest));
    if (serverName === undefined) return;
    const name = cString(serverName);
    const isAddress = /^[\d.]+$|:/.test(serverName);
    const isSet = name.length > 1 && ssl.setHost(this.#ssl, name) === 1;
    if (isSet && (isAddress || ssl.control(this.#ssl, OPENSSL.CTRL_SET_TLSEXT_HOSTNAME, 0, name) === 1)) return;
    clearErrors();
    this.free();
    throw new TlsFailure(`In TLSID: ${this.id} - invalid server-name value: ${serverName}`);
  }

  #adopt({ profile, trust, layers }: Rules): void {
    const { enforcesRenegotiation } = this.dialect;
    const label = sessionContext(profile);
    if (profile.caFile !== undefined) ssl.setCaNames(this.#ssl, trust.caNames(profile.caFile));
    const peer = ssl.peerCertificate(this.#ssl);
    const isFit = !enforcesRenegotiation || this.#isFit(peer, profile, trust);
    if (!enforcesRenegotiation && profile.sessionIdHex) this.#relabel(label);
    // With a label of its own, no session can be resumed under other rules than those that it was made under.
    if (enforcesRenegotiation && !(isFit && isAsStrict(profile, this.#firstProfile)))
      this.#relabel(Buffer.concat([Buffer.from(String(Math.random())), label]).subarray(0, 32));
    ssl.control(this.#ssl, OPENSSL.CTRL_SET_VERIFY_CERT_STORE, 1, trust.store);
    // A client that falls short must be asked again, though it was asked once before.
    const { needsCertificate } = this.#policy;
    this.#policy = { ...this.#verifyAs(profile, isFit ? 0 : VERIFY.CLIENT_ONCE), needsCertificate };
    this.#setUnfit(isFit ? undefined : peer);
    this.layers = layers;
  }

  #relabel(label: Buffer): void {
    ssl.setSessionContext(this.#ssl, label, label.length);
  }

  #isFit(peer: Pointer | null, { verifyMode, verifyDepth }: Profile, trust: Context): boolean {
    if (peer === null) return (verifyMode & VERIFY.FAIL_IF_NO_PEER_CERT) === 0;
    if (verifyMode === VERIFY.NONE) return true;
    return verifyCertificate(trust, peer, ssl.peerChain(this.#ssl), verifyDepth).code === 0;
  }

  /** The certificate is held, so that no later one can get its address. */
  #setUnfit(certificate: Pointer | null | undefined): void {
    if (certificate) x509.hold(certificate);
    if (this.#unfit) x509.free(this.#unfit);
    this.#unfit = certificate;
  }

  #ensure(result: number): void {
    if (result !== 1) throw protocolFailure(this.dialect, takeError());
  }

  /** Why a call made no progress. A failure is thrown. */
  #stopped(result: number): 'waiting' | 'end' {
    const kind = ssl.error(this.#ssl, result);
    if (kind === OPENSSL.ERROR_WANT_READ) return 'waiting';
    const reason = takeError();
    if (kind === OPENSSL.ERROR_ZERO_RETURN) return 'end';
    const failure = protocolFailure(this.dialect, reason);
    throw reason.includes('certificate verify failed') ? this.#refusal(failure) : failure;
  }

  /** Why the peer's certificate was refused. `vague` is for a side that does not name the cause. */
  #refusal(vague: TlsFailure): TlsFailure {
    const clear = verificationFailure(ssl.verifyResult(this.#ssl));
    return this.#policy.namesCause ? clear : new TlsFailure(vague.message, clear.message);
  }
}

function drain(source: Pointer): string {
  let bytes = '';
  for (let count = block.length; count === block.length;) {
    count = bio.read(source, block, block.length);
    if (count > 0) bytes += block.toString('latin1', 0, count);
  }
  return bytes;
}

const verificationFailure = (code: number): TlsFailure =>
  new TlsFailure(`certificate verification error: ${x509.errorText(code)}`);
