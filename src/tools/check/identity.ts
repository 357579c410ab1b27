// Checks a tlsid's certificate, key and password.

import type { KeyObject, X509Certificate } from 'node:crypto';
import { builtin } from '../../common/builtin.js';
import { toBuffer } from '../../common/text.js';
import { takeError } from '../../os/openssl.js';
import { contexts } from '../../os/openssl-check.js';
import { isEncryptedKey } from '../../tls/context.js';
import { checkMasked, passwordVariable, unmaskPassword } from '../../tls/password.js';
import { TlsFailure } from '../../tls/reasons.js';
import { withContext } from './contexts.js';
import type { Inspection, Section, TextSetting } from './inspection.js';
import { attemptsAt } from './names.js';
import { chainIn, nameOf, readNamed, reportContent } from './pem.js';

export interface Identity {
  readonly setting: TextSetting;
  /** The certificates in the file: its own first. */
  readonly chain: readonly X509Certificate[];
  /** Whether its key is encrypted, and the password is not to be had here. */
  readonly isLocked: boolean;
}

const MASKED = 'the digits that `zsocket tls maskpass` prints after its prompt';
const USUAL_CURVES = ['prime256v1', 'secp384r1', 'secp521r1'];

/** A client may do without a certificate, unless it has a key or a format, which in most dialects need one. */
export function checkHasCerts(inspection: Inspection): void {
  for (const section of inspection.sections) {
    const { id, group } = section;
    const orphan = inspection.text(group, 'key') ?? inspection.text(group, 'format');
    const isServer = inspection.plays('server', group);
    if (inspection.hasCert(group) || (!orphan && !isServer)) continue;
    const [attempt] = attemptsAt(['cert'], [group, inspection.global]);
    const message = `${id} has ${orphan ? `a ${orphan.name} but ` : ''}no cert of its own`;
    const severity = isServer || inspection.dialect.clientKeyNeedsCert ? 'error' : 'warning';
    inspection.report('missing-cert', attempt ?? orphan ?? section, message, `add cert: "FILE"; to ${id}`, {
      severity,
    });
  }
}

export function checkIdentities(inspection: Inspection): void {
  for (const section of inspection.sections) {
    const identity = checkIdentity(inspection, section);
    if (identity) inspection.identities.set(section, identity);
  }
}

/** Undefined if the tlsid has no certificate that can be read. */
function checkIdentity(inspection: Inspection, section: Section): Identity | undefined {
  const [cert, keyFile] = (['cert', 'key'] as const).map((name) => inspection.text(section.group, name));
  if (!cert) return undefined;
  const pem = readNamed(inspection, cert);
  const keyPem = keyFile ? readNamed(inspection, keyFile) : pem;
  const chain = chainIn(pem ?? '');
  const [leaf] = chain;
  if (pem !== undefined && !leaf) reportContent(inspection, cert, pem, 'certificate');
  // A file that is not PEM is reported once, though it should hold both.
  const key =
    keyPem !== undefined && (keyFile || leaf) ? readKey(inspection, section, keyFile ?? cert, keyPem) : undefined;
  if (!leaf) return undefined;
  if (key && key !== 'locked' && !leaf.checkPrivateKey(key)) {
    const at = keyFile ?? cert;
    const message = `the key in "${at.value}" does not belong to the certificate of ${nameOf(leaf)}`;
    inspection.report('key-mismatch', at, message, 'name the key that it was made for');
  }
  return { setting: cert, chain, isLocked: key === 'locked' };
}

/** What kind of key it is, if peers with default settings do not take that kind. */
export function unusualKeyOf({ publicKey }: X509Certificate): string | undefined {
  const curve = publicKey.asymmetricKeyDetails?.namedCurve;
  if (publicKey.asymmetricKeyType === 'dsa') return 'a DSA key';
  return curve === undefined || USUAL_CURVES.includes(curve) ? undefined : `a key on the curve ${curve}`;
}

/** A cipher-list with @SECLEVEL decides how weak a key or a signature may be. */
export function checkStrengths(inspection: Inspection): void {
  for (const [{ group }, { setting, chain }] of inspection.identities) {
    const { raw } = chain[0]!;
    const isTaken = withContext(
      inspection.profileOf(group),
      ({ pointer }) => contexts.useCertificate(pointer, raw.length, raw) === 1,
    );
    const reason = takeError().replace(/^.*:/, '');
    if (isTaken) continue;
    const hint = 'use a certificate with SHA-256 and a key of 2048 bits or more';
    inspection.report('bad-file', setting, `OpenSSL refuses the certificate in "${setting.value}": ${reason}`, hint);
  }
}

function readKey(
  inspection: Inspection,
  section: Section,
  at: TextSetting,
  pem: string,
): KeyObject | 'locked' | undefined {
  const { id, group } = section;
  if (!/PRIVATE KEY-----\s*\n/.test(pem)) {
    if (at.name === 'key') return void reportContent(inspection, at, pem, 'key');
    const lookalike = attemptsAt(['key'], [group, inspection.global])[0] ?? at;
    return void inspection.report(
      'bad-file',
      lookalike,
      `"${at.value}" holds no private key in PEM format`,
      'add key: "FILE";',
    );
  }
  if (!isEncryptedKey(pem)) {
    const key = parseKey(pem, Buffer.alloc(0));
    if (!key)
      inspection.report('bad-file', at, `OpenSSL cannot read the key in "${at.value}"`, 'name a key in PEM format');
    else if (inspection.dialect.everyKeyNeedsPassword && checkVariable(inspection, section, at, false))
      checkUser(inspection);
    return key;
  }
  const password = passwordFor(inspection, section, at);
  if (!password) return inspection.findings.faulty.has(at) ? undefined : 'locked';
  const key = parseKey(pem, password);
  if (key) return key;
  const hint = 'run `zsocket tls maskpass` again, as the user and with the gtm_obfuscation_key of GT.M';
  return void inspection.report('bad-password', at, `gtmtls_passwd_${id} does not open the key "${at.value}"`, hint);
}

/** GT.M unmasks even a password that it does not use. A caller's own `env` may be only a part of the real one. */
function checkUser(inspection: Inspection): void {
  const { env } = inspection.terms;
  if (env !== process.env || env.USER !== undefined || env.gtm_obfuscation_key) return;
  const message = 'neither USER nor gtm_obfuscation_key is set here, and without them GT.M V7.0-005 can use no key';
  inspection.report('password-unset', inspection, message, 'where GT.M runs, set one of them');
}

function parseKey(pem: string, passphrase: Buffer): KeyObject | undefined {
  try {
    return builtin('node:crypto').createPrivateKey({ key: toBuffer(pem), passphrase });
  } catch {
    return undefined;
  } finally {
    passphrase.fill(0);
  }
}

function passwordFor(inspection: Inspection, section: Section, at: TextSetting): Buffer | undefined {
  const masked = checkVariable(inspection, section, at, true);
  try {
    return masked === undefined ? undefined : unmaskPassword(masked, section.id, inspection.env, inspection.dialect);
  } catch (error) {
    if (!(error instanceof TlsFailure)) throw error;
    const message = `the key was not checked. ${error.message}`;
    return void inspection.report('password-unset', at, message, 'run the check with those variables as GT.M has them');
  }
}

/** The obfuscated password, if it is set and well-formed. */
function checkVariable(
  inspection: Inspection,
  section: Section,
  at: TextSetting,
  isEncrypted: boolean,
): string | undefined {
  const { id } = section;
  const masked = passwordVariable(inspection.env, id, inspection.dialect);
  const value = isEncrypted ? MASKED : '00';
  if (masked === undefined) {
    const why = isEncrypted
      ? 'the key is encrypted, so it was not checked'
      : 'GT.M needs it even for a key without a password';
    const message = `gtmtls_passwd_${id} is not set here, and ${why}`;
    return void inspection.report('password-unset', section, message, `where GT.M runs, set it to ${value}`);
  }
  try {
    checkMasked(masked, id);
    return masked;
  } catch (error) {
    return void inspection.report('bad-password', at, (error as TlsFailure).message, `set it to ${value}`);
  }
}
