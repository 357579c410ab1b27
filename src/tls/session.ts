// One TLS session, as a machine between plain bytes and wire bytes. It does no I/O of its own: OpenSSL would block
// on the descriptor, whose flags another process may share.

import { bytesAt, type Pointer } from '../os/ffi.js';
import { bio, clearErrors, cString, OPENSSL, ssl, takeError, x509 } from '../os/openssl.js';
import { caNames, type Context } from './context.js';
import { VERIFY } from './flags.js';
import type { Group } from './parser.js';
import { isAsStrict, sessionContext, TlsFailure, type Profile } from './scopes.js';
import type { TlsStatus } from './status.js';
import { certificatesIn, verifyCertificate } from './verification.js';

export type Role = 'server' | 'client';

/** How a client is to be verified from a renegotiation on. */
interface Rules {
  readonly profile: Profile;
  readonly trust: Context;
  readonly layers: readonly Group[];
}

/** GT.M calls a clean end "Connection reset by peer", so a real reset has to say more. */
export const CUT_SHORT = 'Connection reset by peer before the end of the TLS stream';

/** The most plain bytes in one record. */
const RECORD_SIZE = 16_384;
/** The most that is encrypted at a time. */
const CHUNK_SIZE = 3 * RECORD_SIZE;

// No call yields while it holds this block, so every session can share it.
const block = Buffer.allocUnsafeSlow(4 * RECORD_SIZE);

export class Session {
  readonly id: string | undefined;
  /** Set when the peer has said that it will send no more. */
  hasEnded = false;
  readonly #ssl: Pointer;
  readonly #fromPeer: Pointer;
  readonly #toPeer: Pointer;
  readonly #firstProfile: Profile;
  readonly #needsCertificate: boolean;
  #verifyMode = 0;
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
    this.#needsCertificate =
      role === 'server'
        ? (profile.verifyMode & VERIFY.FAIL_IF_NO_PEER_CERT) !== 0
        : (profile.verifyMode & VERIFY.PEER) !== 0 || profile.insistsOnCheck;
    this.#ssl = pointer;
    ssl.setBio(pointer, (this.#fromPeer = bio.new(bio.memory())), (this.#toPeer = bio.new(bio.memory())));
    this.#verifyAs(profile, 0);
    if (label) {
      ssl.setSessionContext(pointer, label, label.length);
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
    let output = '';
    for (let count = block.length; count === block.length;) {
      count = bio.read(this.#toPeer, block, block.length);
      if (count > 0) output += block.toString('latin1', 0, count);
    }
    return output;
  }

  /** Returns false while it needs more from the peer. */
  handshake(): boolean {
    clearErrors();
    const result = ssl.handshake(this.#ssl);
    if (result !== 1 && this.#stopped(result) === 'end') throw new TlsFailure('Connection reset by peer');
    if (result !== 1) return false;
    const peer = ssl.peerCertificate(this.#ssl);
    // With an anonymous cipher, OpenSSL has nothing to verify and so finds no fault.
    if (peer === null && this.#needsCertificate)
      throw new TlsFailure('certificate verification error: the peer has no certificate');
    // A resumed session is not verified again, and its certificate may have run out since.
    if (peer !== null && this.role === 'server' && x509.compareWithNow(x509.notAfter(peer)) < 0)
      throw verificationFailure(OPENSSL.CERT_HAS_EXPIRED);
    return true;
  }

  /** Gives `deliver` all that can be decrypted now, even if a failure follows it. */
  decrypt(deliver: (plain: string) => void): void {
    clearErrors();
    let filled = 0;
    let count;
    do {
      count = ssl.read(this.#ssl, block.subarray(filled), block.length - filled);
      filled += Math.max(count, 0);
      if (filled > 0 && (count <= 0 || filled === block.length)) {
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
    if (count <= 0 && this.#stopped(count) === 'end') throw new TlsFailure('Connection reset by peer');
    return Math.max(count, 0);
  }

  /** Asks for a new handshake, or on TLS 1.3 for new keys. */
  renegotiate(rules: Rules | undefined): void {
    const pointer = this.#ssl;
    const isModern = ssl.version(pointer) === 'TLSv1.3';
    if (rules) this.#adopt(rules);
    clearErrors();
    if (isModern && this.awaitsCertificate()) this.#ensure(ssl.requestCertificate(pointer));
    else this.#ensure(isModern ? ssl.updateKeys(pointer, OPENSSL.KEY_UPDATE_REQUESTED) : ssl.renegotiate(pointer));
    this.handshake();
  }

  status(): TlsStatus {
    const pointer = this.#ssl;
    const session = ssl.session(pointer);
    const size = new Uint32Array(1);
    const id = session === null ? '' : bytesAt(ssl.sessionId(session, size), size[0]!).toString('hex').toUpperCase();
    return {
      role: this.role,
      id: this.id,
      protocol: ssl.version(pointer),
      cipher: ssl.cipherName(ssl.cipher(pointer)),
      options: Number(ssl.options(pointer)),
      verifyMode: this.#verifyMode,
      secureRenegotiation: ssl.control(pointer, OPENSSL.CTRL_GET_RI_SUPPORT, 0, null) !== 0,
      renegotiations: ssl.control(pointer, OPENSSL.CTRL_GET_TOTAL_RENEGOTIATIONS, 0, null),
      sessionId: id || undefined,
      sessionExpires:
        session === null ? undefined : new Date((ssl.sessionTime(session) + ssl.sessionTimeout(session)) * 1000),
    };
  }

  /** Lets a client's handshake go on whatever the certificate. The function that it returns throws what would have stopped it. */
  deferVerification(): () => void {
    ssl.setVerify(this.#ssl, VERIFY.NONE, null);
    return () => {
      const code = ssl.verifyResult(this.#ssl);
      if (code !== 0 && this.#needsCertificate) throw verificationFailure(code);
    };
  }

  /** A server names its signature algorithms only when it asks for a certificate. */
  wasAskedForCertificate(): boolean {
    return ssl.peerSignatureAlgorithms(this.#ssl, -1, null, null, null, null, null) > 0;
  }

  /** The certificates that a server has sent, in DER. */
  peerChain(): Buffer[] {
    return certificatesIn(ssl.peerChain(this.#ssl));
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

  /** `waived` has the bits of verify-mode that are reported, but not applied. */
  #verifyAs({ verifyMode, verifyDepth, insistsOnCheck }: Profile, waived: number): void {
    const isServer = this.role === 'server';
    this.#verifyMode = isServer ? verifyMode : verifyMode & VERIFY.PEER;
    // A certificate that is asked for after the handshake would leave a time without one, so it is asked for within it.
    const mode = isServer ? verifyMode & ~(VERIFY.POST_HANDSHAKE | waived) : this.#verifyMode | Number(insistsOnCheck);
    ssl.setVerify(this.#ssl, mode, null);
    ssl.setVerifyDepth(this.#ssl, verifyDepth);
  }

  #prepareClient(serverName: string | undefined): void {
    ssl.setConnectState(this.#ssl);
    ssl.allowLateRequest(this.#ssl, 1);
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
    const label = Buffer.concat([Buffer.from(String(Math.random())), sessionContext(profile)]).subarray(0, 32);
    if (profile.caFile !== undefined) ssl.setCaNames(this.#ssl, caNames(profile.caFile));
    const peer = ssl.peerCertificate(this.#ssl);
    const isFit = this.#isFit(peer, profile, trust);
    // With a label of its own, no session can be resumed under other rules than those that it was made under.
    if (!isFit || !isAsStrict(profile, this.#firstProfile)) ssl.setSessionContext(this.#ssl, label, label.length);
    ssl.control(this.#ssl, OPENSSL.CTRL_SET_VERIFY_CERT_STORE, 1, trust.store);
    // A client that falls short must be asked again, though it was asked once before.
    this.#verifyAs(profile, isFit ? 0 : VERIFY.CLIENT_ONCE);
    this.#setUnfit(isFit ? undefined : peer);
    this.layers = layers;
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
    if (result !== 1) throw new TlsFailure(`;${takeError()}`);
  }

  /** Why a call made no progress. A failure is thrown. */
  #stopped(result: number): 'waiting' | 'end' {
    const kind = ssl.error(this.#ssl, result);
    if (kind === OPENSSL.ERROR_WANT_READ) return 'waiting';
    const reason = takeError();
    if (kind === OPENSSL.ERROR_ZERO_RETURN) return 'end';
    if (reason.includes('certificate verify failed')) throw verificationFailure(ssl.verifyResult(this.#ssl));
    throw new TlsFailure(reason === '' ? 'Connection reset by peer' : `;${reason}`);
  }
}

const verificationFailure = (code: number): TlsFailure =>
  new TlsFailure(`certificate verification error: ${x509.errorText(code)}`);
