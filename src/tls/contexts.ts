// The OpenSSL contexts of one process: one for each profile that has been used, and the one whose CAs they may share.

import { statSync } from 'node:fs';
import type { Environment } from '../common/environment.js';
import { toBuffer } from '../common/text.js';
import type { Dialect } from '../dialect/dialect.js';
import { Context, hashedFiles, type Trust } from './context.js';
import { checkVariable, unmaskPassword } from './password.js';
import type { Role } from './policy.js';
import { TlsFailure } from './reasons.js';
import type { Profile } from './scopes.js';

const CACHED_CONTEXTS = 64;

const namesCas = ({ caFile, caPath }: Trust): boolean => caFile !== undefined || caPath !== undefined;

export class Contexts {
  readonly #env: Environment;
  readonly #dialect: Dialect;
  readonly #make: () => Context;
  /** By everything that went into them. */
  readonly #made = new Map<string, Context>();
  /** That of the tls level, in a dialect that shares its trust. */
  #shared: Context | undefined;
  #sharedHasCas = false;

  /** `make` is for the checker, whose contexts find their files elsewhere or do without them. */
  constructor(env: Environment, dialect: Dialect, make = (): Context => new Context(dialect)) {
    this.#env = env;
    this.#dialect = dialect;
    this.#make = make;
  }

  /** Tries the settings of the tls level. */
  start(profile: Profile): void {
    const { sharesTrust } = this.#dialect;
    const context = this.#build((fresh) => {
      fresh.setProtocol(profile);
      if (sharesTrust) this.#trust(fresh, profile);
      else fresh.trust(profile);
    });
    if (!sharesTrust) return context.free();
    this.#shared = context;
    this.#sharedHasCas = namesCas(profile);
  }

  /** `password` is obfuscated. The context stays this object's. */
  for(role: Role, profile: Profile, password: string | undefined): Context {
    const { cert, key, caFile, crl, caPath } = profile;
    const files = [cert, key, caFile, crl, ...hashedFiles(caPath)].map(versionOf);
    const name = JSON.stringify([role, profile, password, files]);
    const known = this.#made.get(name);
    // With a session-timeout of 0, a context of its own keeps each session from being resumed.
    if (known && (profile.sessionTimeout > 0 || this.#dialect.resumesAnySession)) return known;
    const context = this.#build((fresh) => this.#prepare(fresh, role, profile, password));
    known?.free();
    this.#made.delete(name);
    if (this.#made.size === CACHED_CONTEXTS) this.#forget();
    this.#made.set(name, context);
    return context;
  }

  /** A context that only holds the CAs for a profile. The caller frees it. */
  trustFor(profile: Profile): Context {
    return this.#build((fresh) => this.#trust(fresh, profile));
  }

  dispose(): void {
    this.#forget();
    this.#shared?.free();
    this.#shared = undefined;
  }

  /** Makes a context, and frees it if `prepare` fails. */
  #build(prepare: (context: Context) => void): Context {
    const context = this.#make();
    try {
      prepare(context);
      return context;
    } catch (error) {
      context.free();
      throw error;
    }
  }

  #forget(): void {
    for (const context of this.#made.values()) context.free();
    this.#made.clear();
  }

  #trust(context: Context, trust: Trust): void {
    if (this.#shared) return context.shareTrust(this.#shared);
    context.trust(trust);
    if (this.#dialect.alwaysTrustsSystem) context.alsoTrustSystem(this.#env);
    else if (!namesCas(trust)) context.trustSystem();
  }

  #prepare(context: Context, role: Role, profile: Profile, password: string | undefined): void {
    const { caFile, ownCaFile } = profile;
    context.setProtocol(profile);
    this.#trust(context, profile);
    this.#identify(context, role, profile, password);
    if (this.#shared && this.#dialect.resumesAnySession) context.shareTickets(this.#shared);
    if (this.#shared && !this.#sharedHasCas && ownCaFile !== undefined) {
      this.#shared.trust({ caFile: ownCaFile, caPath: undefined, crl: undefined });
      this.#sharedHasCas = true;
    }
    const announced = this.#dialect.announcesInheritedCas ? caFile : ownCaFile;
    if (role === 'server' && announced !== undefined) context.announce(announced);
  }

  #identify(context: Context, role: Role, profile: Profile, password: string | undefined): void {
    const { id = '', cert, key, format } = profile;
    const dialect = this.#dialect;
    const where = `corresponding to TLSID: ${id}`;
    if (cert === undefined && role === 'server')
      throw new TlsFailure(`Certificate ${where} not found in configuration file.`);
    if (cert === undefined && (key ?? format) !== undefined && id !== '' && dialect.clientKeyNeedsCert) {
      const orphan = key === undefined ? 'Format' : 'Private key';
      throw new TlsFailure(`${orphan} but no certificate ${where} in configuration file.`);
    }
    if ((format ?? 'PEM') !== 'PEM' && id !== '')
      throw new TlsFailure(`Unsupported format type ${format} found for TLSID: ${id}.`);
    if (cert === undefined) return;
    const keyFile = key ?? cert;
    context.useCertificate(cert);
    if (dialect.everyKeyNeedsPassword) checkVariable(password, id, dialect, undefined);
    context.useKey(id, keyFile, cert, () =>
      unmaskPassword(checkVariable(password, id, dialect, keyFile), id, this.#env, dialect),
    );
  }
}

/** Changes when the file does, so that a renewed certificate or a new CRL counts from the next connection. */
function versionOf(path: string | undefined): string {
  if (path === undefined) return '';
  try {
    const { ino, size, mtimeMs, ctimeMs } = statSync(toBuffer(path));
    return [ino, size, mtimeMs, ctimeMs].join();
  } catch {
    return '';
  }
}
