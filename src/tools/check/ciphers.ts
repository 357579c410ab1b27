// Checks that the ciphers and protocols exist, fit each other, and protect the connection.

import { itemsOf, ssl } from '../../os/openssl.js';
import { contexts } from '../../os/openssl-check.js';
import type { Context } from '../../tls/context.js';
import { OPTION } from '../../tls/flags.js';
import type { Group } from '../../tls/parser.js';
import { unlessRefused, withContext } from './contexts.js';
import type { Inspection, TextSetting } from './inspection.js';

const MAX_CIPHERS = 200;
const LISTED = 'use the names that `openssl ciphers` lists';
const WEAKNESSES = [
  { lack: 'authentication', word: 'aNULL', names: /^A(?:EC)?DH-/ },
  { lack: 'encryption', word: 'eNULL', names: /NULL/ },
];

/** Which protocol's ciphers GT.M takes the list for, if any. */
export const protocolOf = (list: string): 'TLSv1.2' | 'TLSv1.3' | undefined =>
  withContext(undefined, (context) => unlessRefused(() => context.setCiphers(list)));

/** TLS 1.3's suites are in every list, and none of them is weak. */
export const oldCiphersOf = ({ pointer }: Context): string[] =>
  itemsOf(contexts.ciphers(pointer))
    .map((cipher) => ssl.cipherName(cipher))
    .filter((name) => !name.startsWith('TLS_'));

/** The tlsids without protocols or ciphers of their own all get those of the tls level, which stands for them. */
export function groupsWithOwnTerms({ tlsids, global }: Inspection): Set<Group> {
  const groups = tlsids.map(({ group }) => (group.has('cipher-list') || group.has('ssl-options') ? group : global));
  return new Set(groups.length > 0 ? groups : [global]);
}

/** IANA's name of an older cipher is read as a suite too, and that cipher then does serve TLS 1.2. */
const hasOnlySuites = (list: string): boolean => protocolOf(list) === 'TLSv1.3' && !list.includes('_WITH_');

const wordsIn = ({ value }: TextSetting): string[] => [...new Set(value.split(/[:, ]/))].slice(0, MAX_CIPHERS);

export function checkCiphers(inspection: Inspection): void {
  for (const list of inspection.groups.flatMap((group) => inspection.text(group, 'cipher-list') ?? []))
    checkNames(inspection, list);
  for (const group of groupsWithOwnTerms(inspection)) checkProtection(inspection, group);
}

function checkNames(inspection: Inspection, setting: TextSetting): void {
  const protocol = protocolOf(setting.value);
  if (!protocol) return inspection.report('bad-cipher-list', setting, `no cipher matches "${setting.value}"`, LISTED);
  // A class such as RC4 may be empty in this OpenSSL, so only what looks like the name of one cipher is tried.
  for (const word of wordsIn(setting).filter((one) => /^[^\W_]+[-_][-\w]+$/.test(one))) {
    const own = protocolOf(word);
    if (own === protocol) continue;
    const [message, hint] = own
      ? [`GT.M ignores the TLS 1.3 suite ${word} in a list with older ciphers`, 'list only one kind']
      : [`${word} is not a cipher, so it is skipped`, LISTED];
    inspection.report('ignored-value', setting, message, hint);
  }
}

/** Checks what a tlsid gets from both scopes together. */
function checkProtection(inspection: Inspection, group: Group): void {
  const list = inspection.layers(group, 'cipher-list').at(-1);
  if (!list) return;
  const profile = inspection.profileOf(group);
  if (!inspection.findings.refused.has(list))
    withContext(profile, (context) => checkWeaknesses(inspection, list, context));
  if (profile.options & OPTION.NO_TLSv1_3 && !(profile.options & OPTION.NO_TLSv1_2) && hasOnlySuites(list.value)) {
    const message = "these are TLS 1.3's suites, and ssl-options turns TLS 1.3 off";
    inspection.report('no-protocol', list, message, "name TLS 1.2's ciphers");
  }
}

/** Above security level 0 OpenSSL refuses such ciphers, so a wide class such as HIGH earns only a note. */
function checkWeaknesses(inspection: Inspection, list: TextSetting, context: Context): void {
  const isUnguarded = contexts.securityLevel(context.pointer) === 0;
  for (const { lack, word, names } of WEAKNESSES) {
    const isWeak = (cipher: string): boolean => names.test(cipher);
    const example = oldCiphersOf(context).find(isWeak);
    if (example === undefined) continue;
    const asksForThem = (one: string): boolean =>
      withContext(
        undefined,
        (own) => unlessRefused(() => own.setCiphers(one)) === 'TLSv1.2' && oldCiphersOf(own).every(isWeak),
      );
    const isMeant = isUnguarded || wordsIn(list).some((one) => one !== '' && asksForThem(one));
    const guard = isUnguarded ? '' : "; only OpenSSL's security level keeps them out";
    const message = `this allows ciphers without ${lack}, such as ${example}${guard}`;
    inspection.report('weak-cipher', list, message, `add :!${word}`, isMeant ? {} : { severity: 'note' });
  }
}
