// Makes certificates and revocation lists.

import type * as Forge from 'node-forge';
import { builtin } from '../common/builtin.js';
import { loadPackage } from '../common/packages.js';

export interface Issued {
  readonly certificate: Forge.pki.Certificate;
  readonly key: Forge.pki.rsa.PrivateKey;
  readonly keyPem: string;
}

/** The first and the last day, counted from now. */
export type Validity = readonly [from: number, to: number];

const DAY = 86_400_000;
const CA_VALIDITY: Validity = [-1, 3650];
const LEAF_VALIDITY: Validity = [-1, 825];
const [DNS_NAME, IP_ADDRESS] = [2, 7];

const loadForge = (): typeof Forge => loadPackage('node-forge') as typeof Forge;
const dateIn = (days: number): Date => new Date(Date.now() + days * DAY);

export function issueAuthority(name: string): Issued {
  const extensions = [
    { name: 'basicConstraints', critical: true, cA: true },
    { name: 'keyUsage', critical: true, keyCertSign: true, cRLSign: true },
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
    builtin('node:net').isIP(name) ? { type: IP_ADDRESS, ip: name } : { type: DNS_NAME, value: name },
  );
  const extensions = [
    { name: 'basicConstraints', cA: false },
    { name: 'keyUsage', critical: true, digitalSignature: true, keyEncipherment: true },
    { name: 'extKeyUsage', [`${role}Auth`]: true },
    ...(role === 'server' ? [{ name: 'subjectAltName', altNames }] : []),
  ];
  return issue(names[0]!, extensions, validity, issuer);
}

function issue(commonName: string, extensions: object[], [from, to]: Validity, issuer?: Issued): Issued {
  const { pki, md } = loadForge();
  const { generateKeyPairSync, randomBytes } = builtin('node:crypto');
  // Node makes a key many times faster than node-forge does.
  const { privateKey } = generateKeyPairSync('rsa', { modulusLength: 2048 });
  const keyPem = privateKey.export({ type: 'pkcs8', format: 'pem' }) as string;
  const key = pki.privateKeyFromPem(keyPem);
  const certificate = pki.createCertificate();
  certificate.publicKey = pki.setRsaPublicKey(key.n, key.e);
  certificate.serialNumber = `01${randomBytes(15).toString('hex')}`;
  certificate.validity.notBefore = dateIn(from);
  certificate.validity.notAfter = dateIn(to);
  certificate.setSubject([{ name: 'commonName', value: commonName }]);
  certificate.setIssuer((issuer?.certificate ?? certificate).subject.attributes);
  const keyIdentifier = (issuer?.certificate ?? certificate).generateSubjectKeyIdentifier().getBytes();
  certificate.setExtensions([
    ...extensions,
    { name: 'subjectKeyIdentifier' },
    { name: 'authorityKeyIdentifier', keyIdentifier },
  ]);
  certificate.sign(issuer?.key ?? key, md.sha256.create());
  return { certificate, key, keyPem };
}

export const certificatePem = ({ certificate }: Issued): string =>
  loadForge().pki.certificateToPem(certificate).replaceAll('\r', '');

export function encryptedKeyPem({ keyPem }: Issued, passphrase: string): string {
  const key = builtin('node:crypto').createPrivateKey(keyPem);
  return key.export({ type: 'pkcs8', format: 'pem', cipher: 'aes-256-cbc', passphrase }) as string;
}

/** node-forge knows no such list, so this is RFC 5280's CertificateList, spelt out. */
export function revocationListPem(issuer: Issued, revoked: readonly Issued[]): string {
  const { asn1, md, pem, pki, util } = loadForge();
  const { Type } = asn1;
  type Node = Forge.asn1.Asn1;
  const plain = (type: Forge.asn1.Type, bytes: string): Node => asn1.create(asn1.Class.UNIVERSAL, type, false, bytes);
  const sequence = (...items: Node[]): Node => asn1.create(asn1.Class.UNIVERSAL, Type.SEQUENCE, true, items);
  const time = (days: number): Node => plain(Type.UTCTIME, asn1.dateToUtcTime(dateIn(days)));
  const oid = asn1.oidToDer(pki.oids.sha256WithRSAEncryption!).getBytes();
  const algorithm = sequence(plain(Type.OID, oid), plain(Type.NULL, ''));
  const [from, to] = LEAF_VALIDITY;
  const entries = revoked.map(({ certificate }) =>
    sequence(plain(Type.INTEGER, util.hexToBytes(certificate.serialNumber)), time(from)),
  );
  const name = pki.distinguishedNameToAsn1(issuer.certificate.subject);
  const list = sequence(algorithm, name, time(from), time(to), sequence(...entries));
  const signature = issuer.key.sign(md.sha256.create().update(asn1.toDer(list).getBytes()));
  const body = asn1.toDer(sequence(list, algorithm, plain(Type.BITSTRING, `\0${signature}`))).getBytes();
  return pem.encode({ type: 'X509 CRL', body }).replaceAll('\r', '');
}
