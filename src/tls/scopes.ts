// From the groups of a file to the settings of one connection. A later layer overrides an earlier one, except that
// ssl-options and verify-level merge.

import { toBuffer } from '../common/text.js';
import { defaultDialect, type Dialect } from '../dialect/dialect.js';
import { applyWords, DEFAULT_OPTIONS, unknownWords, VERIFY, wordsOf, type FlagKey } from './flags.js';
import { hasRightType, keyRow, type KeyName } from './keys.js';
import type { Group, Setting } from './parser.js';
import { failureIn, TlsFailure } from './reasons.js';

export interface Profile {
  readonly id: string | undefined;
  readonly caFile: string | undefined;
  /** The same, if the tlsid sets it. */
  readonly ownCaFile: string | undefined;
  readonly caPath: string | undefined;
  readonly crl: string | undefined;
  readonly cert: string | undefined;
  readonly key: string | undefined;
  readonly format: string | undefined;
  /** Each is applied in turn, since one may name only TLS 1.2's ciphers or only TLS 1.3's. */
  readonly cipherLists: readonly string[];
  readonly options: number;
  readonly verifyMode: number;
  /** That of the tls level, if it sets one. */
  readonly inheritedVerifyMode: number | undefined;
  /** Whether verify-level has CHECK. */
  readonly hasCheck: boolean;
  readonly verifyDepth: number;
  readonly sessionIdHex: string | undefined;
  readonly sessionTimeout: number;
  readonly serverName: string | undefined;
}

export const DEFAULT_DEPTH = 9;
export const MAX_ID_LENGTH = 31;
export const MAX_SESSION_ID_DIGITS = 64;

/** The group at a path such as "tls" or "site.server". */
export function groupAt(root: Group | undefined, path: string): Group | undefined {
  return path.split('.').reduce((group, name) => {
    const setting = group?.get(name);
    return setting?.type === 'group' ? setting.value : undefined;
  }, root);
}

/** The layers' settings of one key that count, outermost first. */
export function settingsOf(layers: readonly Group[], name: KeyName): Setting[] {
  return layers.flatMap((layer) => layer.get(name) ?? []).filter(({ type }) => hasRightType(name, type));
}

/** The same, of those that a dialect reads. */
export function settingsRead([global, ...own]: readonly Group[], name: KeyName, dialect: Dialect): Setting[] {
  const scope = dialect.tlsKeysHaveScopes ? keyRow(name)?.onlyIn : undefined;
  const inherited = global && scope !== 'tlsid' ? settingsOf([global], name) : [];
  return scope === 'tls'
    ? inherited
    : [...inherited, ...settingsOf(own, name).slice(dialect.tlsOptionsReplace ? -1 : 0)];
}

export const isSessionIdHex = (hex: string): boolean =>
  /^(?:[\dA-Fa-f]{2})*$/.test(hex.slice(0, MAX_SESSION_ID_DIGITS));

/** Anything but SSL_VERIFY_NONE alone needs SSL_VERIFY_PEER. */
export function lacksPeer(mode: string): boolean {
  return (applyWords('verify-mode', mode, 0) & VERIFY.PEER) === 0 && wordsOf(mode).join() !== 'SSL_VERIFY_NONE';
}

/** The CAfile that a process trusts once it has used this tlsid alone. */
export function trustedCaFile(layers: readonly Group[], dialect: Dialect): Setting | undefined {
  const shared = layers.slice(0, 1);
  const namesCas = settingsOf(shared, 'CAfile').length + settingsOf(shared, 'CApath').length > 0;
  return settingsOf(dialect.sharesTrust && namesCas ? shared : layers, 'CAfile').at(-1);
}

/** `layers` are the tls level, and then any of a tlsid. */
export function resolveProfile(layers: readonly Group[], id: string | undefined, dialect = defaultDialect()): Profile {
  const all = (name: KeyName): string[] => settingsRead(layers, name, dialect).map(({ value }) => value as string);
  const last = (name: KeyName): string | undefined => all(name).at(-1);
  // The plugin reads a C int.
  const integer = (name: KeyName, fallback: number): number => Number(last(name) ?? fallback) | 0;
  const within = (what: string): string => (id === undefined ? what : `In TLSID: ${id} - ${what}`);
  const sentence = (what: string): string => within(what).replace(/^./, (first) => first.toUpperCase());
  const merged = (key: FlagKey, lists: readonly string[], start: number): number =>
    lists.reduce((bits, list) => {
      const [unknown] = unknownWords(key, list);
      if (unknown !== undefined) throw new TlsFailure(sentence(`unknown ${key} option: ${unknown}`));
      return applyWords(key, list, bits);
    }, start);

  const mode = last('verify-mode');
  const verifyMode = mode === undefined ? VERIFY.PEER : merged('verify-mode', [mode], 0);
  if (mode !== undefined && dialect.verifyModeNeedsPeer && lacksPeer(mode)) {
    const fault = mode === '' ? 'is the null string' : 'needs SSL_VERIFY_PEER to enable other options';
    const rule = `verify-mode must include SSL_VERIFY_PEER or be SSL_VERIFY_NONE: ${mode}`;
    throw failureIn(dialect, within(`verify-mode string '${mode}' ${fault}`), sentence(rule));
  }
  const inheritedMode = settingsOf(layers.slice(0, 1), 'verify-mode')[0]?.value as string | undefined;
  // A key and a format belong with their certificate, so a tlsid inherits all three or none.
  const inheritsCert = layers.findLastIndex((layer) => settingsOf([layer], 'cert').length > 0) === 0;
  const own = (name: KeyName): string | undefined =>
    settingsOf(layers.slice(1), name).at(-1)?.value as string | undefined;
  const ofCert = inheritsCert ? last : own;
  return {
    id,
    caFile: last('CAfile'),
    ownCaFile: own('CAfile'),
    caPath: last('CApath'),
    crl: last('crl'),
    cert: last('cert'),
    key: ofCert('key'),
    format: ofCert('format'),
    cipherLists: all('cipher-list'),
    options: merged('ssl-options', all('ssl-options'), DEFAULT_OPTIONS),
    verifyMode,
    inheritedVerifyMode: inheritedMode === undefined ? undefined : applyWords('verify-mode', inheritedMode, 0),
    hasCheck: merged('verify-level', all('verify-level'), Number(dialect.verifyLevelCheck === 'explains')) !== 0,
    verifyDepth: integer('verify-depth', DEFAULT_DEPTH),
    sessionIdHex: last('session-id-hex'),
    sessionTimeout: integer('session-timeout', 3600),
    serverName: (dialect.readsServerName && last('server-name')) || undefined,
  };
}

/** Whether a session that is made under the `next` rules may pass for one of the `first`. */
export function isAsStrict(next: Profile, first: Profile): boolean {
  const same = ['caFile', 'caPath', 'crl', 'sessionIdHex'] as const;
  const dropped = first.verifyMode & ~next.verifyMode & (VERIFY.PEER | VERIFY.FAIL_IF_NO_PEER_CERT);
  const isShallower = next.verifyDepth >>> 0 <= first.verifyDepth >>> 0;
  return dropped === 0 && isShallower && same.every((name) => next[name] === first[name]);
}

/** What a server's sessions are labelled with. */
export function sessionContext({ id = '', sessionIdHex }: Profile): Buffer {
  if (sessionIdHex === undefined || sessionIdHex === '')
    return toBuffer(id || 'tls').subarray(0, MAX_SESSION_ID_DIGITS / 2);
  if (!isSessionIdHex(sessionIdHex))
    throw new TlsFailure(`In TLSID: ${id} - invalid session-id-hex value: ${sessionIdHex}`);
  return Buffer.from(sessionIdHex.slice(0, MAX_SESSION_ID_DIGITS), 'hex');
}
