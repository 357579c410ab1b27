// The keys of the tls group and of a tlsid.

type Scope = 'tls' | 'tlsid';

interface KeyRow {
  readonly type: 'string' | 'integer' | 'any';
  /** The one scope in which the real programs read it. With no dialect, every key is read in both. */
  readonly onlyIn?: Scope;
}

const KEYS = {
  CAfile: { type: 'string' },
  CApath: { type: 'string', onlyIn: 'tls' },
  cert: { type: 'string', onlyIn: 'tlsid' },
  key: { type: 'string', onlyIn: 'tlsid' },
  format: { type: 'string', onlyIn: 'tlsid' },
  crl: { type: 'string', onlyIn: 'tls' },
  'cipher-list': { type: 'string' },
  'ssl-options': { type: 'string' },
  'verify-mode': { type: 'string' },
  'verify-level': { type: 'string' },
  'verify-depth': { type: 'integer' },
  'session-id-hex': { type: 'string', onlyIn: 'tlsid' },
  'session-timeout': { type: 'integer', onlyIn: 'tls' },
  'server-name': { type: 'string' },
  'plaintext-fallback': { type: 'any' },
  'post-handshake-fallback': { type: 'any' },
} as const satisfies Record<string, KeyRow>;

export type KeyName = keyof typeof KEYS;

export const KEY_NAMES = Object.keys(KEYS) as KeyName[];

export const keyRow = (name: string): KeyRow | undefined =>
  Object.hasOwn(KEYS, name) ? KEYS[name as KeyName] : undefined;

/** GT.M skips a setting of the wrong type as if it were not there. */
export function hasRightType(name: KeyName, type: string): boolean {
  const wanted: KeyRow['type'] = KEYS[name].type;
  if (wanted === 'any') return ['boolean', 'integer', 'string'].includes(type);
  return type === wanted || (wanted === 'integer' && type === 'long');
}
