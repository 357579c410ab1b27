// Checks that the ciphers and protocols exist, fit each other, and protect the connection.

import { itemsOf, ssl } from '../../os/openssl.js';
import { ciphers, contexts, NID } from '../../os/openssl-check.js';
import type { Context } from '../../tls/context.js';
import { applyWords, OPTION } from '../../tls/flags.js';
import type { Group } from '../../tls/parser.js';
import type { Inspection, TextSetting } from './inspection.js';
import { applyList, DEFAULT_TERMS, termsOf, withContext } from './protocol.js';

const MAX_CIPHERS = 200;
const LISTED = 'use the names that `openssl ciphers` lists';
const OLD_PROTOCOLS = [
  ['SSL 3', 'SSL_OP_NO_SSLv3', OPTION.NO_SSLv3],
  ['TLS 1.0', 'SSL_OP_NO_TLSv1', OPTION.NO_TLSv1],
  ['TLS 1.1', 'SSL_OP_NO_TLSv1_1', OPTION.NO_TLSv1_1],
] as const;

interface Weakness {
  readonly lack: string;
  readonly word: string;
  readonly has: (cipher: bigint) => boolean;
}

const WEAKNESSES: readonly Weakness[] = [
  { lack: 'authentication', word: 'aNULL', has: (cipher) => ciphers.authentication(cipher) === NID.AUTH_NULL },
  { lack: 'encryption', word: 'eNULL', has: (cipher) => ciphers.encryption(cipher) === NID.UNDEFINED },
];

export const protocolOf = (list: string): ReturnType<typeof applyList> =>
  withContext(DEFAULT_TERMS, (context) => applyList(context, list));

/** IANA's name of an older cipher is read as a suite too, and that cipher then does serve TLS 1.2. */
const hasOnlySuites = (list: string): boolean => protocolOf(list) === 'TLSv1.3' && !list.includes('_WITH_');

const wordsIn = ({ value }: TextSetting): string[] => [...new Set(value.split(/[:, ]/))].slice(0, MAX_CIPHERS);

export function checkCipherNames(inspection: Inspection, setting: TextSetting): void {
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
export function checkProtection(inspection: Inspection, group: Group): void {
  const terms = termsOf(inspection, group);
  const [options, list] = [inspection.layers(group, 'ssl-options'), inspection.layers(group, 'cipher-list').at(-1)];
  if (options.length === 0 && !list) return;
  withContext(terms, (context) => {
    const isUnguarded = contexts.securityLevel(context.pointer) === 0;
    const old = OLD_PROTOCOLS.filter(([, , bit]) => !(terms.options & bit));
    for (const [name, word, bit] of old) {
      const setting = options.findLast(({ value }) => !(applyWords('ssl-options', value, bit) & bit))!;
      inspection.report('old-protocol', setting, `this turns on ${name}, which is not safe`, `remove !${word}`);
    }
    if (list) checkWeaknesses(inspection, list, context, isUnguarded);
    if (!(terms.options & OPTION.NO_TLSv1_3)) return;
    if (terms.options & OPTION.NO_TLSv1_2 && !(isUnguarded && old.length > 0)) {
      const message = 'both TLS 1.2 and TLS 1.3 are turned off';
      inspection.report('no-protocol', options.at(-1)!, message, 'leave one of them on');
    } else if (list && hasOnlySuites(list.value)) {
      const message = "these are TLS 1.3's suites, and ssl-options turns TLS 1.3 off";
      inspection.report('no-protocol', list, message, "name TLS 1.2's ciphers");
    }
  });
}

/** TLS 1.3's suites are in every list, and none of them is weak. */
function oldCiphersOf(context: Context): bigint[] {
  const all = itemsOf(contexts.ciphers(context.pointer));
  return all.filter((cipher) => !ssl.cipherName(cipher).startsWith('TLS_'));
}

/** Above security level 0 OpenSSL refuses such ciphers, so a wide class such as HIGH earns only a note. */
function checkWeaknesses(inspection: Inspection, list: TextSetting, context: Context, isUnguarded: boolean): void {
  for (const { lack, word, has } of WEAKNESSES) {
    const example = oldCiphersOf(context).find(has);
    if (example === undefined) continue;
    const asksForThem = (one: string): boolean =>
      withContext(DEFAULT_TERMS, (own) => applyList(own, one) === 'TLSv1.2' && oldCiphersOf(own).every(has));
    const isMeant = isUnguarded || wordsIn(list).some((one) => one !== '' && asksForThem(one));
    const guard = isUnguarded ? '' : "; only OpenSSL's security level keeps them out";
    const message = `this allows ciphers without ${lack}, such as ${ssl.cipherName(example)}${guard}`;
    inspection.report('weak-cipher', list, message, `add :!${word}`, isMeant ? {} : { severity: 'note' });
  }
}
