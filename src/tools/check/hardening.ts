// What works, and protects less than it should.

import { realpathSync, statSync } from 'node:fs';
import { dirname } from 'node:path';
import { shellWord } from '../../common/shell.js';
import { toBuffer } from '../../common/text.js';
import { applyWords, DEFAULT_OPTIONS, OPTION, wordsOf } from '../../tls/flags.js';
import type { KeyName } from '../../tls/keys.js';
import type { Group } from '../../tls/parser.js';
import { demandOf, systemAddsCas } from '../admission.js';
import { groupsWithOwnTerms, oldCiphersOf } from './ciphers.js';
import { withContext } from './contexts.js';
import type { Inspection, TextSetting } from './inspection.js';
import { nameOf } from './pem.js';
import { rulesFor } from './replication.js';
import { mayServe } from './trials.js';

export const PROFILES = ['intermediate', 'modern'] as const;
export type ProfileName = (typeof PROFILES)[number];

const STRONG_CIPHERS = 'ECDHE+AESGCM:ECDHE+CHACHA20';
const SHORTCOMINGS = {
  'no forward secrecy': /^(?!(?:EC)?DHE-)/,
  CBC: /^(?!.*(?:GCM|CCM|CHACHA|NULL))/,
  'SHA-1': /-SHA$/,
};
/** GT.M has no way to give OpenSSL what these need. */
const UNUSABLE = /PSK|SRP/;
/** The object identifiers of the signatures with SHA-1: RSA's, ECDSA's and DSA's. */
const SHA1_SIGNATURE = /06092a864886f70d010105|06072a8648ce3d0401|06072a8648ce380403/;
const BELOW_MODERN = ['NO_SSLv3', 'NO_TLSv1', 'NO_TLSv1_1', 'NO_TLSv1_2'] as const;
const UNSAFE = ['ALLOW_UNSAFE_LEGACY_RENEGOTIATION', 'LEGACY_SERVER_CONNECT'] as const;
const [OTHERS_WRITE, STICKY] = [0o002, 0o1000];

/** What is not set here may be set in an include that was skipped. */
const isKnown = (inspection: Inspection, group: Group, name: KeyName): boolean =>
  inspection.source.skipped.length === 0 || inspection.layers(group, name).length > 0;

export function checkHardening(inspection: Inspection): void {
  for (const group of groupsWithOwnTerms(inspection)) {
    const { options } = inspection.profileOf(group);
    const settings = inspection.layers(group, 'ssl-options');
    for (const word of UNSAFE.filter((one) => options & OPTION[one])) {
      const at = settings.findLast(({ value }) => applyWords('ssl-options', value, 0) & OPTION[word])!;
      const message =
        'this allows renegotiation with peers that cannot protect it, so a third party could put data before theirs';
      inspection.report('unsafe-renegotiation', at, message, `remove SSL_OP_${word}`);
    }
    if (
      inspection.terms.profile === 'modern' &&
      isKnown(inspection, inspection.global, 'ssl-options') &&
      BELOW_MODERN.some((word) => !(options & OPTION[word]))
    )
      reportOldProtocols(inspection, settings);
  }
  for (const { setting, chain } of inspection.terms.profile ? inspection.identities.values() : []) {
    // The certificate ends with the kind of its signature, which it also names near its start.
    if (!SHA1_SIGNATURE.test(chain[0]!.raw.toString('hex', 0, 64))) continue;
    const message = `the certificate of ${nameOf(chain[0]!)} is signed with SHA-1`;
    inspection.report('below-profile', setting, message, 'get one that is signed with SHA-256');
  }
}

/** The line of the hint keeps the setting's other words. */
function reportOldProtocols(inspection: Inspection, settings: readonly TextSetting[]): void {
  const own = settings.at(-1);
  const inherited = settings
    .slice(0, -1)
    .reduce((bits, { value }) => applyWords('ssl-options', value, bits), DEFAULT_OPTIONS);
  const words = [
    ...wordsOf(own?.value ?? '').filter((word) => !/_NO_(?:D?TLS|SSL)/.test(word)),
    ...BELOW_MODERN.filter((word) => word === 'NO_TLSv1_2' || !(inherited & OPTION[word])).map(
      (word) => `SSL_OP_${word}`,
    ),
    ...(inherited & OPTION.NO_TLSv1_3 ? ['!SSL_OP_NO_TLSv1_3'] : []),
  ];
  const message = 'protocols below TLS 1.3 are on, which the profile modern does not allow';
  inspection.report('below-profile', own ?? inspection, message, lineHint(own, 'ssl-options', words.join(':')));
}

const lineHint = (old: TextSetting | undefined, name: string, value: string): string =>
  `${old ? 'in its place, write' : 'at the tls level, add'} ${name}: "${value}";`;

export function checkCipherProfile(inspection: Inspection): void {
  const { profile: name } = inspection.terms;
  for (const group of name ? groupsWithOwnTerms(inspection) : []) {
    const profile = inspection.profileOf(group);
    if (BELOW_MODERN.every((word) => profile.options & OPTION[word]) || !isKnown(inspection, group, 'cipher-list'))
      continue;
    const ciphers = withContext(profile, oldCiphersOf).filter((cipher) => !UNUSABLE.test(cipher));
    const lacks = Object.entries(SHORTCOMINGS).flatMap(([lack, pattern]) => {
      const example = ciphers.find((cipher) => pattern.test(cipher));
      return example ? `${lack} (such as ${example})` : [];
    });
    if (lacks.length === 0) continue;
    const list = inspection.layers(group, 'cipher-list').at(-1);
    const message = `${list ? 'this' : 'the default cipher-list'} allows ciphers with ${lacks.join(', ')}, which the profile ${name} does not`;
    inspection.report('below-profile', list ?? inspection, message, lineHint(list, 'cipher-list', STRONG_CIPHERS));
  }
}

export function checkKeyModes(inspection: Inspection): void {
  for (const { group } of inspection.sections) {
    const setting = inspection.text(group, 'key') ?? inspection.text(group, 'cert');
    if (setting) checkKeyMode(inspection, setting);
  }
}

export function checkKeyMode(inspection: Inspection, setting: TextSetting): void {
  // Windows has no such modes, and Node makes some up.
  if (process.platform === 'win32') return;
  const warn = (verb: string, path: string): void =>
    inspection.report(
      'writable-key',
      setting,
      `anyone can ${verb} the key "${setting.value}"`,
      `run: chmod o-w ${shellWord(path)}`,
    );
  try {
    const named = inspection.find(setting.value);
    const path = realpathSync(toBuffer(named), 'latin1');
    const file = statSync(toBuffer(path));
    if (file.isFile() && file.mode & OTHERS_WRITE) warn('write', path);
    // A link to the key can be replaced as well as the key.
    for (const folder of [dirname(path), dirname(named)])
      if ((statSync(toBuffer(folder)).mode & (OTHERS_WRITE | STICKY)) === OTHERS_WRITE) warn('replace', folder);
  } catch {
    // Another rule says that it is missing.
  }
}

export function checkSystemTrust(inspection: Inspection): void {
  const { env, find, terms } = inspection;
  const addsTo = new Map<string | undefined, boolean>();
  for (const section of inspection.tlsids.filter(mayServe)) {
    const { dialect, profile } = rulesFor(section, 'server', inspection.profileOf(section.group));
    if (!dialect.alwaysTrustsSystem || demandOf(profile, dialect) !== 'required') continue;
    const caFile = inspection.trustedFile(section.group)?.value;
    if (!addsTo.has(caFile)) addsTo.set(caFile, !terms.readsFiles || systemAddsCas(env, caFile, find));
    if (!addsTo.get(caFile)) continue;
    inspection.report(
      'system-trust',
      inspection.layers(section.group, 'verify-mode').at(-1) ?? section,
      "GT.M trusts the system's CAs as well as its own, so anyone with a certificate from a public CA gets in",
      'where GT.M runs, set SSL_CERT_FILE=/dev/null and SSL_CERT_DIR=/dev/null, and name your CAs in CAfile',
      // Without its files this is not the server, and so has not the server's environment.
      terms.readsFiles ? {} : { severity: 'note' },
    );
  }
}
