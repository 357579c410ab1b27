// The CAs that a GT.M process has: those of the file, and the system's as well. It verifies its peer against them, and
// takes from them the intermediate CAs that it sends.

import type { X509Certificate } from 'node:crypto';
import { existsSync } from 'node:fs';
import { encodeUtf8, toBuffer } from '../../common/text.js';
import { decode, x509 } from '../../os/openssl.js';
import { certificates } from '../../os/openssl-check.js';
import { readSmallFile, Unreadable } from '../../tls/config-file.js';
import { Context } from '../../tls/context.js';
import { TlsFailure } from '../../tls/reasons.js';
import type { Identities } from './identity.js';
import type { Inspection, Section, TextSetting } from './inspection.js';
import { certificatesIn, isSelfSigned } from './pem.js';

const SYSTEM_FOLDER = '/etc/ssl/certs';
const SYSTEM_BUNDLES = ['/etc/ssl/certs/ca-certificates.crt', '/etc/pki/tls/certs/ca-bundle.crt', '/etc/ssl/cert.pem'];

/** The CA files that could be used, with their certificates. */
export type CaFiles = ReadonlyMap<TextSetting, readonly X509Certificate[]>;

export interface Store {
  readonly context: Context;
  /** The certificates that the configuration brings, without the system's. */
  readonly authorities: readonly X509Certificate[];
}

/** Whether OpenSSL could read the file. */
export function load(context: Context, as: 'caFile' | 'crl', path: string): boolean {
  try {
    context.trust({ caFile: undefined, caPath: undefined, crl: undefined, [as]: path });
    return true;
  } catch (error) {
    if (error instanceof TlsFailure) return false;
    throw error;
  }
}

export class Stores {
  readonly #inspection: Inspection;
  readonly #files: CaFiles;
  readonly #subjects: readonly X509Certificate[];
  readonly #made = new Map<string, Store>();
  #all: Store | undefined;

  constructor(inspection: Inspection, files: CaFiles, identities: Identities) {
    const all = [...identities.values()].flatMap(({ chain }) => chain);
    this.#inspection = inspection;
    this.#files = files;
    this.#subjects = [...new Map(all.map((one) => [one.issuer, one])).values()];
  }

  /** That of a process which uses only this tlsid. */
  of({ group }: Section): Store {
    return this.from([this.#inspection.trustedFile(group)].flatMap((setting) => setting ?? []));
  }

  /** With every CA that any tlsid would have. */
  get all(): Store {
    return (this.#all ??= this.#unite());
  }

  #unite(): Store {
    const { global, sections } = this.#inspection;
    const groups = [global, ...sections.map(({ group }) => group)];
    return this.from(groups.flatMap((group) => this.#inspection.trustedFile(group) ?? []));
  }

  from(settings: readonly TextSetting[]): Store {
    const usable = [...new Map(settings.filter((one) => this.#files.has(one)).map((one) => [one.value, one])).values()];
    const name = JSON.stringify(usable.map(({ value }) => value));
    const store = this.#made.get(name) ?? this.#build(usable);
    this.#made.set(name, store);
    return store;
  }

  free(): void {
    for (const { context } of this.#made.values()) context.free();
  }

  #build(settings: readonly TextSetting[]): Store {
    const inspection = this.#inspection;
    const { env, find, global } = inspection;
    const context = new Context();
    const [caPath, crl] = [inspection.text(global, 'CApath'), inspection.text(global, 'crl')];
    for (const { value } of settings) load(context, 'caFile', find(value));
    if (crl) load(context, 'crl', find(crl.value));
    const authorities = settings.flatMap((setting) => this.#files.get(setting)!);
    const system: X509Certificate[] = [];
    let lacksIssuer = false;
    // The set grows as it is walked, up to the roots.
    const wanted = new Map(this.#subjects.map((one) => [one.issuer, one]));
    for (const subject of wanted.values()) {
      const issuersAmong = (list: X509Certificate[]): X509Certificate[] =>
        list.filter((one) => one.subject === subject.issuer);
      if (caPath) authorities.push(...this.#lookUp(context, caPath.value, subject));
      system.push(...this.#lookUp(context, encodeUtf8(env.SSL_CERT_DIR ?? SYSTEM_FOLDER), subject));
      const issuers = issuersAmong([...authorities, ...system]);
      lacksIssuer ||= issuers.length === 0;
      for (const issuer of issuers)
        if (!isSelfSigned(issuer) && !wanted.has(issuer.issuer)) wanted.set(issuer.issuer, issuer);
    }
    // The bundle is slow to load, and seldom needed.
    if (lacksIssuer) {
      const bundles = env.SSL_CERT_FILE === undefined ? SYSTEM_BUNDLES : [encodeUtf8(env.SSL_CERT_FILE)];
      const bundle = bundles.map(find).find((path) => existsSync(toBuffer(path)));
      if (bundle !== undefined) load(context, 'caFile', bundle);
    }
    return { context, authorities };
  }

  /** Loads an issuer's files from hashed folders. OpenSSL would do it, but would follow their links out of the root. */
  #lookUp(context: Context, folders: string, subject: X509Certificate): X509Certificate[] {
    const pointer = decode(x509.fromDer, subject.raw)!;
    const hash = certificates.issuerHash(pointer).toString(16).padStart(8, '0');
    x509.free(pointer);
    const found: X509Certificate[] = [];
    for (const stem of folders
      .split(':')
      .flatMap((folder) => (folder ? [`${folder}/${hash}.`, `${folder}/${hash}.r`] : []))) {
      for (let number = 0; ; number++) {
        const path = this.#inspection.find(stem + number);
        const pem = contentOf(path);
        if (pem === undefined) break;
        if (load(context, 'caFile', path)) found.push(...certificatesIn(pem));
      }
    }
    return found;
  }
}

function contentOf(path: string): string | undefined {
  try {
    return readSmallFile(path);
  } catch (error) {
    if (error instanceof Unreadable) return error.isTooLarge ? '' : undefined;
    throw error;
  }
}
