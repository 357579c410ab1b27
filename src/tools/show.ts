// The settings that a connection gets, and where each comes from.

import { decodeUtf8, encodeUtf8, nearest } from '../common/text.js';
import { locate } from '../tls/config-file.js';
import { formatMasks, namesOf } from '../tls/flags.js';
import { KEY_NAMES, keyRow, type KeyName } from '../tls/keys.js';
import type { Group } from '../tls/parser.js';
import { readTlsGroup } from '../tls/plugin.js';
import { TlsFailure } from '../tls/reasons.js';
import { groupAt, resolveProfile, settingsOf } from '../tls/scopes.js';

export interface EffectiveSetting {
  readonly key: KeyName;
  /** For a default, a description. */
  readonly value: string;
  readonly scope: 'default' | 'tls' | 'tlsid';
  readonly file?: string;
  readonly line?: number;
  /** Whether GT.M V7.0-005 ignores it there, though zsocket does not. */
  readonly isIgnoredByGtm: boolean;
}

export interface EffectiveConfig {
  /** Undefined for the tls level, which is what a client without a tlsid gets. */
  readonly id: string | undefined;
  /** The keys that merge have a row for each scope that sets them. */
  readonly settings: readonly EffectiveSetting[];
  /** What follows "O:" in a server's $ZSOCKET TLS string, and the names of those bits. */
  readonly mask: string;
  readonly options: readonly string[];
  readonly verifyMode: readonly string[];
}

const MERGING: readonly KeyName[] = ['ssl-options', 'verify-level', 'cipher-list'];

/** For one tlsid, or else for the tls level and each tlsid. Throws if the file or a value cannot be used. */
export function showTlsConfig(path: string, id?: string): EffectiveConfig[] {
  try {
    const global = readTlsGroup(encodeUtf8(path));
    const ids = [...global.values()].filter(({ type }) => type === 'group').map(({ name }) => name);
    if (id !== undefined && !groupAt(global, id)) {
      throw new Error(`${path} has no tlsid ${id}${ids.length > 0 ? `; did you mean ${nearest(id, ids)}?` : ''}`);
    }
    return (id === undefined ? [undefined, ...ids] : [id]).map((one) => effective(global, one));
  } catch (error) {
    throw error instanceof TlsFailure ? new Error(decodeUtf8(error.message)) : error;
  }
}

/** What applies where a key is not set. The values come from the runtime, so that the two cannot disagree. */
function describeDefaults(): Record<KeyName, string> {
  const profile = resolveProfile([], undefined);
  return {
    CAfile: "the system's CAs, unless CApath is set",
    CApath: 'none',
    cert: 'none',
    key: 'the cert file',
    format: 'PEM',
    crl: 'none',
    'cipher-list': "OpenSSL's default",
    'ssl-options': 'none added',
    'verify-mode': namesOf('verify-mode', BigInt(profile.verifyMode)).join(':'),
    'verify-level': profile.hasCheck ? 'CHECK' : 'none',
    'verify-depth': String(profile.verifyDepth),
    'session-id-hex': 'the tlsid',
    'session-timeout': String(profile.sessionTimeout),
    'server-name': 'none',
    'plaintext-fallback': 'off',
    'post-handshake-fallback': 'off',
  };
}

function effective(global: Group, id: string | undefined): EffectiveConfig {
  const layers = id === undefined ? [global] : [global, groupAt(global, id)!];
  const { options, verifyMode, key: keyFile, format } = resolveProfile(layers, id);
  const defaults = describeDefaults();
  const unused = [keyFile === undefined && 'key', format === undefined && 'format'];
  const settings = KEY_NAMES.flatMap((key): EffectiveSetting[] => {
    const given = unused.includes(key) ? [] : settingsOf(layers, key).slice(MERGING.includes(key) ? 0 : -1);
    if (given.length === 0) return [{ key, value: defaults[key], scope: 'default', isIgnoredByGtm: false }];
    return given.map((setting) => {
      const scope = global.get(key) === setting ? 'tls' : 'tlsid';
      const isIgnoredByGtm = key === 'server-name' || (keyRow(key)?.onlyIn ?? scope) !== scope;
      const [file, { line }] = [decodeUtf8(setting.position.file.path), locate(setting.position)];
      return { key, value: decodeUtf8(`${setting.value as string}`), scope, file, line, isIgnoredByGtm };
    });
  });
  return {
    id,
    settings,
    mask: formatMasks(options, verifyMode),
    options: namesOf('ssl-options', BigInt(options)),
    verifyMode: namesOf('verify-mode', BigInt(verifyMode)),
  };
}
