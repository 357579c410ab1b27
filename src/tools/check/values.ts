// Checks the values that need no file: words and numbers.

import { nearest } from '../../common/text.js';
import { applyWords, unknownWords, VERIFY, WORDS, wordsOf, type FlagKey } from '../../tls/flags.js';
import { KEY_NAMES, type KeyName } from '../../tls/keys.js';
import type { Group } from '../../tls/parser.js';
import { isSessionIdHex, lacksPeer, MAX_SESSION_ID_DIGITS } from '../../tls/scopes.js';
import { checkCipherNames, checkProtection } from './ciphers.js';
import type { Inspection, TextSetting } from './inspection.js';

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
  'cipher-list': checkCipherNames,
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
  const groups = sections.length > 0 ? sections.map(({ group }) => group) : [global];
  const hasOwnTerms = (group: Group): boolean => group.has('cipher-list') || group.has('ssl-options');
  // The tlsids without terms of their own all get those of the tls level.
  for (const group of new Set(groups.map((one) => (hasOwnTerms(one) ? one : global))))
    checkProtection(inspection, group);
  if (groups.some((group) => !inspection.isClient(group) && inspection.layers(group, 'verify-mode').length === 0)) {
    const message =
      "verify-mode is not set, so a server admits clients with no certificate; only replication's receiver demands one, from V7.1-003";
    const hint = 'to demand one, set verify-mode: "SSL_VERIFY_PEER:SSL_VERIFY_FAIL_IF_NO_PEER_CERT";';
    inspection.report('default-differs', inspection, message, hint);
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
      'with SSL_VERIFY_NONE, a server lets any client in; a GT.M V7.0-005 client verifies its server even so',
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
    const message = 'session-id-hex is not pairs of hexadecimal digits';
    // Only a server reads it. Of several tlsids with certificates, any may be the client.
    const hasRival = inspection.sections.some((other) => other.group !== group && inspection.hasCert(other.group));
    const severity = inspection.plays('server', group) || !hasRival ? 'error' : 'warning';
    if (inspection.isClient(group)) inspection.report('ignored-value', setting, message, hint);
    else inspection.report('bad-session-id', setting, `${message}, which stops a server`, hint, { severity });
  } else if (setting.value.length > MAX_SESSION_ID_DIGITS) {
    inspection.report(
      'ignored-value',
      setting,
      `GT.M uses only the first ${MAX_SESSION_ID_DIGITS} digits`,
      'shorten it',
    );
  }
}
