// Checks CAfile, CApath and crl, and builds the trust that GT.M would have from them.

import type { X509Certificate } from 'node:crypto';
import { existsSync, readdirSync } from 'node:fs';
import { toBuffer } from '../../common/text.js';
import { Context, type Trust } from '../context.js';
import { TlsFailure } from '../scopes.js';
import type { Inspection, TextSetting } from './inspection.js';
import { certificatesIn, pathHint, readNamed } from './pem.js';

export interface OwnTrust {
  readonly context: Context;
  /** The certificates of the CA files. */
  readonly authorities: readonly X509Certificate[];
  /** The setting, if the CRL could be loaded. */
  readonly crl: TextSetting | undefined;
}

const NOTHING: Trust = { caFile: undefined, caPath: undefined, crl: undefined };

type Contents = ReadonlyMap<TextSetting, readonly X509Certificate[]>;

/** Undefined if the file names no CA that can be used. The caller frees the context. */
export function checkTrust(inspection: Inspection): OwnTrust | undefined {
  const { global, sections } = inspection;
  const [caFile, caPath, crl] = (['CAfile', 'CApath', 'crl'] as const).map((name) => inspection.text(global, name));
  const shared = caFile ?? caPath;
  const context = new Context();
  const contents = new Map<TextSetting, X509Certificate[]>();
  for (const group of [global, ...sections.map((section) => section.group)]) {
    const setting = inspection.text(group, 'CAfile');
    if (!setting) continue;
    const isTrusted = setting === caFile || !shared;
    // A server opens its CAfile even so, to tell clients of it.
    if (!isTrusted && inspection.isClient(group) && !existsSync(toBuffer(setting.value))) {
      const message = `there is no file "${setting.value}", but a GT.M V7.0-005 client uses the tls level's CAs anyway`;
      inspection.report('wrong-scope', setting, message, 'remove it');
      continue;
    }
    const certificates = checkCaFile(inspection, setting, isTrusted, context);
    if (certificates) contents.set(setting, certificates);
  }
  if (shared) checkOverruled(inspection, caFile, contents);
  else checkSharing(inspection, contents);
  const trusted = [...contents].filter(([setting]) => setting === caFile || !shared).map(([, list]) => list);
  const hasFolder =
    caPath && checkFolder(inspection, caPath, trusted.length > 0) && load(inspection, context, caPath, 'caPath');
  const hasCrl = crl && readNamed(inspection, crl) !== undefined && load(inspection, context, crl, 'crl');
  if (hasFolder || trusted.length > 0) return { context, authorities: trusted.flat(), crl: hasCrl ? crl : undefined };
  context.free();
  return undefined;
}

function load(inspection: Inspection, context: Context, setting: TextSetting, as: keyof Trust): boolean {
  try {
    context.trust({ ...NOTHING, [as]: setting.value });
    return true;
  } catch (error) {
    if (!(error instanceof TlsFailure)) throw error;
    reportContent(inspection, setting);
    return false;
  }
}

function reportContent(inspection: Inspection, setting: TextSetting): void {
  const wanted = setting.name === 'crl' ? 'a revocation list' : 'CA certificates';
  const message = `${setting.name} "${setting.value}" does not hold ${wanted} in PEM format`;
  inspection.report('bad-file', setting, message, 'name the right file');
}

/** Its certificates, unless it is of no use. If GT.M would trust them, they go into `context`. */
function checkCaFile(
  inspection: Inspection,
  setting: TextSetting,
  isTrusted: boolean,
  context: Context,
): X509Certificate[] | undefined {
  const pem = readNamed(inspection, setting);
  if (pem === undefined || (isTrusted && !load(inspection, context, setting, 'caFile'))) return undefined;
  const certificates = certificatesIn(pem);
  const needsCa = isTrusted && !inspection.text(inspection.global, 'CApath');
  const isUseful = certificates.some(({ ca, subject, issuer }) => !needsCa || ca || subject === issuer);
  // A file that is too large to look into is taken on trust.
  return isUseful || (pem === '' && isTrusted) ? certificates : void reportContent(inspection, setting);
}

/** Whether the first list has a certificate that the second lacks. */
function exceeds(one: readonly X509Certificate[], other: readonly X509Certificate[]): boolean {
  const prints = new Set(other.map(({ fingerprint256 }) => fingerprint256));
  return one.some(({ fingerprint256 }) => !prints.has(fingerprint256));
}

/** Where the tls level names CAs, GT.M does not trust those of a tlsid. */
function checkOverruled(inspection: Inspection, caFile: TextSetting | undefined, contents: Contents): void {
  const shared = caFile && contents.get(caFile);
  if (!shared) return;
  for (const [setting, own] of contents) {
    if (!exceeds(own, shared) && !exceeds(shared, own)) continue;
    const message = "GT.M V7.0-005 verifies against the tls level's CAfile, and only announces this one to clients";
    const hint = 'put the CAs in the CAfile of the tls level, or use a file for each process';
    inspection.report('wrong-scope', setting, message, hint);
  }
}

/** Where it names none, a tlsid's CAs are trusted by the whole process. A client is taken to have a process of its own. */
function checkSharing(inspection: Inspection, contents: Contents): void {
  const clients = inspection.section('client')?.group.get('CAfile');
  const files = [...contents].filter(([setting]) => setting !== clients);
  for (const [setting, own] of files) {
    if (!files.some(([, other]) => exceeds(own, other))) continue;
    const message = 'once this tlsid has been used, GT.M V7.0-005 trusts these CAs for every other tlsid too';
    const hint = 'use tlsids that must trust different CAs in different processes';
    inspection.report('shared-trust', setting, message, hint);
  }
}

/** GT.M accepts a useless CApath, and then fails only if it has no other CAs. */
function checkFolder(inspection: Inspection, setting: TextSetting, hasOthers: boolean): boolean {
  const report = (rule: 'missing-file' | 'bad-file', fault: string, hint: string): false => {
    inspection.report(
      hasOthers && setting.value !== '' ? 'ignored-value' : rule,
      setting,
      `CApath "${setting.value}" ${fault}`,
      hint,
    );
    return false;
  };
  const names = setting.value.split(':').flatMap((folder) => {
    try {
      return [readdirSync(toBuffer(folder))];
    } catch {
      return [];
    }
  });
  if (names.length === 0) return report('missing-file', 'is not a folder that can be read', pathHint(setting.value));
  const isHashed = names.flat().some((name) => /^[\da-f]{8}\.\d+$/.test(name));
  return (
    isHashed || report('bad-file', 'has no certificate under a hashed name', `run: openssl rehash ${setting.value}`)
  );
}
