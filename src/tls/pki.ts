// A CA, a server's and a client's certificate, and a configuration that names them.

import { lstatSync, mkdirSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { resolve } from 'node:path';
import type * as Forge from 'node-forge';
import { builtin } from '../common/builtin.js';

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
  /** What GT.M or a Runtime needs in its environment. */
  readonly env: Readonly<Record<string, string>>;
}

interface Issued {
  readonly certificate: Forge.pki.Certificate;
  readonly key: Forge.pki.rsa.PrivateKey;
  readonly keyPem: string;
}

const DAY = 86_400_000;
const [CA_DAYS, LEAF_DAYS] = [3650, 825];

const LOCAL_NAMES = [
  { type: 2, value: 'localhost' },
  { type: 7, ip: '127.0.0.1' },
  { type: 7, ip: '::1' },
];

const leaf = (purpose: string): object[] => [
  { name: 'basicConstraints', cA: false },
  { name: 'keyUsage', critical: true, digitalSignature: true, keyEncipherment: true },
  { name: 'extKeyUsage', [purpose]: true },
];

function issue(forge: typeof Forge, commonName: string, extensions: object[], issuer?: Issued): Issued {
  const { generateKeyPairSync, randomBytes } = builtin('node:crypto');
  // Node makes a key many times faster than node-forge does.
  const keyPem = generateKeyPairSync('rsa', { modulusLength: 2048 }).privateKey.export({
    type: 'pkcs8',
    format: 'pem',
  }) as string;
  const key = forge.pki.privateKeyFromPem(keyPem);
  const certificate = forge.pki.createCertificate();
  certificate.publicKey = forge.pki.setRsaPublicKey(key.n, key.e);
  certificate.serialNumber = `01${randomBytes(15).toString('hex')}`;
  certificate.validity.notBefore = new Date(Date.now() - DAY);
  certificate.validity.notAfter = new Date(Date.now() + (issuer ? LEAF_DAYS : CA_DAYS) * DAY);
  certificate.setSubject([{ name: 'commonName', value: commonName }]);
  certificate.setIssuer((issuer?.certificate ?? certificate).subject.attributes);
  const keyIdentifier = (issuer?.certificate ?? certificate).generateSubjectKeyIdentifier().getBytes();
  certificate.setExtensions([
    ...extensions,
    { name: 'subjectKeyIdentifier' },
    { name: 'authorityKeyIdentifier', keyIdentifier },
  ]);
  certificate.sign(issuer?.key ?? key, forge.md.sha256.create());
  return { certificate, key, keyPem };
}

function configText({ ca, server, client }: Pki): string {
  const quoted = (path: string): string => `"${path.replace(/["\\]/g, '\\$&')}"`;
  const section = (id: string, { cert, key }: CertificateFiles): string =>
    `  ${id}: {\n    format: "PEM";\n    cert: ${quoted(cert)};\n    key: ${quoted(key)};\n  };\n`;
  const mode = 'SSL_VERIFY_PEER:SSL_VERIFY_FAIL_IF_NO_PEER_CERT';
  const sections = section('server', server) + section('client', client);
  return `tls: {\n  CAfile: ${quoted(ca.cert)};\n  verify-mode: "${mode}";\n${sections}};\n`;
}

/** Makes a CA, two certificates and tls.conf in a folder. It overwrites nothing, and only the owner can read keys. */
export function initTlsFolder(folder: string): Pki {
  const pathsOf = (name: string): CertificateFiles => ({
    cert: resolve(folder, `${name}.crt`),
    key: resolve(folder, `${name}.key`),
  });
  const config = resolve(folder, 'tls.conf');
  // GT.M V7.0-005 wants a password even for a key that has none.
  const env = { gtmcrypt_config: config, gtmtls_passwd_server: '00', gtmtls_passwd_client: '00' };
  const pki = { config, ca: pathsOf('ca'), server: pathsOf('server'), client: pathsOf('client'), env };
  const paths = [config, ...[pki.ca, pki.server, pki.client].flatMap(({ cert, key }) => [cert, key])];
  mkdirSync(folder, { recursive: true });
  const taken = paths.find((path) => lstatSync(path, { throwIfNoEntry: false }));
  if (taken) throw new Error(`${taken} exists already, so nothing was written`);

  const forge = createRequire(import.meta.url)('node-forge') as typeof Forge;
  const authority = [
    { name: 'basicConstraints', critical: true, cA: true },
    { name: 'keyUsage', critical: true, keyCertSign: true, cRLSign: true },
  ];
  const ca = issue(forge, 'zsocket CA', authority);
  const server = issue(
    forge,
    'localhost',
    [...leaf('serverAuth'), { name: 'subjectAltName', altNames: LOCAL_NAMES }],
    ca,
  );
  const client = issue(forge, 'client', leaf('clientAuth'), ca);
  for (const [{ certificate, keyPem }, { cert, key }] of [
    [ca, pki.ca],
    [server, pki.server],
    [client, pki.client],
  ] as const) {
    writeFileSync(key, keyPem, { flag: 'wx', mode: 0o600 });
    writeFileSync(cert, forge.pki.certificateToPem(certificate).replaceAll('\r', ''), { flag: 'wx' });
  }
  writeFileSync(config, configText(pki), { flag: 'wx' });
  return pki;
}
