// Makes certificates and revocation lists, in the structures of RFC 5280.
// Keys are RSA, though others are far quicker to make: a user's `cipher-list` may name only ciphers that need it.

import type { KeyObject } from 'node:crypto';
import { builtin } from '../common/builtin.js';
import {
  BIT_STRING,
  BOOLEAN,
  EXPLICIT,
  identifier,
  IMPLICIT,
  INTEGER,
  NULL,
  OCTET_STRING,
  PRINTABLE_STRING,
  sequence,
  SET,
  tagged,
  time,
} from './der.js';
import { newRsaKey } from './rsa-key.js';

/** Its buffers are DER. */
export interface Issued {
  readonly key: KeyObject;
  readonly subject: Buffer;
  readonly serial: Buffer;
  readonly certificatePem: string;
}

/** The first and the last day, counted from now. */
export type Validity = readonly [from: number, to: number];

const DAY = 86_400_000;
const CA_VALIDITY: Validity = [-1, 3650];
const LEAF_VALIDITY: Validity = [-1, 825];
const [DNS_NAME, IP_ADDRESS] = [2, 7];
/** The names that are addresses, in hexadecimal. */
const ADDRESSES: Readonly<Record<string, string>> = {
  '127.0.0.1': '7f000001',
  '::1': '00000000000000000000000000000001',
};
/** A string of bits begins with the count of those that are unused at its end. */
const SIGNS_CERTIFICATES_AND_CRLS = [1, 0b0000_0110];
const SIGNS_AND_ENCIPHERS_KEYS = [5, 0b1010_0000];
const OID = {
  commonName: '2.5.4.3',
  subjectKeyIdentifier: '2.5.29.14',
  keyUsage: '2.5.29.15',
  subjectAltName: '2.5.29.17',
  basicConstraints: '2.5.29.19',
  authorityKeyIdentifier: '2.5.29.35',
  extKeyUsage: '2.5.29.37',
  serverAuth: '1.3.6.1.5.5.7.3.1',
  clientAuth: '1.3.6.1.5.5.7.3.2',
  sha256WithRsa: '1.2.840.113549.1.1.11',
};

const timeIn = (days: number): Buffer => time(new Date(Date.now() + days * DAY));
const yes = (): Buffer => tagged(BOOLEAN, [0xff]);
const algorithm = (): Buffer => sequence(identifier(OID.sha256WithRsa), tagged(NULL));

const extension = (name: keyof typeof OID, value: Buffer, { isCritical = false } = {}): Buffer =>
  sequence(identifier(OID[name]), ...(isCritical ? [yes()] : []), tagged(OCTET_STRING, value));

export function issueAuthority(name: string): Issued {
  const extensions = [
    extension('basicConstraints', sequence(yes()), { isCritical: true }),
    extension('keyUsage', tagged(BIT_STRING, SIGNS_CERTIFICATES_AND_CRLS), { isCritical: true }),
  ];
  return issue(name, extensions, CA_VALIDITY);
}

/** The first name is the subject. A server's certificate also lists them all, for clients to check. */
export function issueLeaf(
  issuer: Issued,
  role: 'server' | 'client',
  names: readonly string[],
  validity = LEAF_VALIDITY,
): Issued {
  const altNames = names.map((name) =>
    ADDRESSES[name]
      ? tagged(IMPLICIT + IP_ADDRESS, Buffer.from(ADDRESSES[name], 'hex'))
      : tagged(IMPLICIT + DNS_NAME, Buffer.from(name)),
  );
  const extensions = [
    extension('basicConstraints', sequence()),
    extension('keyUsage', tagged(BIT_STRING, SIGNS_AND_ENCIPHERS_KEYS), { isCritical: true }),
    extension('extKeyUsage', sequence(identifier(OID[`${role}Auth`]))),
    ...(role === 'server' ? [extension('subjectAltName', sequence(...altNames))] : []),
  ];
  return issue(names[0]!, extensions, validity, issuer);
}

function issue(commonName: string, extensions: Buffer[], validity: Validity, issuer?: Issued): Issued {
  const { createHash, createPublicKey, randomBytes } = builtin('node:crypto');
  const publicPart = (key: KeyObject, type: 'pkcs1' | 'spki'): Buffer =>
    createPublicKey(key).export({ type, format: 'der' });
  const idOf = (key: KeyObject): Buffer => createHash('sha1').update(publicPart(key, 'pkcs1')).digest();
  const key = newRsaKey();
  const name = sequence(identifier(OID.commonName), tagged(PRINTABLE_STRING, Buffer.from(commonName)));
  const subject = sequence(tagged(SET, name));
  const serial = tagged(INTEGER, [1], randomBytes(15));
  const signer = issuer ?? { key, subject };
  const allExtensions = sequence(
    ...extensions,
    extension('subjectKeyIdentifier', tagged(OCTET_STRING, idOf(key))),
    extension('authorityKeyIdentifier', sequence(tagged(IMPLICIT, idOf(signer.key)))),
  );
  const version3 = tagged(EXPLICIT, tagged(INTEGER, [2]));
  const certificate = sequence(
    version3,
    serial,
    algorithm(),
    signer.subject,
    sequence(...validity.map(timeIn)),
    subject,
    publicPart(key, 'spki'),
    tagged(EXPLICIT + 3, allExtensions),
  );
  return { key, subject, serial, certificatePem: signedPem('CERTIFICATE', certificate, signer.key) };
}

export function keyPem({ key }: Issued, passphrase?: string): string {
  const encryption = passphrase !== undefined && { cipher: 'aes-256-cbc', passphrase };
  return key.export({ type: 'pkcs8', format: 'pem', ...encryption }) as string;
}

export function revocationListPem({ key, subject }: Issued, revoked: readonly Issued[]): string {
  const entries = revoked.map(({ serial }) => sequence(serial, timeIn(LEAF_VALIDITY[0])));
  return signedPem('X509 CRL', sequence(algorithm(), subject, ...LEAF_VALIDITY.map(timeIn), sequence(...entries)), key);
}

function signedPem(label: string, content: Buffer, key: KeyObject): string {
  const signature = tagged(BIT_STRING, [0], builtin('node:crypto').sign('sha256', content, key));
  const lines = sequence(content, algorithm(), signature)
    .toString('base64')
    .replace(/.{1,64}/g, '$&\n');
  return `-----BEGIN ${label}-----\n${lines}-----END ${label}-----\n`;
}
