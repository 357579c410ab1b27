// The keys of the tls group and of a tlsid.

type Scope = 'tls' | 'tlsid';

interface KeyRow {
  readonly type: 'string' | 'integer' | 'any';
  /** The one scope in which GT.M V7.0-005 reads it. zsocket reads every key in both. */
  readonly onlyIn?: Scope;
  /** What applies when it is not set. */
  readonly fallback: string;
}

export const KEYS = {
  CAfile: { type: 'string', fallback: "the system's CAs, unless CApath is set" },
  CApath: { type: 'string', onlyIn: 'tls', fallback: 'none' },
  cert: { type: 'string', onlyIn: 'tlsid', fallback: 'none' },
  key: { type: 'string', onlyIn: 'tlsid', fallback: 'the cert file' },
  format: { type: 'string', onlyIn: 'tlsid', fallback: 'PEM' },
  crl: { type: 'string', onlyIn: 'tls', fallback: 'none' },
  'cipher-list': { type: 'string', fallback: "OpenSSL's default" },
  'ssl-options': { type: 'string', fallback: 'none added' },
  'verify-mode': { type: 'string', fallback: 'SSL_VERIFY_PEER:SSL_VERIFY_FAIL_IF_NO_PEER_CERT' },
  'verify-level': { type: 'string', fallback: 'CHECK' },
  'verify-depth': { type: 'integer', fallback: '9' },
  'session-id-hex': { type: 'string', onlyIn: 'tlsid', fallback: 'the tlsid' },
  'session-timeout': { type: 'integer', onlyIn: 'tls', fallback: '3600' },
  'server-name': { type: 'string', fallback: 'none' },
  'plaintext-fallback': { type: 'any', fallback: 'off' },
  'post-handshake-fallback': { type: 'any', fallback: 'off' },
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
