// From the reason that a client's handshake failed to the key of its configuration that would mend it.

import type { KeyName } from '../tls/keys.js';

export interface Diagnosis {
  readonly cause: string;
  /** Undefined if no key of the client's can help. */
  readonly key?: KeyName | undefined;
  readonly hint: string;
}

type Row = readonly [reason: RegExp, key: KeyName | undefined, hint: string];

const UNTRUSTED =
  "name the server's CA in CAfile. A GT.M server sends no intermediate CA that is not in its own CAfile";

/** The first row that matches counts. */
const OURS: readonly Row[] = [
  [/verification error: (?:.*CRL|.*revocation)/, 'crl', 'give crl a current list from each CA of the chain'],
  [/verification error: .*revoked/, 'cert', "the server's certificate is revoked: give the server a new one"],
  [/verification error: .*(?:expired|not yet valid)/, 'cert', "renew the server's certificate, or check the clock"],
  [/verification error: .*mismatch/, 'server-name', 'set server-name to one of the names in the certificate'],
  [/verification error: .*chain too long/, 'verify-depth', 'raise verify-depth to the number of intermediate CAs'],
  [/verification error: .*no certificate/, 'cipher-list', 'leave out the anonymous ciphers, with "!aNULL"'],
  [/verification error: .*(?:purpose|too weak)/, 'cert', 'give the server a strong certificate that is for servers'],
  [/verification error/, 'CAfile', UNTRUSTED],
  [/protocol version|unsupported protocol|no protocols/, 'ssl-options', 'allow a protocol that the server has too'],
  [/wrong version number|packet length too long/, undefined, 'what answers there does not speak TLS'],
  [/in time/, undefined, 'check that the server starts TLS as soon as it accepts, or raise --timeout'],
];

const ONCE_ASKED: readonly Row[] = [
  [/alert unknown ca/, 'cert', "use a certificate from a CA in the server's CAfile"],
  [/alert certificate (?:expired|revoked)/, 'cert', "replace the client's certificate"],
  [
    /alert|eof|reset|pipe/i,
    'cert',
    'the server demands a certificate that it trusts: use a tlsid with such a cert and key',
  ],
];

const BEFORE_ASKED: readonly Row[] = [
  [
    /alert (?:handshake failure|insufficient)|no ciphers|too small/,
    'cipher-list',
    "allow a cipher that suits the server's list and its key",
  ],
  [/eof|reset|pipe/i, undefined, 'the server hung up: its own $DEVICE or log has the reason'],
];

/** `wasAsked` is whether the server had asked for a client certificate. */
export function diagnose(cause: string, wasAsked: boolean): Diagnosis {
  const rows = [...OURS, ...(wasAsked ? ONCE_ASKED : BEFORE_ASKED)];
  const [, key, hint = "the server's own $DEVICE or log may say more"] =
    rows.find(([reason]) => reason.test(cause)) ?? [];
  return { cause: cause.replace(/^;/, ''), key, hint };
}
