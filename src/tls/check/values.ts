// Checks the values that need no file: words, ciphers and numbers.

import { nearest } from '../../common/text.js';
import { Context } from '../context.js';
import { applyWords, DEFAULT_OPTIONS, OPTION, unknownWords, VERIFY, WORDS, wordsOf, type FlagKey } from '../flags.js';
import { KEY_NAMES, type KeyName } from '../keys.js';
import type { Group } from '../parser.js';
import { isSessionIdHex, lacksPeer, MAX_SESSION_ID_DIGITS, TlsFailure } from '../scopes.js';
import type { Inspection, TextSetting } from './inspection.js';

const MAX_CIPHERS = 200;

type Check = (inspection: Inspection, setting: TextSetting, group: Group) => unknown;

const replicationOnly: Check = (inspection, setting) =>
  inspection.report(
    'replication-only',
    setting,
    `${setting.name} is for replication: a socket never falls back`,
    'nothing to do',
  );

const CHECKS: Partial<Record<KeyName, Check>> = {
  'ssl-options': (inspection, setting) => checkWords(inspection, setting, 'ssl-options'),
  'verify-level': (inspection, setting) => checkWords(inspection, setting, 'verify-level'),
  'verify-mode': (inspection, setting, group) =>
    checkWords(inspection, setting, 'verify-mode') && checkMode(inspection, setting, group),
  'verify-depth': checkCount,
  'session-timeout': checkCount,
  'cipher-list': checkCiphers,
  'session-id-hex': checkSessionId,
  format: (inspection, setting) =>
    setting.value === 'PEM' ||
    inspection.report(
      'bad-format',
      setting,
      `GT.M supports only the format "PEM", not "${setting.value}"`,
      'convert the files, and write "PEM"',
    ),
  'server-name': (inspection, setting) =>
    inspection.report(
      'zsocket-only',
      setting,
      'GT.M ignores server-name: it sends no SNI and checks no host name',
      'zsocket does both',
    ),
  'plaintext-fallback': replicationOnly,
  'post-handshake-fallback': replicationOnly,
};

export function checkValues(inspection: Inspection): void {
  const { global, sections } = inspection;
  for (const group of [global, ...sections.map((section) => section.group)]) {
    for (const name of KEY_NAMES) {
      const setting = inspection.text(group, name);
      if (setting) CHECKS[name]?.(inspection, setting, group);
    }
  }
  for (const { group } of sections.length > 0 ? sections : [{ group: global }]) checkProtocols(inspection, group);
  if (![global, ...sections.map(({ group }) => group)].some((group) => inspection.read(group, 'verify-mode'))) {
    const message =
      'verify-mode is not set: GT.M V7.0-005 lets in a client with no certificate, and later versions and zsocket do not';
    inspection.report('default-differs', inspection, message, 'set verify-mode to say which you mean');
  }
}

function checkWords(inspection: Inspection, setting: TextSetting, key: FlagKey): boolean {
  const unknown = unknownWords(key, setting.value);
  for (const word of unknown) {
    const guess = `did you mean ${word.startsWith('!') ? '!' : ''}${nearest(word.replace(/^!/, ''), WORDS[key].keys())}?`;
    const hint = /^$|[\s,|;]/.test(word) ? 'put one colon between words, and no spaces' : guess;
    inspection.report('bad-word', setting, `"${word}" is not a word of ${key}`, hint);
  }
  return unknown.length === 0;
}

function checkMode(inspection: Inspection, setting: TextSetting, group: Group): void {
  const mode = applyWords('verify-mode', setting.value, 0);
  if (lacksPeer(setting.value)) {
    const message =
      'without SSL_VERIFY_PEER, GT.M V7.0-005 asks for no certificate; later versions and zsocket refuse the value';
    inspection.report('mode-without-peer', setting, message, 'add SSL_VERIFY_PEER, or write only SSL_VERIFY_NONE');
  } else if (mode === VERIFY.NONE) {
    inspection.report(
      'verification-off',
      setting,
      'with SSL_VERIFY_NONE, a server lets any client in',
      'use SSL_VERIFY_PEER to verify',
    );
  } else if (mode & VERIFY.POST_HANDSHAKE && !inspection.isClient(group)) {
    const message =
      'on TLS 1.3, a GT.M V7.0-005 socket never makes the later request, so a client with no certificate gets in';
    inspection.report(
      'post-handshake',
      setting,
      message,
      'remove SSL_VERIFY_POST_HANDSHAKE, unless this is for replication',
    );
  } else if (wordsOf(setting.value).includes('SSL_VERIFY_NONE')) {
    inspection.report(
      'ignored-value',
      setting,
      'SSL_VERIFY_NONE does nothing beside other words',
      'remove it, or remove the others',
    );
  }
}

function checkCount(inspection: Inspection, setting: TextSetting): void {
  const value = Number(setting.value);
  if (value >= 0 && value === (value | 0)) return;
  inspection.report(
    'ignored-value',
    setting,
    `${setting.name} is out of range, so GT.M uses another value`,
    'use 0 to 2147483647',
  );
}

function checkSessionId(inspection: Inspection, setting: TextSetting, group: Group): void {
  if (!isSessionIdHex(setting.value)) {
    const hint = `for this text, write "${Buffer.from(setting.value.slice(0, MAX_SESSION_ID_DIGITS / 2), 'latin1').toString('hex')}"`;
    // Only a server reads it, and a server has a certificate.
    inspection.report(
      group.has('cert') && !inspection.isClient(group) ? 'bad-session-id' : 'ignored-value',
      setting,
      'session-id-hex is not pairs of hexadecimal digits',
      hint,
    );
  } else if (setting.value.length > MAX_SESSION_ID_DIGITS) {
    inspection.report(
      'ignored-value',
      setting,
      `GT.M uses only the first ${MAX_SESSION_ID_DIGITS} digits`,
      'shorten it',
    );
  }
}

/** Which protocol's ciphers GT.M would take the list for, if any. */
function protocolOf(list: string): 'TLSv1.2' | 'TLSv1.3' | undefined {
  const context = new Context();
  try {
    return context.setCiphers(list);
  } catch (error) {
    if (error instanceof TlsFailure) return undefined;
    throw error;
  } finally {
    context.free();
  }
}

function checkCiphers(inspection: Inspection, setting: TextSetting): void {
  const protocol = protocolOf(setting.value);
  if (!protocol) {
    return inspection.report(
      'bad-cipher-list',
      setting,
      `no cipher matches "${setting.value}"`,
      'use the names that `openssl ciphers` lists',
    );
  }
  // A class such as RC4 may be empty in this OpenSSL, so only what looks like the name of one cipher is tried.
  const names = setting.value.split(/[:, ]/).filter((word) => /^[^\W_]+[-_][-\w]+$/.test(word));
  for (const word of new Set(names.slice(0, MAX_CIPHERS))) {
    const own = protocolOf(word);
    if (own === protocol) continue;
    const message = own
      ? `GT.M ignores the TLS 1.3 suite ${word} in a list with older ciphers`
      : `${word} is not a cipher, so it is skipped`;
    inspection.report(
      'ignored-value',
      setting,
      message,
      own ? 'list only one kind' : 'use the names that `openssl ciphers` lists',
    );
  }
}

function checkProtocols(inspection: Inspection, group: Group): void {
  const lists = inspection.layers(group, 'ssl-options');
  const ciphers = inspection.layers(group, 'cipher-list').at(-1);
  const options = lists.reduce((bits, { value }) => applyWords('ssl-options', value, bits), DEFAULT_OPTIONS);
  if (!(options & OPTION.NO_TLSv1_3)) return;
  if (options & OPTION.NO_TLSv1_2) {
    inspection.report('no-protocol', lists.at(-1)!, 'both TLS 1.2 and TLS 1.3 are turned off', 'leave one of them on');
  } else if (ciphers && protocolOf(ciphers.value) === 'TLSv1.3') {
    inspection.report(
      'no-protocol',
      ciphers,
      "these are TLS 1.3's suites, and ssl-options turns TLS 1.3 off",
      "name TLS 1.2's ciphers",
    );
  }
}
