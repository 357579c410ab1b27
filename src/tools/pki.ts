// A CA, a server's and a client's certificate, and a configuration that names them.

import { lstatSync, mkdirSync, writeFileSync } from 'node:fs';
import { resolve } from 'node:path';
import { builtin } from '../common/builtin.js';
import { issueAuthority, issueLeaf, keyPem, revocationListPem, type Issued, type Validity } from './certificates.js';
import { maskPassword } from '../tls/password.js';
import type { Role } from '../tls/policy.js';

/** The paths of a certificate and of its private key. */
export interface CertificateFiles {
  readonly cert: string;
  readonly key: string;
}

/** The paths of the files. */
export interface Pki {
  /** It has the tlsids "server" and "client". */
  readonly config: string;
  readonly ca: CertificateFiles;
  /** For localhost, 127.0.0.1 and ::1. */
  readonly server: CertificateFiles;
  readonly client: CertificateFiles;
  /** The CA's list of revoked certificates, if it has revoked one. */
  readonly crl?: string;
  /** What GT.M or a Runtime needs in its environment. */
  readonly env: Readonly<Record<string, string>>;
}

export const FLAWS = ['expired', 'revoked', 'untrusted', 'wrong-name'] as const;

export interface CertificateOptions {
  /** What is wrong with it, so that a peer should refuse it. */
  readonly flaw?: (typeof FLAWS)[number] | undefined;
  /** Encrypts its key. The environment then holds the password, obfuscated as GT.M wants it. */
  readonly password?: string | undefined;
}

export type PkiOptions = { readonly [Name in Role]?: CertificateOptions | undefined };

type File = readonly [path: string, content: string, mode?: number];

const ROLES = ['server', 'client'] as const;
const NAMES = { server: ['localhost', '127.0.0.1', '::1'], client: ['client'] };
const WRONG_NAMES = ['wrong.invalid'];
const EXPIRED: Validity = [-30, -1];
const PRIVATE = 0o600;

/** Makes a CA, two certificates and tls.conf in a folder. It overwrites nothing, and only the owner can read keys. */
export const initTlsFolder = (folder: string): Pki => writePki(folder, {});

export function writePki(folder: string, options: PkiOptions): Pki {
  const pathsOf = (name: string): CertificateFiles => ({
    cert: resolve(folder, `${name}.crt`),
    key: resolve(folder, `${name}.key`),
  });
  const paths = {
    config: resolve(folder, 'tls.conf'),
    ca: pathsOf('ca'),
    server: pathsOf('server'),
    client: pathsOf('client'),
    ...(ROLES.some((role) => options[role]?.flaw === 'revoked') && { crl: resolve(folder, 'ca.crl') }),
  };
  const files: File[] = [[paths.config, configText(paths)], ...certificateFiles(paths, options)];
  mkdirSync(folder, { recursive: true });
  const taken = files.find(([path]) => lstatSync(path, { throwIfNoEntry: false }));
  if (taken) throw new Error(`${taken[0]} exists already, so nothing was written`);
  for (const [path, content, mode] of files) writeFileSync(path, content, { flag: 'wx', mode });
  return { ...paths, env: { gtmcrypt_config: paths.config, ...writePasswords(folder, options) } };
}

function certificateFiles(paths: Omit<Pki, 'env'>, options: PkiOptions): File[] {
  const ca = issueAuthority('zsocket CA');
  const files = filesOf(ca, paths.ca);
  const revoked: Issued[] = [];
  for (const role of ROLES) {
    const { flaw, password } = options[role] ?? {};
    const issuer = flaw === 'untrusted' ? issueAuthority('untrusted CA') : ca;
    const names = flaw === 'wrong-name' ? WRONG_NAMES : NAMES[role];
    const issued = issueLeaf(issuer, role, names, flaw === 'expired' ? EXPIRED : undefined);
    if (flaw === 'revoked') revoked.push(issued);
    files.push(...filesOf(issued, paths[role], password));
  }
  return paths.crl ? [...files, [paths.crl, revocationListPem(ca, revoked)]] : files;
}

const filesOf = (issued: Issued, { cert, key }: CertificateFiles, password?: string): File[] => [
  [cert, issued.certificatePem],
  [key, keyPem(issued, password), PRIVATE],
];

/** Gives the variables for the passwords, and writes the key that obfuscates them if there are any. */
function writePasswords(folder: string, options: PkiOptions): Pki['env'] {
  // GT.M V7.0-005 wants a password even for a key that has none.
  const env: Record<string, string> = { gtmtls_passwd_server: '00', gtmtls_passwd_client: '00' };
  const locked = ROLES.filter((role) => options[role]?.password !== undefined);
  if (locked.length === 0) return env;
  env.gtm_obfuscation_key = resolve(folder, 'obfuscation.key');
  writeFileSync(env.gtm_obfuscation_key, builtin('node:crypto').randomBytes(32), { flag: 'wx', mode: PRIVATE });
  for (const role of locked) env[`gtmtls_passwd_${role}`] = maskPassword(options[role]!.password!, env);
  return env;
}

function configText({ ca, server, client, crl }: Omit<Pki, 'env'>): string {
  const quoted = (path: string): string => `"${path.replace(/["\\]/g, '\\$&')}"`;
  const section = (id: string, { cert, key }: CertificateFiles): string =>
    `  ${id}: {\n    format: "PEM";\n    cert: ${quoted(cert)};\n    key: ${quoted(key)};\n  };\n`;
  const trust = `  CAfile: ${quoted(ca.cert)};\n${crl ? `  crl: ${quoted(crl)};\n` : ''}`;
  const mode = 'SSL_VERIFY_PEER:SSL_VERIFY_FAIL_IF_NO_PEER_CERT';
  const sections = section('server', server) + section('client', client);
  const caveat =
    "  # GT.M also admits clients of the system's CAs, unless it runs with SSL_CERT_FILE=/dev/null SSL_CERT_DIR=/dev/null.\n" +
    '  # zsocket-ignore system-trust\n';
  return `tls: {\n${trust}${caveat}  verify-mode: "${mode}";\n${sections}};\n`;
}
