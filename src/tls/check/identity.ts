// Checks a tlsid's certificate, key and password.

import type { X509Certificate } from 'node:crypto';
import { Context, isEncryptedKey } from '../context.js';
import { checkMasked, passwordVariable, unmaskPassword } from '../password.js';
import { TlsFailure } from '../scopes.js';
import type { Inspection, Section, TextSetting } from './inspection.js';
import { attemptsAt } from './names.js';
import { certificatesIn, nameOf, readNamed } from './pem.js';

export interface Identity {
  readonly setting: TextSetting;
  /** The certificates in the file: its own first. */
  readonly chain: readonly X509Certificate[];
}

/** Undefined if the tlsid has no certificate that can be read. */
export function checkIdentity(inspection: Inspection, section: Section): Identity | undefined {
  const [cert, key, format] = (['cert', 'key', 'format'] as const).map((name) => inspection.text(section.group, name));
  if (!cert) return void checkNoCert(inspection, section, key ?? format);
  const pem = readNamed(inspection, cert);
  const keyPem = key ? readNamed(inspection, key) : pem;
  const chain = certificatesIn(pem ?? '');
  if (pem !== undefined && chain.length === 0) {
    const hint = pem.startsWith('\x30\x82')
      ? 'convert it with: openssl x509 -inform DER'
      : 'name the file that has BEGIN CERTIFICATE in it';
    inspection.report('bad-file', cert, `"${cert.value}" holds no certificate in PEM format`, hint);
  }
  const masked = checkVariable(inspection, section, key ?? cert, isEncryptedKey(keyPem ?? ''));
  if (keyPem !== undefined && chain.length > 0) checkKey(inspection, section, { cert, key, keyPem, masked }, chain[0]!);
  return chain.length > 0 ? { setting: cert, chain } : undefined;
}

/** A client may do without a certificate, unless it has an `orphan` that needs one. */
function checkNoCert(inspection: Inspection, section: Section, orphan: TextSetting | undefined): void {
  if (!orphan && section.id !== 'server') return;
  const [attempt] = attemptsAt(['cert'], [section.group, inspection.global]);
  const message = `${section.id} has ${orphan ? `a ${orphan.name} but ` : ''}no cert of its own`;
  inspection.report('missing-cert', attempt ?? orphan ?? section, message, `add cert: "FILE"; to ${section.id}`);
}

/** The obfuscated password, if it is set and well-formed. */
function checkVariable(
  inspection: Inspection,
  section: Section,
  key: TextSetting,
  isEncrypted: boolean,
): string | undefined {
  const { id } = section;
  const masked = passwordVariable(inspection.env, id);
  try {
    if (masked !== undefined) checkMasked(masked, id);
  } catch (error) {
    inspection.report(
      'bad-password',
      key,
      (error as TlsFailure).message,
      'set it to what `zsocket tls maskpass` prints',
    );
    return undefined;
  }
  if (masked !== undefined) return masked;
  const why = isEncrypted
    ? 'the key is encrypted, so it was not checked'
    : 'GT.M V7.0-005 needs it even for a key without a password';
  const value = isEncrypted ? 'what `zsocket tls maskpass` prints' : '00';
  inspection.report(
    'password-unset',
    section,
    `gtmtls_passwd_${id} is not set here, and ${why}`,
    `where GT.M runs, set it to ${value}`,
  );
  return undefined;
}

interface KeyFacts {
  readonly cert: TextSetting;
  readonly key: TextSetting | undefined;
  readonly keyPem: string;
  readonly masked: string | undefined;
}

function checkKey(
  inspection: Inspection,
  { id, group }: Section,
  { cert, key, keyPem, masked }: KeyFacts,
  leaf: X509Certificate,
): void {
  const at = key ?? cert;
  if (!keyPem.includes('PRIVATE KEY-----')) {
    const lookalike = key ?? attemptsAt(['key'], [group, inspection.global])[0] ?? cert;
    return inspection.report(
      'bad-file',
      lookalike,
      `"${at.value}" holds no private key in PEM format`,
      key ? 'name the right file' : 'add key: "FILE";',
    );
  }
  const isEncrypted = isEncryptedKey(keyPem);
  if (isEncrypted && masked === undefined) return;
  const context = new Context();
  try {
    lowerSecurityAsTold(inspection, context, group);
    context.identify(id, cert.value, at.value, () => unmaskPassword(masked!, id, inspection.env));
  } catch (error) {
    if (!(error instanceof TlsFailure)) throw error;
    const { message } = error;
    if (message.startsWith('Failed to use')) {
      const mismatch = `the key in "${at.value}" does not belong to the certificate of ${nameOf(leaf)}`;
      inspection.report('key-mismatch', at, mismatch, 'name the key that it was made for');
    } else if (message.startsWith('Failed to add')) {
      inspection.report('bad-file', cert, message, 'use a certificate with SHA-256 and a key of 2048 bits or more');
    } else if (message.startsWith('A password needs')) {
      inspection.report('password-unset', at, `the key was not checked. ${message}`, 'run the check where GT.M runs');
    } else if (isEncrypted) {
      const hint = 'run maskpass again, as the user and with the gtm_obfuscation_key of GT.M';
      inspection.report('bad-password', at, `gtmtls_passwd_${id} does not open the key "${at.value}"`, hint);
    } else inspection.report('bad-file', at, message, 'name a key that OpenSSL can read');
  } finally {
    context.free();
  }
}

/** A cipher-list with @SECLEVEL decides how weak a key may be. */
function lowerSecurityAsTold(inspection: Inspection, context: Context, group: Section['group']): void {
  const level = /@SECLEVEL=[0-5]/.exec(
    inspection.text(inspection.global, 'cipher-list')?.value ?? inspection.text(group, 'cipher-list')?.value ?? '',
  );
  if (level) context.setCiphers(`DEFAULT:${level[0]}`);
}
