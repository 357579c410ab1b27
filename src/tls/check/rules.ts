// The checker's rules. docs/tls-check.md lists them, and a test keeps the two in step.

export type Severity = 'error' | 'warning' | 'note';

// prettier-ignore
export const RULES = {
  'unreadable': ['error', 'The file is missing, is no regular file, or is over 4 MiB'],
  'encoding': ['error', 'The file has a byte order mark, or is UTF-16'],
  'smart-quotes': ['error', 'A string is in typographic quotes'],
  'syntax': ['error', 'libconfig cannot parse the file'],
  'final-comment': ['error', 'The last line is a `#` or `//` comment without a line end'],
  'duplicate': ['error', 'A name is set twice in one group'],
  'include': ['error', 'An `@include` cannot be read, loops, or is nested over 10 deep'],
  'limit': ['error', 'Values are nested over 64 deep, or the included files add up to over 4 MiB'],
  'no-tls-group': ['error', 'There is no `tls` group, and the file is not one for database encryption'],
  'bad-word': ['error', '`ssl-options`, `verify-mode` or `verify-level` has a word that GT.M does not know'],
  'no-protocol': ['error', 'No protocol is left that has a cipher'],
  'bad-cipher-list': ['error', '`cipher-list` names no cipher'],
  'bad-session-id': ['error', '`session-id-hex` is not pairs of hexadecimal digits'],
  'bad-format': ['error', '`format` is not "PEM"'],
  'missing-cert': ['error', 'A tlsid has `key` or `format` but no `cert`'],
  'missing-file': ['error', 'A file or folder that GT.M needs cannot be read'],
  'bad-file': ['error', 'A file or folder does not hold what its key says, or holds something too weak'],
  'key-mismatch': ['error', 'The key belongs to another certificate'],
  'bad-password': ['error', '`gtmtls_passwd_<id>` is malformed, or does not open the key'],
  'expired': ['error', 'A certificate, its CA or the CRL has expired or is not valid yet'],
  'revoked': ['error', 'A certificate or its CA is on the CRL'],
  'chain-too-deep': ['error', "The chain to the file's own CA is longer than `verify-depth` allows"],
  'chain-incomplete': ['error', "GT.M would not have the whole chain to the file's own CA"],
  'chain-invalid': ['error', "The chain to the file's own CA fails for another reason, such as a missing CRL"],
  'unclosed': ['warning', 'A string or comment swallows the rest of the file'],
  'unknown-key': ['warning', 'A name is misspelt or in the wrong case, so GT.M ignores it'],
  'wrong-type': ['warning', 'A value has the wrong type, so GT.M ignores it'],
  'wrong-scope': ['warning', 'GT.M does not read this key here'],
  'shared-trust': ['warning', "GT.M would trust one tlsid's CAs for the others too"],
  'mode-without-peer': ['warning', '`verify-mode` lacks `SSL_VERIFY_PEER`, so nothing is verified'],
  'post-handshake': ['warning', 'With `SSL_VERIFY_POST_HANDSHAKE`, a GT.M socket never asks for the certificate'],
  'ignored-value': ['warning', 'GT.M ignores or cuts a part of a value'],
  'bad-tlsid': ['warning', 'A tlsid is too long for WRITE /TLS'],
  'expires-soon': ['warning', 'A certificate or its CA expires within 14 days'],
  'password-unset': ['note', '`gtmtls_passwd_<id>` is not set, and GT.M V7.0-005 needs it even for a key without a password'],
  'foreign-certificate': ['note', "The file's own CAs did not sign a certificate; the peer may trust another CA"],
  'default-differs': ['note', '`verify-mode` is not set, and its default differs by version'],
  'verification-off': ['note', '`verify-mode` is `SSL_VERIFY_NONE`'],
  'zsocket-only': ['note', '`server-name` works in zsocket, and GT.M ignores it'],
  'replication-only': ['note', 'A fallback key has no effect on sockets'],
} as const satisfies Record<string, readonly [Severity, string]>;

export type Rule = keyof typeof RULES;
