// Checks CAfile, CApath and crl, and builds the trust that GT.M would have from them.

import type { X509Certificate } from 'node:crypto';
import { readdirSync } from 'node:fs';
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

/** Undefined if the file names no CA that can be used. The caller frees the context. */
export function checkTrust(inspection: Inspection): OwnTrust | undefined {
  const { global } = inspection;
  const context = new Context();
  const load = (setting: TextSetting, trust: Partial<Trust>, into = context): boolean => {
    try {
      into.trust({ ...NOTHING, ...trust });
      return true;
    } catch (error) {
      if (!(error instanceof TlsFailure)) throw error;
      const wanted = setting.name === 'crl' ? 'a revocation list' : 'CA certificates';
      inspection.report(
        'bad-file',
        setting,
        `${setting.name} "${setting.value}" does not hold ${wanted} in PEM format`,
        'name the right file',
      );
      return false;
    }
  };
  const [caFile, caPath, crl] = (['CAfile', 'CApath', 'crl'] as const).map((name) => inspection.text(global, name));
  const own = inspection.sections.flatMap(({ group }) => inspection.text(group, 'CAfile') ?? []);
  const contents = new Map<TextSetting, X509Certificate[]>();
  const unused = new Context();
  for (const setting of [...(caFile ? [caFile] : []), ...own]) {
    const pem = readNamed(inspection, setting);
    const into = caFile && setting !== caFile ? unused : context;
    if (pem !== undefined && load(setting, { caFile: setting.value }, into)) contents.set(setting, certificatesIn(pem));
  }
  unused.free();
  checkOwnFiles(inspection, caFile, contents);
  const hasFolder =
    caPath && checkFolder(inspection, caPath, contents.size > 0) && load(caPath, { caPath: caPath.value });
  const hasCrl = crl && readNamed(inspection, crl) !== undefined && load(crl, { crl: crl.value });
  const authorities = caFile ? (contents.get(caFile) ?? []) : [...contents.values()].flat();
  if (hasFolder || (caFile ? contents.has(caFile) : contents.size > 0))
    return { context, authorities, crl: hasCrl ? crl : undefined };
  context.free();
  return undefined;
}

/** On GT.M, a tlsid's CAfile is trusted by the whole process if the tls level has none, and else not at all. */
function checkOwnFiles(
  inspection: Inspection,
  caFile: TextSetting | undefined,
  contents: ReadonlyMap<TextSetting, X509Certificate[]>,
): void {
  const prints = new Map(
    [...contents].map(([setting, list]) => [setting, new Set(list.map((one) => one.fingerprint256))]),
  );
  const exceeds = (one: TextSetting, other: TextSetting): boolean =>
    [...prints.get(one)!].some((print) => !prints.get(other)?.has(print));
  const own = [...contents.keys()].filter((setting) => setting !== caFile);
  for (const setting of own) {
    if (caFile && contents.has(caFile) && (exceeds(setting, caFile) || exceeds(caFile, setting))) {
      const message = "GT.M V7.0-005 verifies against the tls level's CAfile, and only announces this one to clients";
      inspection.report(
        'wrong-scope',
        setting,
        message,
        'put the CAs in the CAfile of the tls level, or use a file for each process',
      );
    } else if (!caFile && own.some((other) => exceeds(setting, other))) {
      const message = 'once this tlsid has been used, GT.M V7.0-005 trusts these CAs for every other tlsid too';
      inspection.report(
        'shared-trust',
        setting,
        message,
        'use tlsids that must trust different CAs in different processes',
      );
    }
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
