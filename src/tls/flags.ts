// The words of ssl-options, verify-mode and verify-level, with OpenSSL 3's bits.

export type FlagKey = 'ssl-options' | 'verify-mode' | 'verify-level';

function prefixed(prefix: string, bits: Readonly<Record<string, number>>): ReadonlyMap<string, number> {
  return new Map(Object.entries(bits).map(([name, bit]) => [prefix + name, bit]));
}

export const OPTION = {
  NO_EXTENDED_MASTER_SECRET: 0x1,
  CLEANSE_PLAINTEXT: 0x2,
  LEGACY_SERVER_CONNECT: 0x4,
  ENABLE_KTLS: 0x8,
  TLSEXT_PADDING: 0x10,
  SAFARI_ECDHE_ECDSA_BUG: 0x40,
  IGNORE_UNEXPECTED_EOF: 0x80,
  ALLOW_CLIENT_RENEGOTIATION: 0x100,
  DISABLE_TLSEXT_CA_NAMES: 0x200,
  ALLOW_NO_DHE_KEX: 0x400,
  DONT_INSERT_EMPTY_FRAGMENTS: 0x800,
  NO_QUERY_MTU: 0x1000,
  COOKIE_EXCHANGE: 0x2000,
  NO_TICKET: 0x4000,
  CISCO_ANYCONNECT: 0x8000,
  NO_SESSION_RESUMPTION_ON_RENEGOTIATION: 0x10000,
  NO_COMPRESSION: 0x20000,
  ALLOW_UNSAFE_LEGACY_RENEGOTIATION: 0x40000,
  NO_ENCRYPT_THEN_MAC: 0x80000,
  ENABLE_MIDDLEBOX_COMPAT: 0x100000,
  PRIORITIZE_CHACHA: 0x200000,
  CIPHER_SERVER_PREFERENCE: 0x400000,
  TLS_ROLLBACK_BUG: 0x800000,
  NO_ANTI_REPLAY: 0x1000000,
  NO_SSLv3: 0x2000000,
  NO_TLSv1: 0x4000000,
  NO_TLSv1_2: 0x8000000,
  NO_TLSv1_1: 0x10000000,
  NO_TLSv1_3: 0x20000000,
  NO_RENEGOTIATION: 0x40000000,
  CRYPTOPRO_TLSEXT_BUG: 0x80000000,
} as const;

const COMBINED_OPTIONS = {
  ALL: 0x80000850,
  NO_DTLSv1: OPTION.NO_TLSv1,
  NO_DTLSv1_2: OPTION.NO_TLSv1_2,
  NO_DTLS_MASK: 0xc000000,
  NO_SSL_MASK: 0x3e000000,
};

/** Still accepted, though they do nothing. */
const RETIRED_OPTIONS = `NO_SSLv2 SINGLE_DH_USE SINGLE_ECDH_USE EPHEMERAL_RSA PKCS1_CHECK_1 PKCS1_CHECK_2
  MICROSOFT_SESS_ID_BUG MICROSOFT_BIG_SSLV3_BUFFER MSIE_SSLV2_RSA_PADDING NETSCAPE_CA_DN_BUG NETSCAPE_CHALLENGE_BUG
  NETSCAPE_DEMO_CIPHER_CHANGE_BUG NETSCAPE_REUSE_CIPHER_CHANGE_BUG SSLEAY_080_CLIENT_DH_BUG
  SSLREF2_REUSE_CERT_TYPE_BUG TLS_BLOCK_PADDING_BUG TLS_D5_BUG`.split(/\s+/);

export const DEFAULT_OPTIONS =
  OPTION.NO_SSLv3 | OPTION.NO_TLSv1 | OPTION.NO_TLSv1_1 | OPTION.NO_COMPRESSION | OPTION.ENABLE_MIDDLEBOX_COMPAT;

export const VERIFY = { NONE: 0, PEER: 1, FAIL_IF_NO_PEER_CERT: 2, CLIENT_ONCE: 4, POST_HANDSHAKE: 8 } as const;

export const WORDS: Readonly<Record<FlagKey, ReadonlyMap<string, number>>> = {
  'ssl-options': prefixed('SSL_OP_', {
    ...OPTION,
    ...COMBINED_OPTIONS,
    ...Object.fromEntries(RETIRED_OPTIONS.map((name) => [name, 0])),
  }),
  'verify-mode': prefixed('SSL_VERIFY_', VERIFY),
  'verify-level': prefixed('', { CHECK: 1 }),
};

/** Colons part the words. One may lead or trail. */
export const wordsOf = (list: string): string[] => (/^:?$/.test(list) ? [] : list.replace(/^:|:$/g, '').split(':'));

export function unknownWords(key: FlagKey, list: string): string[] {
  return wordsOf(list).filter((word) => !WORDS[key].has(word.replace(/^!/, '')));
}

/** Adds the list's words to `bits`, and then takes away those that have a "!". */
export function applyWords(key: FlagKey, list: string, bits: number): number {
  const sum = (words: string[]): number => words.reduce((all, word) => all | (WORDS[key].get(word) ?? 0), 0);
  const words = wordsOf(list);
  return ((bits | sum(words)) & ~sum(words.filter((word) => word.startsWith('!')).map((word) => word.slice(1)))) >>> 0;
}

/** The name of each bit that is set. */
export function namesOf(key: 'ssl-options' | 'verify-mode', bits: bigint): string[] {
  if (bits === 0n) return key === 'verify-mode' ? ['SSL_VERIFY_NONE'] : [];
  const singles = Array.from({ length: 64 }, (_, shift) => 1n << BigInt(shift)).filter((bit) => bits & bit);
  return singles.map(
    (bit) => [...WORDS[key]].find(([, known]) => BigInt(known) === bit)?.[0] ?? `0x${bit.toString(16)}`,
  );
}

/** The O: part of a status string. */
export function formatMasks(options: number, verifyMode: number): string {
  return `${options.toString(16).padStart(16, '0')},${verifyMode.toString(16).padStart(2, '0')}`.toUpperCase();
}
