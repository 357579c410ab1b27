// Checks CAfile, CApath and crl.

import type { X509Certificate } from 'node:crypto';
import { existsSync, readdirSync } from 'node:fs';
import { shellWord } from '../../common/shell.js';
import { toBuffer } from '../../common/text.js';
import { readSmallFile } from '../../tls/config-file.js';
import type { Group } from '../../tls/parser.js';
import { filesIn, NO_TRUST, unlessRefused, withContext } from './contexts.js';
import type { Identity } from './identity.js';
import type { Inspection, Section, TextSetting } from './inspection.js';
import { certificatesIn, chainIn, isSelfSigned, pathHint, pathOf, readNamed, reportContent } from './pem.js';
import type { Trials } from './trials.js';

export function checkTrust(inspection: Inspection): void {
  const { global, groups, caFiles: files } = inspection;
  const [caFile, caPath, crl] = (['CAfile', 'CApath', 'crl'] as const).map((name) => inspection.text(global, name));
  const read = new Map<string, CaFile>();
  for (const group of groups) {
    const setting = inspection.text(group, 'CAfile');
    const certificates = setting && checkCaFile(inspection, group, setting, read);
    if (certificates) files.set(setting, certificates);
  }
  if (caFile) checkOverruled(inspection, caFile);
  if (caPath) checkFolder(inspection, caPath, caFile !== undefined && files.has(caFile));
  const lists = crl && readNamed(inspection, crl);
  if (crl && lists !== undefined && !loads(inspection, crl, 'crl')) reportContent(inspection, crl, lists, 'CRL');
}

/** The certificates of these CAfiles and of CApath, without the system's. */
export function authoritiesOf(inspection: Inspection, files: readonly (TextSetting | undefined)[]): X509Certificate[] {
  const all = new Set([...files, inspection.text(inspection.global, 'CApath')]);
  return [...all].flatMap((setting) => (setting && inspection.caFiles.get(setting)) ?? []);
}

/** The intermediate CAs of a certificate's file that GT.M leaves out, since it sends only those that it trusts. */
export function unsentOf({ home, group }: Section, { chain }: Identity): X509Certificate[] {
  const sent = pathOf(chain[0]!, authoritiesOf(home, [home.trustedFile(group)]));
  return pathOf(sent.at(-1)!, chain)
    .slice(1)
    .filter((one) => !isSelfSigned(one));
}

export function sendingHint({ home, id, group }: Section, { setting }: Identity): string {
  const file = home.trustedFile(group);
  const where = home.text(home.global, 'CApath') ? 'the tls level' : id;
  const step = file
    ? `add the intermediate CA to CAfile "${file.value}"`
    : `add CAfile: "${setting.value}"; to ${where}`;
  return `${step}, since GT.M sends the CAs that it trusts`;
}

/** Without OpenSSL it gets the benefit of the doubt. */
const loads = ({ terms, find }: Inspection, { value }: TextSetting, as: 'caFile' | 'crl'): boolean =>
  !terms.hasOpenssl ||
  withContext(
    undefined,
    (context) => unlessRefused(() => context.trust({ ...NO_TRUST, [as]: find(value) }) ?? true) ?? false,
  );

interface CaFile {
  readonly certificates: X509Certificate[];
  /** A server cannot name a TRUSTED CERTIFICATE to its clients. */
  readonly canBeAnnounced: boolean;
  readonly loads: boolean;
}

/** Its certificates, unless GT.M cannot use it. Many tlsids may name one large file, so `read` keeps what each holds. */
function checkCaFile(
  inspection: Inspection,
  group: Group,
  setting: TextSetting,
  read: Map<string, CaFile>,
): X509Certificate[] | undefined {
  const isTrusted = inspection.trustedFile(group) === setting;
  // A server opens its CAfile even if it does not trust it, to tell clients of it.
  const users = group === inspection.global ? inspection.groups.slice(1) : [group];
  const isAnnounced = users.some(
    (user) => !inspection.isClient(user) && inspection.layers(user, 'CAfile').at(-1) === setting,
  );
  const isOpened = isTrusted || isAnnounced;
  if (!isOpened && !existsSync(toBuffer(inspection.find(setting.value)))) {
    const message = `there is no file "${setting.value}", but a GT.M client uses the tls level's CAs anyway`;
    return void inspection.report('wrong-scope', setting, message, 'remove it');
  }
  const pem = readNamed(inspection, setting);
  if (pem === undefined) return undefined;
  const file = read.get(setting.value) ?? {
    certificates: certificatesIn(pem),
    canBeAnnounced: chainIn(pem).length > 0,
    loads: loads(inspection, setting, 'caFile'),
  };
  read.set(setting.value, file);
  const { certificates } = file;
  // A file that is too large to look into gives no text, and is left to OpenSSL.
  const isLegible = pem === '' || (isAnnounced ? file.canBeAnnounced : certificates.length > 0);
  if (!isLegible || ((isTrusted || pem === '') && !file.loads))
    return void reportContent(inspection, setting, pem, 'CAs', isOpened ? 'error' : 'warning');
  const needsCa = isTrusted && pem !== '' && !inspection.text(inspection.global, 'CApath');
  if (needsCa && !certificates.some((one) => one.ca || isSelfSigned(one))) {
    // A server that has no CA can still serve clients that show no certificate.
    const isFatal = group === inspection.global || inspection.isClient(group);
    const message = `${setting.name} "${setting.value}" holds certificates, but none of a CA`;
    inspection.report('bad-file', setting, message, 'name the certificate of the CA that issued them', {
      severity: isFatal ? 'error' : 'warning',
    });
  }
  return certificates;
}

/** Whether the first list has a certificate that the second lacks. */
function exceeds(one: readonly X509Certificate[], other: readonly X509Certificate[]): boolean {
  const prints = new Set(other.map(({ fingerprint256 }) => fingerprint256));
  return one.some(({ fingerprint256 }) => !prints.has(fingerprint256));
}

/** Where the tls level names CAs, GT.M does not trust those of a tlsid. */
function checkOverruled(inspection: Inspection, caFile: TextSetting): void {
  const contents = inspection.caFiles;
  const shared = contents.get(caFile);
  if (!shared) return;
  for (const [setting, own] of contents) {
    if (!exceeds(own, shared) && !exceeds(shared, own)) continue;
    const message = "GT.M verifies against the tls level's CAfile, and only announces this one to clients";
    const hint = 'put the CAs in the CAfile of the tls level, or use a file for each process';
    inspection.report('wrong-scope', setting, message, hint);
  }
}

/** Where it names none, a tlsid's CAs are trusted by the whole process. Peers are taken to have a process each. */
export function checkSharing(inspection: Inspection, trials: Trials): void {
  const contents = inspection.caFiles;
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
    const message = 'once this tlsid has been used, GT.M trusts these CAs for every other tlsid too';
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
  inspection.caFiles.set(setting, filesIn(setting.value, inspection.find).flatMap(certificatesAt));
  if (!isHashed)
    report(
      'bad-file',
      'has no certificate under a hashed name',
      `put the CAs in it as .pem files, and run: openssl rehash ${folders.map(shellWord).join(' ')}`,
    );
}

function certificatesAt(path: string): X509Certificate[] {
  try {
    return certificatesIn(readSmallFile(path));
  } catch {
    return []; // OpenSSL passes over it too.
  }
}
