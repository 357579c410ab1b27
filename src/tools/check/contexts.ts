// The runtime's OpenSSL context, as the checker needs it: with its files under a root, or with no files at all.

import { existsSync } from 'node:fs';
import type { Environment } from '../../common/environment.js';
import { encodeUtf8, toBuffer } from '../../common/text.js';
import { referenceDialect, type Dialect } from '../../dialect/dialect.js';
import type { Pointer } from '../../os/ffi.js';
import { ssl } from '../../os/openssl.js';
import { contexts } from '../../os/openssl-check.js';
import { Context, hashedFiles, SYSTEM_BUNDLES, SYSTEM_FOLDER, type Trust } from '../../tls/context.js';
import { TlsFailure } from '../../tls/reasons.js';
import type { Profile } from '../../tls/scopes.js';
import type { Inspection } from './inspection.js';
import type { Finder } from './root.js';
import type { KeyType, StandIns } from './stand-ins.js';

export const NO_TRUST: Trust = { caFile: undefined, caPath: undefined, crl: undefined };

/** The highest at which OpenSSL takes an RSA key of 2048 bits. */
const MADE_UP_LEVEL = 2;

/** The result, or undefined if TLS refuses. */
export function unlessRefused<Result>(run: () => Result): Result | undefined {
  try {
    return run();
  } catch (error) {
    if (error instanceof TlsFailure) return undefined;
    throw error;
  }
}

/** Lends a context, which has the options, ciphers and security level of the profile if there is one. */
export function withContext<Result>(profile: Profile | undefined, use: (context: Context) => Result): Result {
  // All real programs set a context up alike.
  const context = new Context(referenceDialect());
  try {
    if (profile) context.setProtocol(profile);
    return use(context);
  } finally {
    context.free();
  }
}

/** The files of a CApath, as this process can open them. */
export const filesIn = (caPath: string, find: Finder): string[] =>
  caPath
    .split(':')
    .flatMap((folder) => hashedFiles(find(folder)).map((path) => find(folder + path.slice(path.lastIndexOf('/')))));

export class FileContext extends Context {
  constructor(
    private readonly inspection: Inspection,
    dialect: Dialect,
    private readonly standIns: StandIns,
  ) {
    super(dialect);
  }

  override trust({ caFile, caPath, crl }: Trust): void {
    const { find, source } = this.inspection;
    super.trust({
      caFile: caFile && find(caFile),
      caPath: source.isRooted ? caPath && '/dev/null' : caPath,
      crl: crl && find(crl),
    });
    // OpenSSL would follow the folder's links out of the root.
    if (source.isRooted) this.#trustEach(filesIn(caPath ?? '', find));
  }

  override alsoTrustSystem(env: Environment): void {
    const { find, source } = this.inspection;
    if (!source.isRooted) return super.alsoTrustSystem(env);
    const bundles = (env.SSL_CERT_FILE === undefined ? SYSTEM_BUNDLES : [encodeUtf8(env.SSL_CERT_FILE)]).map(find);
    const bundle = bundles.filter((path) => existsSync(toBuffer(path))).slice(0, 1);
    // The system's folder has the same CAs as its bundle.
    const folder = env.SSL_CERT_DIR ?? (bundle.length > 0 && env.SSL_CERT_FILE === undefined ? '' : SYSTEM_FOLDER);
    this.#trustEach([...bundle, ...filesIn(encodeUtf8(folder), find)]);
  }

  override caNames(caFile: string): Pointer {
    return super.caNames(this.inspection.find(caFile));
  }

  override useCertificate(cert: string): void {
    super.useCertificate(this.inspection.find(cert));
  }

  override useKey(id: string, key: string, cert: string, password: () => Buffer): void {
    const { inspection } = this;
    const identity = inspection.identities.get(inspection.section(id)!);
    if (identity?.isLocked) this.standIns.copy(this, identity.chain[0]!);
    else super.useKey(id, inspection.find(key), cert, password);
  }

  #trustEach(paths: readonly string[]): void {
    for (const caFile of paths) unlessRefused(() => super.trust({ ...NO_TRUST, caFile }));
  }
}

/** It opens no file. Its certificate is made up, with a key of this type. */
export class FilelessContext extends Context {
  constructor(
    private readonly type: KeyType,
    dialect: Dialect,
    private readonly standIns: StandIns,
  ) {
    super(dialect);
  }

  override trust(): void {}
  override alsoTrustSystem(): void {}
  override announce(): void {}
  override useCertificate(): void {}

  override useKey(): void {
    ssl.contextSetSecurityLevel(this.pointer, Math.min(contexts.securityLevel(this.pointer), MADE_UP_LEVEL));
    this.standIns.invent(this, this.type);
  }
}
