// An OpenSSL context made from a profile: its trust, its ciphers, and its certificate and key.

import { existsSync, readdirSync } from 'node:fs';
import type { Environment } from '../common/environment.js';
import { encodeUtf8, toBuffer } from '../common/text.js';
import { defaultDialect } from '../dialect/dialect.js';
import { requireNode, type Pointer } from '../os/ffi.js';
import { clearErrors, cString, OPENSSL, ssl, takeError, withPassword, x509 } from '../os/openssl.js';
import { readSmallFile, Unreadable } from './config-file.js';
import { failureIn, systemReason, TlsFailure } from './reasons.js';
import type { Profile } from './scopes.js';

/** Node's OpenSSL does not always look where the system keeps its CAs. */
export const SYSTEM_BUNDLES = [
  '/etc/ssl/certs/ca-certificates.crt',
  '/etc/pki/tls/certs/ca-bundle.crt',
  '/etc/ssl/cert.pem',
];
export const SYSTEM_FOLDER = '/etc/ssl/certs';
/** What the system's OpenSSL gives GT.M on current distributions: RSA keys of 2048 bits or more. */
const SECURITY_LEVEL = 2;
const CACHED_SESSIONS = 256;
const TICKET_KEYS_SIZE = 80;

export type Trust = Pick<Profile, 'caFile' | 'caPath' | 'crl'>;

export const isEncryptedKey = (pem: string): boolean =>
  /-----BEGIN ENCRYPTED PRIVATE KEY|Proc-Type: *4,ENCRYPTED/.test(pem);

const systemBundle = (): string | undefined => SYSTEM_BUNDLES.find((path) => existsSync(path));

/** The CAs and CRLs in CApath, which may name several folders. OpenSSL keeps each one that it has once looked up. */
export function hashedFiles(caPath = ''): string[] {
  return caPath.split(':').flatMap((folder) => {
    try {
      const names = readdirSync(toBuffer(folder), 'latin1').filter((name) => /^[\da-f]{8}\.r?\d+$/.test(name));
      return names.map((name) => `${folder}/${name}`);
    } catch {
      return [];
    }
  });
}

/** Reads a file before OpenSSL does, which would block on a FIFO and has no good words for a missing file. */
function precheck(path: string, failure: (why: Unreadable) => TlsFailure): string {
  try {
    return readSmallFile(path);
  } catch (error) {
    // A bundle of CAs or a CRL may well be large.
    if (error instanceof Unreadable && error.isTooLarge) return '';
    throw error instanceof Unreadable ? failure(error) : error;
  }
}

function ensure(result: number | Pointer | null, what: string): void {
  const reason = takeError();
  if (result === null || result <= 0) throw new TlsFailure(`${what}. Reason: ${reason}`);
}

export class Context {
  readonly pointer: Pointer;

  constructor(readonly dialect = defaultDialect()) {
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

  get store(): Pointer {
    return ssl.contextStore(this.pointer);
  }

  setProtocol({ options, sessionTimeout, cipherLists }: Profile): void {
    ssl.contextClearOptions(this.pointer, 0xffff_ffff_ffff_ffffn);
    ssl.contextSetOptions(this.pointer, options);
    ssl.contextSetTimeout(this.pointer, Math.max(sessionTimeout, 0));
    if (sessionTimeout <= 0 && this.dialect.resumesAnySession)
      ssl.contextControl(this.pointer, OPENSSL.CTRL_SET_SESS_CACHE_MODE, OPENSSL.SESS_CACHE_OFF, null);
    if (this.dialect.ignoresSystemCiphers) this.setCiphers('DEFAULT');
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
    const namesBoth = caFile !== undefined && caPath !== undefined && !this.dialect.explainsTlsFailures;
    const failed = (place: string): string =>
      `Failed to load CA verification ${namesBoth ? `locations (CAfile = ${caFile}; CApath = ${caPath})` : `location: ${place}`}`;
    if (caFile !== undefined)
      this.#load(caFile, `${failed(caFile)}.`, (path) => ssl.contextLoadTrust(this.pointer, path, null));
    if (caPath !== undefined) ensure(ssl.contextLoadTrust(this.pointer, null, cString(caPath)), failed(caPath));
    if (crl === undefined) return;
    this.#load(crl, `Failed to add Certificate Revocation List ${crl} to internal certificate store.`, (path) =>
      this.dialect.trustsCasInCrlFile
        ? ssl.contextLoadTrust(this.pointer, path, null)
        : x509.loadCrl(x509.addLookup(this.store, x509.fileLookup()), path, OPENSSL.FILETYPE_PEM),
    );
    x509.setStoreFlags(this.store, OPENSSL.CRL_CHECK | OPENSSL.CRL_CHECK_ALL);
  }

  /** The CAs of Node's OpenSSL and of the system. */
  trustSystem(): void {
    ssl.contextUseDefaultTrust(this.pointer);
    const bundle = process.env.SSL_CERT_FILE === undefined ? systemBundle() : undefined;
    if (bundle !== undefined) ssl.contextLoadTrust(this.pointer, cString(bundle), null);
    clearErrors();
  }

  /** The CAs that the system's OpenSSL gives a process with these variables. */
  alsoTrustSystem({ SSL_CERT_FILE, SSL_CERT_DIR }: Environment): void {
    // The bundle is slow to load, and the system's folder has the same CAs.
    const needsBundle = SSL_CERT_DIR !== undefined || hashedFiles(SYSTEM_FOLDER).length === 0;
    const bundle = SSL_CERT_FILE ?? (needsBundle ? systemBundle() : undefined);
    if (bundle !== undefined) ssl.contextLoadTrust(this.pointer, cString(encodeUtf8(bundle)), null);
    ssl.contextLoadTrust(this.pointer, null, cString(encodeUtf8(SSL_CERT_DIR ?? SYSTEM_FOLDER)));
    clearErrors();
  }

  /** From now on it trusts what the other does, and takes from there the issuers that it sends. */
  shareTrust(other: Context): void {
    ssl.contextShareStore(this.pointer, other.store);
  }

  /** From now on it can resume a session from a ticket that the other, or one that shares with it, gave out. */
  shareTickets(other: Context): void {
    const keys = Buffer.alloc(TICKET_KEYS_SIZE);
    if (ssl.contextControl(other.pointer, OPENSSL.CTRL_GET_TLSEXT_TICKET_KEYS, keys.length, keys) === 1)
      ssl.contextControl(this.pointer, OPENSSL.CTRL_SET_TLSEXT_TICKET_KEYS, keys.length, keys);
    keys.fill(0);
    clearErrors();
  }

  /** Tells clients which CAs a server accepts. */
  announce(caFile: string): void {
    ssl.contextSetCaNames(this.pointer, this.caNames(caFile));
  }

  caNames(caFile: string): Pointer {
    const what = `Failed to load client CA file ${caFile}${this.dialect.explainsTlsFailures ? '.' : ''}`;
    return this.#load(caFile, what, ssl.loadCaNames);
  }

  useCertificate(cert: string): void {
    const { pointer } = this;
    withPassword(pointer, Buffer.alloc(0), () =>
      this.#load(cert, `Failed to add certificate ${cert}.`, (path) =>
        this.dialect.sendsWholeCertFile
          ? ssl.contextUseChain(pointer, path)
          : ssl.contextUseCertificate(pointer, path, OPENSSL.FILETYPE_PEM),
      ),
    );
  }

  /** `password` is asked for only if the key is encrypted. */
  useKey(id: string, key: string, cert: string, password: () => Buffer): void {
    const pem = precheck(
      key,
      ({ message }) =>
        new TlsFailure(`Private Key corresponding to TLSID: ${id} - error opening file ${key}: ${message}.`),
    );
    withPassword(this.pointer, isEncryptedKey(pem) ? password() : Buffer.alloc(0), () => {
      const isRead = ssl.contextUseKey(this.pointer, cString(key), OPENSSL.FILETYPE_PEM) === 1;
      const reason = takeError();
      const verb = reason.includes('mismatch') ? 'use' : 'read';
      if (!isRead) throw new TlsFailure(`Failed to ${verb} private key ${key}. Reason: ${reason}`);
    });
    if (ssl.contextCheckKey(this.pointer) === 1) return;
    const reason = ` Reason: ${takeError()}`;
    const real = `Consistency check failed for private key: ${key} and certificate: ${cert}\n${reason}`;
    throw failureIn(this.dialect, real, `Failed to use private key ${key}.${reason}`);
  }

  /** Sessions that were made from it keep what they need. */
  free(): void {
    ssl.contextFree(this.pointer);
  }

  /** Has OpenSSL read a file. `what` begins the reason if it cannot. */
  #load<Result extends number | Pointer>(file: string, what: string, read: (path: Buffer) => Result | null): Result {
    const failure = (reason: string): TlsFailure => new TlsFailure(`${what} Reason: ${reason}`);
    precheck(file, ({ message, errno }) =>
      failure(errno === undefined || this.dialect.explainsTlsFailures ? message : systemReason(errno, message)),
    );
    const result = read(cString(file));
    const reason = takeError();
    if (result === null || result <= 0) throw failure(reason);
    return result;
  }
}
