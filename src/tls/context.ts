// An OpenSSL context made from a profile: its trust, its ciphers, and its certificate and key.

import { existsSync } from 'node:fs';
import { pinnedBuffer, requireNode, type Pointer } from '../os/ffi.js';
import { clearErrors, cString, OPENSSL, ssl, takeError, x509 } from '../os/openssl.js';
import { readSmallFile, Unreadable } from './config-file.js';
import { TlsFailure, type Profile } from './scopes.js';

/** Node's OpenSSL does not always look where the system keeps its CAs. */
const SYSTEM_BUNDLES = ['/etc/ssl/certs/ca-certificates.crt', '/etc/pki/tls/certs/ca-bundle.crt', '/etc/ssl/cert.pem'];
/** What the system's OpenSSL gives GT.M on current distributions: RSA keys of 2048 bits or more. */
const SECURITY_LEVEL = 2;
const CACHED_SESSIONS = 256;

export type Trust = Pick<Profile, 'caFile' | 'caPath' | 'crl'>;

export const isEncryptedKey = (pem: string): boolean =>
  /-----BEGIN ENCRYPTED PRIVATE KEY|Proc-Type: *4,ENCRYPTED/.test(pem);

/** Reads a file before OpenSSL does, which would block on a FIFO and has no good words for a missing file. */
function precheck(path: string, failure: (reason: string) => string): string {
  try {
    return readSmallFile(path);
  } catch (error) {
    // A bundle of CAs or a CRL may well be large.
    if (error instanceof Unreadable && error.isTooLarge) return '';
    throw error instanceof Unreadable ? new TlsFailure(failure(error.message)) : error;
  }
}

function ensure(result: number | Pointer | null, what: string): void {
  const reason = takeError();
  if (result === null || result <= 0) throw new TlsFailure(`${what}. Reason: ${reason}`);
}

export class Context {
  readonly pointer: Pointer;

  constructor() {
    requireNode('TLS');
    clearErrors();
    const pointer = ssl.contextNew(ssl.method());
    ensure(pointer, 'Failed to create an SSL context');
    this.pointer = pointer!;
    ssl.contextSetSecurityLevel(this.pointer, SECURITY_LEVEL);
    ssl.contextControl(this.pointer, OPENSSL.CTRL_SET_DH_AUTO, 1, null);
    ssl.contextControl(this.pointer, OPENSSL.CTRL_SET_SESS_CACHE_SIZE, CACHED_SESSIONS, null);
    const modes = OPENSSL.MODE_ACCEPT_MOVING_WRITE_BUFFER | OPENSSL.MODE_RELEASE_BUFFERS;
    ssl.contextControl(this.pointer, OPENSSL.CTRL_MODE, modes, null);
  }

  /** Makes a context, and frees it if `prepare` fails. */
  static build(prepare: (context: Context) => void): Context {
    const context = new Context();
    try {
      prepare(context);
      return context;
    } catch (error) {
      context.free();
      throw error;
    }
  }

  get store(): Pointer {
    return ssl.contextStore(this.pointer);
  }

  setProtocol({ options, sessionTimeout, cipherLists }: Profile): void {
    ssl.contextClearOptions(this.pointer, 0xffff_ffff_ffff_ffffn);
    ssl.contextSetOptions(this.pointer, options);
    ssl.contextSetTimeout(this.pointer, Math.max(sessionTimeout, 0));
    for (const list of cipherLists) this.setCiphers(list);
  }

  /** As in GT.M, a list names TLS 1.3's suites only if it names none of TLS 1.2's ciphers. */
  setCiphers(list: string): 'TLSv1.2' | 'TLSv1.3' {
    const text = cString(list || 'DEFAULT');
    // OpenSSL 3.2 began to take IANA's names here. They are spoilt, so that every Node reads a list as GT.M does.
    const oldNames = cString((list || 'DEFAULT').replace(/\bTLS_/g, 'IANA_'));
    const isOld = ssl.contextSetCipherList(this.pointer, oldNames) === 1;
    ensure(
      Number(isOld || (text.length > 1 && ssl.contextSetCipherSuites(this.pointer, text))),
      `Failed to add Cipher-List command string: ${list}`,
    );
    return isOld ? 'TLSv1.2' : 'TLSv1.3';
  }

  trust({ caFile, caPath, crl }: Trust): void {
    const failed = (place: string): string => `Failed to load CA verification location: ${place}`;
    if (caFile !== undefined) {
      precheck(caFile, (reason) => `${failed(caFile)}. Reason: ${reason}`);
      ensure(ssl.contextLoadTrust(this.pointer, cString(caFile), null), failed(caFile));
    }
    if (caPath !== undefined) ensure(ssl.contextLoadTrust(this.pointer, null, cString(caPath)), failed(caPath));
    if (crl === undefined) return;
    const what = `Failed to add Certificate Revocation List ${crl} to internal certificate store`;
    precheck(crl, (reason) => `${what}. Reason: ${reason}`);
    ensure(x509.loadCrl(x509.addLookup(this.store, x509.fileLookup()), cString(crl), OPENSSL.FILETYPE_PEM), what);
    x509.setStoreFlags(this.store, OPENSSL.CRL_CHECK | OPENSSL.CRL_CHECK_ALL);
  }

  /** The system's CAs count only where no others are named. */
  trustOrSystem(trust: Trust): void {
    this.trust(trust);
    if (trust.caFile !== undefined || trust.caPath !== undefined) return;
    ssl.contextUseDefaultTrust(this.pointer);
    const bundle =
      process.env.SSL_CERT_FILE === undefined ? SYSTEM_BUNDLES.find((path) => existsSync(path)) : undefined;
    if (bundle !== undefined) ssl.contextLoadTrust(this.pointer, cString(bundle), null);
    clearErrors();
  }

  /** Tells clients which CAs a server accepts. */
  announce(caFile: string): void {
    ssl.contextSetCaNames(this.pointer, caNames(caFile));
  }

  /** `password` is asked for only if the key is encrypted. */
  identify(id: string, cert: string, key: string, password: () => Buffer): void {
    precheck(cert, (reason) => `Failed to add certificate ${cert}. Reason: ${reason}`);
    const pem = precheck(
      key,
      (reason) => `Private Key corresponding to TLSID: ${id} - error opening file ${key}: ${reason}.`,
    );
    const plain = isEncryptedKey(pem) ? password() : Buffer.alloc(0);
    // With no password at all, OpenSSL would ask the terminal.
    const held = pinnedBuffer(plain.length + 1);
    plain.copy(held);
    ssl.contextSetPassword(this.pointer, held);
    try {
      ensure(ssl.contextUseChain(this.pointer, cString(cert)), `Failed to add certificate ${cert}`);
      const isRead = ssl.contextUseKey(this.pointer, cString(key), OPENSSL.FILETYPE_PEM) === 1;
      const reason = takeError();
      const verb = reason.includes('mismatch') ? 'use' : 'read';
      if (!isRead) throw new TlsFailure(`Failed to ${verb} private key ${key}. Reason: ${reason}`);
      ensure(ssl.contextCheckKey(this.pointer), `Failed to use private key ${key}`);
    } finally {
      ssl.contextSetPassword(this.pointer, null);
      held.fill(0);
      plain.fill(0);
    }
  }

  /** Sessions that were made from it keep what they need. */
  free(): void {
    ssl.contextFree(this.pointer);
  }
}

export function caNames(caFile: string): Pointer {
  const names = ssl.loadCaNames(cString(caFile));
  ensure(names, `Failed to load client CA file ${caFile}`);
  return names!;
}
