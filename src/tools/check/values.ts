// Checks the values that need no file: words and numbers.

import { nearest } from '../../common/text.js';
import { applyWords, OPTION, unknownWords, VERIFY, WORDS, wordsOf, type FlagKey } from '../../tls/flags.js';
import { KEY_NAMES, type KeyName } from '../../tls/keys.js';
import type { Group } from '../../tls/parser.js';
import { isSessionIdHex, lacksPeer, MAX_SESSION_ID_DIGITS } from '../../tls/scopes.js';
import { groupsWithOwnTerms } from './ciphers.js';
import type { Inspection, TextSetting } from './inspection.js';

type Check = (inspection: Inspection, setting: TextSetting, group: Group) => unknown;

const OLD_PROTOCOLS = [
  ['SSL 3', 'NO_SSLv3'],
  ['TLS 1.0', 'NO_TLSv1'],
  ['TLS 1.1', 'NO_TLSv1_1'],
] as const;

const CHECKS: Partial<Record<KeyName, Check>> = {
  'ssl-options': (inspection, setting) => checkWords(inspection, setting, 'ssl-options'),
  'verify-level': (inspection, setting) => checkWords(inspection, setting, 'verify-level'),
  'verify-mode': (inspection, setting, group) =>
    checkWords(inspection, setting, 'verify-mode') && checkMode(inspection, setting, group),
  'verify-depth': checkCount,
  'session-timeout': checkCount,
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
};

export function checkValues(inspection: Inspection): void {
  const { global, groups, dialect, terms, source } = inspection;
  for (const group of groups) {
    for (const name of KEY_NAMES) {
      const setting = inspection.text(group, name);
      if (setting) CHECKS[name]?.(inspection, setting, group);
    }
  }
  for (const group of groupsWithOwnTerms(inspection)) checkProtocols(inspection, group);
  const demands = (group: Group): boolean =>
    terms.isReplication && dialect.receiverDemandsCertificate && inspection.plays('server', group);
  const lacksMode = (group: Group): boolean =>
    !inspection.isClient(group) && !demands(group) && inspection.layers(group, 'verify-mode').length === 0;
  if (source.skipped.length === 0 && (groups.length > 1 ? groups.slice(1) : [global]).some(lacksMode)) {
    const message =
      "verify-mode is not set, so a server admits clients with no certificate; only replication's receiver demands one, on GT.M V7.1";
    const hint = 'to demand one, set verify-mode: "SSL_VERIFY_PEER:SSL_VERIFY_FAIL_IF_NO_PEER_CERT";';
    inspection.report('default-differs', inspection, message, hint);
  }
}

function checkProtocols(inspection: Inspection, group: Group): void {
  const { options, cipherLists } = inspection.profileOf(group);
  const settings = inspection.layers(group, 'ssl-options');
  const old = OLD_PROTOCOLS.filter(([, word]) => !(options & OPTION[word]));
  for (const [name, word] of old) {
    const setting = settings.findLast(({ value }) => !(applyWords('ssl-options', value, OPTION[word]) & OPTION[word]))!;
    inspection.report('old-protocol', setting, `this turns on ${name}, which is not safe`, `remove !SSL_OP_${word}`);
  }
  // OpenSSL bars the old protocols above security level 0.
  const hasOld =
    old.length > 0 &&
    cipherLists
      .join()
      .match(/@SECLEVEL=\d/g)
      ?.at(-1)
      ?.endsWith('0');
  if (options & OPTION.NO_TLSv1_3 && options & OPTION.NO_TLSv1_2 && !hasOld)
    inspection.report(
      'no-protocol',
      settings.at(-1)!,
      'both TLS 1.2 and TLS 1.3 are turned off',
      'leave one of them on',
    );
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
  const { dialect, terms } = inspection;
  const mode = applyWords('verify-mode', setting.value, 0);
  if (lacksPeer(setting.value)) {
    const [fate, severity] = dialect.verifyModeNeedsPeer
      ? (['refuses the value', 'error'] as const)
      : (['asks for no certificate', 'warning'] as const);
    const hint = 'add SSL_VERIFY_PEER, or write only SSL_VERIFY_NONE';
    inspection.report('mode-without-peer', setting, `without SSL_VERIFY_PEER, GT.M ${fate}`, hint, { severity });
  } else if (mode === VERIFY.NONE) {
    const client = dialect.clientAlwaysVerifies ? 'verifies its server even so' : 'accepts any server';
    const message = `with SSL_VERIFY_NONE, a server lets any client in; a GT.M client ${client}`;
    inspection.report('verification-off', setting, message, 'use SSL_VERIFY_PEER to verify');
  } else if (mode & VERIFY.POST_HANDSHAKE && !inspection.isClient(group)) {
    if (terms.isReplication && dialect.receiverAsksAtOnce) return;
    const message =
      dialect.postHandshakeRequest === 'never'
        ? 'on TLS 1.3, a GT.M socket never makes the later request, so a client with no certificate gets in'
        : "on TLS 1.3, GT.M takes a client's first data before it has seen the certificate";
    inspection.report('post-handshake', setting, message, 'remove SSL_VERIFY_POST_HANDSHAKE');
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
