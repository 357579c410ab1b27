// Checks CAfile, CApath and crl.

import type { X509Certificate } from 'node:crypto';
import { existsSync, readdirSync } from 'node:fs';
import { shellWord } from '../../common/shell.js';
import { toBuffer } from '../../common/text.js';
import type { Group } from '../../tls/parser.js';
import type { Inspection, Section, TextSetting } from './inspection.js';
import { certificatesIn, chainIn, isSelfSigned, pathHint, readNamed, reportContent } from './pem.js';
import { DEFAULT_TERMS, withContext } from './protocol.js';
import { load, type CaFiles } from './stores.js';
import type { Trials } from './trials.js';

export function checkTrust(inspection: Inspection): CaFiles {
  const { global, sections } = inspection;
  const [caFile, caPath, crl] = (['CAfile', 'CApath', 'crl'] as const).map((name) => inspection.text(global, name));
  const files = new Map<TextSetting, X509Certificate[]>();
  for (const group of [global, ...sections.map((section) => section.group)]) {
    const setting = inspection.text(group, 'CAfile');
    const certificates = setting && checkCaFile(inspection, group, setting);
    if (certificates) files.set(setting, certificates);
  }
  if (caFile) checkOverruled(inspection, caFile, files);
  if (caPath) checkFolder(inspection, caPath, caFile !== undefined && files.has(caFile));
  const lists = crl && readNamed(inspection, crl);
  if (crl && lists !== undefined && !loads(inspection, crl, 'crl')) reportContent(inspection, crl, lists, 'CRL');
  return files;
}

const loads = (inspection: Inspection, { value }: TextSetting, as: 'caFile' | 'crl'): boolean =>
  withContext(DEFAULT_TERMS, (context) => load(context, as, inspection.find(value)));

/** Its certificates, unless GT.M cannot use it. */
function checkCaFile(inspection: Inspection, group: Group, setting: TextSetting): X509Certificate[] | undefined {
  const isTrusted = inspection.trustedFile(group) === setting;
  // A server opens its CAfile even if it does not trust it, to tell clients of it.
  const users = group === inspection.global ? inspection.sections.map((section) => section.group) : [group];
  const isAnnounced = users.some(
    (user) => !inspection.isClient(user) && inspection.layers(user, 'CAfile').at(-1) === setting,
  );
  const isOpened = isTrusted || isAnnounced;
  if (!isOpened && !existsSync(toBuffer(inspection.find(setting.value)))) {
    const message = `there is no file "${setting.value}", but a GT.M V7.0-005 client uses the tls level's CAs anyway`;
    return void inspection.report('wrong-scope', setting, message, 'remove it');
  }
  const pem = readNamed(inspection, setting);
  if (pem === undefined) return undefined;
  const certificates = certificatesIn(pem);
  // A file that is too large to look into gives no text, and is left to OpenSSL.
  const isLegible = pem === '' || (isAnnounced ? chainIn(pem) : certificates).length > 0;
  if (!isLegible || ((isTrusted || pem === '') && !loads(inspection, setting, 'caFile')))
    return void reportContent(inspection, setting, pem, 'CAs', isOpened ? 'error' : 'warning');
  const needsCa = isTrusted && pem !== '' && !inspection.text(inspection.global, 'CApath');
  if (needsCa && !certificates.some((one) => one.ca || isSelfSigned(one))) {
    // A server that has no CA can still serve clients that show no certificate.
    const isFatal = group === inspection.global || inspection.isClient(group);
    reportContent(inspection, setting, pem, 'CAs', isFatal ? 'error' : 'warning');
  }
  return certificates;
}

/** Whether the first list has a certificate that the second lacks. */
function exceeds(one: readonly X509Certificate[], other: readonly X509Certificate[]): boolean {
  const prints = new Set(other.map(({ fingerprint256 }) => fingerprint256));
  return one.some(({ fingerprint256 }) => !prints.has(fingerprint256));
}

/** Where the tls level names CAs, GT.M does not trust those of a tlsid. */
function checkOverruled(inspection: Inspection, caFile: TextSetting, contents: CaFiles): void {
  const shared = contents.get(caFile);
  if (!shared) return;
  for (const [setting, own] of contents) {
    if (!exceeds(own, shared) && !exceeds(shared, own)) continue;
    const message = "GT.M V7.0-005 verifies against the tls level's CAfile, and only announces this one to clients";
    const hint = 'put the CAs in the CAfile of the tls level, or use a file for each process';
    inspection.report('wrong-scope', setting, message, hint);
  }
}

/** Where it names none, a tlsid's CAs are trusted by the whole process. Peers are taken to have a process each. */
export function checkSharing(inspection: Inspection, trials: Trials, contents: CaFiles): void {
  const files = inspection.tried.flatMap((section) => {
    const setting = inspection.text(section.group, 'CAfile');
    const isUsed = setting && setting === inspection.trustedFile(section.group) && contents.has(setting);
    return isUsed && !inspection.plays('client', section.group)
      ? { section, setting, own: contents.get(setting)! }
      : [];
  });
  const arePeers = (one: Section, other: Section): boolean => trials.serves(one, other) || trials.serves(other, one);
  for (const { section, setting, own } of files) {
    if (!files.some((other) => exceeds(own, other.own) && !arePeers(section, other.section))) continue;
    const message = 'once this tlsid has been used, GT.M V7.0-005 trusts these CAs for every other tlsid too';
    const hint = 'use tlsids that must trust different CAs in different processes';
    inspection.report('shared-trust', setting, message, hint);
  }
}

/** GT.M accepts a useless CApath, and then fails only if it has no other CAs. */
function checkFolder(inspection: Inspection, setting: TextSetting, hasOthers: boolean): void {
  const report = (rule: 'missing-file' | 'bad-file', fault: string, hint: string): void => {
    inspection.report(
      hasOthers && setting.value !== '' ? 'ignored-value' : rule,
      setting,
      `CApath "${setting.value}" ${fault}`,
      hint,
    );
  };
  const folders = setting.value.split(':').map(inspection.find);
  const names = folders.flatMap((folder) => {
    try {
      return [readdirSync(toBuffer(folder))];
    } catch {
      return [];
    }
  });
  if (names.length === 0) return report('missing-file', 'is not a folder that can be read', pathHint(setting.value));
  const isHashed = names.flat().some((name) => /^[\da-f]{8}\.\d+$/.test(name));
  if (!isHashed)
    report(
      'bad-file',
      'has no certificate under a hashed name',
      `put the CAs in it as .pem files, and run: openssl rehash ${folders.map(shellWord).join(' ')}`,
    );
}
