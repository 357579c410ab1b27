// The files that settings name.

import type { X509Certificate } from 'node:crypto';
import { constants } from 'node:os';
import { builtin } from '../../common/builtin.js';
import { encodeUtf8 } from '../../common/text.js';
import { readSmallFile, Unreadable } from '../../tls/config-file.js';
import type { Role } from '../../tls/policy.js';
import { conversionOf, type Content } from './conversion.js';
import type { Inspection, TextSetting } from './inspection.js';
import type { Severity } from './rules.js';

/** The file's bytes, or undefined once it has been reported. One that is too large to look into gives "". */
export function readNamed(inspection: Inspection, setting: TextSetting): string | undefined {
  try {
    return readSmallFile(inspection.find(setting.value));
  } catch (error) {
    if (!(error instanceof Unreadable)) throw error;
    if (error.isTooLarge) return '';
    inspection.report(
      'missing-file',
      setting,
      `cannot read ${setting.name} "${setting.value}": ${error.message}`,
      unreadableHint(error, pathHint(setting.value)),
    );
    return undefined;
  }
}

export function unreadableHint({ errno, message }: Unreadable, otherwise: string): string {
  if (errno === constants.errno.EACCES) return 'let the user who runs GT.M read it, and run the check as that user';
  return message === 'Is a directory' ? 'name a file in that folder' : otherwise;
}

export function pathHint(path: string): string {
  if (/[$~]/.test(path)) return 'GT.M expands neither variables nor ~ in these paths';
  return path.startsWith('/')
    ? 'check the path'
    : `a relative path starts from the working directory, here ${encodeUtf8(process.cwd())}`;
}

const NOUNS = { certificate: 'a certificate', key: 'a private key', CAs: 'CA certificates', CRL: 'a revocation list' };

/** Says that a file does not hold what it should, and how to convert it if that is all that is wrong. */
export function reportContent(
  inspection: Inspection,
  setting: TextSetting,
  bytes: string,
  content: Content,
  severity: Severity = 'error',
): void {
  const conversion = conversionOf(inspection.find(setting.value), bytes, content);
  const fault = conversion
    ? `is ${conversion.format}, which GT.M cannot read`
    : `does not hold ${NOUNS[content]} in PEM format`;
  inspection.report(
    'bad-file',
    setting,
    `${setting.name} "${setting.value}" ${fault}`,
    conversion?.hint ?? 'name the right file',
    { severity },
  );
}

const blocksIn = (pem: string): string[] =>
  pem.match(/(?<=^(?:\xef\xbb\xbf)?|\n)-----BEGIN (?:TRUSTED |X509 )?CERTIFICATE-----[^-]*-----END [A-Z\d ]+-----/g) ??
  [];

function parse(block: string): X509Certificate[] {
  try {
    const certificate = new (builtin('node:crypto').X509Certificate)(block);
    // It throws for a kind of key that OpenSSL does not know.
    return certificate.publicKey.type === 'public' ? [certificate] : [];
  } catch {
    return [];
  }
}

/** Those that can be read, in order. */
export const certificatesIn = (pem: string): X509Certificate[] => blocksIn(pem).flatMap(parse);

/** The same without any TRUSTED CERTIFICATE, which GT.M can only trust. Empty if the first is damaged. */
export function chainIn(pem: string): X509Certificate[] {
  const [first = [], ...rest] = blocksIn(pem)
    .filter((block) => !block.startsWith('-----BEGIN TRUSTED'))
    .map(parse);
  return first.length > 0 ? [first, ...rest].flat() : [];
}

export const isSelfSigned = ({ subject, issuer }: X509Certificate): boolean => subject === issuer;

/** The object identifiers of serverAuth and clientAuth. */
const PURPOSES = { server: '1.3.6.1.5.5.7.3.1', client: '1.3.6.1.5.5.7.3.2' };

/** Whether its extended key usage, if it has one, allows the role. */
export const isFor = (role: Role, { keyUsage }: X509Certificate): boolean =>
  (keyUsage as readonly string[] | undefined)?.includes(PURPOSES[role]) ?? true;

export const nameOf = ({ subject }: X509Certificate): string =>
  encodeUtf8(`"${(subject as string | undefined)?.replaceAll('\n', ', ') ?? ''}"`);

/** A certificate and those of its issuers that are among `authorities`. */
export function pathOf(leaf: X509Certificate, authorities: readonly X509Certificate[]): X509Certificate[] {
  const path = [leaf];
  for (;;) {
    const issuers = authorities.filter((authority) => path.at(-1)!.checkIssued(authority));
    // A CA that has been renewed may be in the file twice.
    const [issuer] = issuers.sort((a, b) => Date.parse(b.validTo) - Date.parse(a.validTo));
    if (!issuer || path.some(({ raw }) => raw.equals(issuer.raw))) return path;
    path.push(issuer);
  }
}
