// The settings that a connection gets, and where each comes from.

import { decodeUtf8, encodeUtf8, nearest } from '../common/text.js';
import type { DialectName } from '../dialect/columns.js';
import { chooseDialect, defaultDialect, referenceDialect, type Dialect } from '../dialect/dialect.js';
import { checkOptions } from '../runtime/arguments.js';
import { locate } from '../tls/config-file.js';
import { formatMasks, namesOf } from '../tls/flags.js';
import { KEY_NAMES, type KeyName } from '../tls/keys.js';
import type { Group, Setting } from '../tls/parser.js';
import { readTlsGroup } from '../tls/plugin.js';
import { TlsFailure } from '../tls/reasons.js';
import { groupAt, resolveProfile, settingsOf, settingsRead, trustedCaFile } from '../tls/scopes.js';
import { whoGetsIn } from './admission.js';

export interface ShowOptions {
  /** Without it that is ZSOCKET_DIALECT, or else zsocket's own rules. */
  readonly dialect?: DialectName | undefined;
}

export interface EffectiveSetting {
  readonly key: KeyName;
  /** For a default, a description. */
  readonly value: string;
  readonly scope: 'default' | 'tls' | 'tlsid';
  readonly file?: string;
  readonly line?: number;
  /** Whether the real program, which with no dialect is GT.M V7.0-005, ignores it there. */
  readonly isIgnoredByGtm: boolean;
  /** What the real program does instead, if it does not apply the setting as it stands. */
  readonly remark?: string;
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
  /** In words. With no dialect it goes on to GT.M V7.0-005, if that differs. */
  readonly whoGetsIn: string;
}

const MERGING: readonly KeyName[] = ['ssl-options', 'verify-level', 'cipher-list'];

/** For one tlsid, or else for the tls level and each tlsid. Throws if the file or a value cannot be used. */
export function showTlsConfig(path: string, id?: string, options: ShowOptions = {}): EffectiveConfig[] {
  if (Object.keys(checkOptions(options)).some((name) => name !== 'dialect'))
    throw new TypeError('The options must be an object such as { dialect }');
  const dialect = chooseDialect(options.dialect, process.env);
  try {
    const global = readTlsGroup(encodeUtf8(path), dialect);
    const ids = [...global.values()].filter(({ type }) => type === 'group').map(({ name }) => name);
    if (id !== undefined && !groupAt(global, id)) {
      throw new Error(`${path} has no tlsid ${id}${ids.length > 0 ? `; did you mean ${nearest(id, ids)}?` : ''}`);
    }
    return (id === undefined ? [undefined, ...ids] : [id]).map((one) => effective(global, one, dialect));
  } catch (error) {
    throw error instanceof TlsFailure ? new Error(decodeUtf8(error.inFull)) : error;
  }
}

/** What applies where a key is not set. The values come from the runtime, so that the two cannot disagree. */
function describeDefaults(dialect: Dialect): Record<KeyName, string> {
  const profile = resolveProfile([], undefined, dialect);
  return {
    CAfile: `the system's CAs${dialect.alwaysTrustsSystem ? '' : ', unless CApath is set'}`,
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

function effective(global: Group, id: string | undefined, dialect: Dialect): EffectiveConfig {
  const layers = id === undefined ? [global] : [global, groupAt(global, id)!];
  const { options, verifyMode, key: keyFile, format } = resolveProfile(layers, id, dialect);
  const defaults = describeDefaults(dialect);
  const real = dialect === defaultDialect() ? referenceDialect() : dialect;
  const unused = [keyFile === undefined && 'key', format === undefined && 'format'];
  const settings = KEY_NAMES.flatMap((key): EffectiveSetting[] => {
    const applied = unused.includes(key) ? [] : appliedOf(layers, key, dialect);
    // What a dialect passes over is still shown, with its remark, so that nobody looks for it in vain.
    const shown = settingsOf(layers, key).filter(
      (one) => applied.includes(one) || (real === dialect && remarkOn(one, layers, real)),
    );
    const rows = shown.map((setting): EffectiveSetting => {
      const scope = global.get(key) === setting ? 'tls' : 'tlsid';
      const [file, { line }] = [decodeUtf8(setting.position.file.path), locate(setting.position)];
      const remark = remarkOn(setting, layers, real);
      const value = decodeUtf8(`${setting.value as string}`);
      return {
        key,
        value,
        scope,
        file,
        line,
        isIgnoredByGtm: !isRead(setting, layers, real),
        ...(remark && { remark }),
      };
    });
    return applied.length > 0
      ? rows
      : [{ key, value: defaults[key], scope: 'default', isIgnoredByGtm: false }, ...rows];
  });
  return {
    id,
    settings,
    mask: formatMasks(options, verifyMode),
    options: namesOf('ssl-options', BigInt(options)),
    verifyMode: namesOf('verify-mode', BigInt(verifyMode)),
    whoGetsIn: admissionOf(layers, id, dialect, real),
  };
}

function appliedOf(layers: readonly Group[], key: KeyName, dialect: Dialect): Setting[] {
  if (key === 'CAfile') return [trustedCaFile(layers, dialect) ?? []].flat();
  const read = settingsOf(layers, key).filter((setting) => isRead(setting, layers, dialect));
  return read.slice(MERGING.includes(key) ? 0 : -1);
}

const isRead = (setting: Setting, layers: readonly Group[], dialect: Dialect): boolean =>
  (setting.name !== 'server-name' || dialect.readsServerName) &&
  settingsRead(layers, setting.name as KeyName, dialect).includes(setting);

function remarkOn(setting: Setting, layers: readonly Group[], real: Dialect): string | undefined {
  if (!isRead(setting, layers, real)) return `${real.program} ignores it`;
  const trusted = trustedCaFile(layers, real);
  if (setting.name !== 'CAfile' || setting === trusted) return undefined;
  const instead = trusted ? decodeUtf8(`"${trusted.value as string}"`) : 'CApath';
  return `${real.program} trusts ${instead} of the tls level instead`;
}

function admissionOf(layers: readonly Group[], id: string | undefined, dialect: Dialect, real: Dialect): string {
  const [own, theirs] = [dialect, real].map((one) => {
    const caFile = trustedCaFile(layers, one)?.value as string | undefined;
    return decodeUtf8(whoGetsIn(resolveProfile(layers, id, one), caFile, one, process.env));
  });
  return own === theirs ? `${own}.` : `${own}. On ${real.program}: ${theirs}.`;
}
