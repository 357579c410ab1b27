// The checker's rules. docs/tls-check.md lists them, and a test keeps the two in step.

export type Severity = 'error' | 'warning' | 'note';

// prettier-ignore
export const RULES = {
  'unwritable': ['error', '`--fix` cannot replace the file'],
  'unreadable': ['error', 'The file is missing, is no regular file, or is over 4 MiB'],
  'encoding': ['error', 'The file has a byte order mark, or is UTF-16'],
  'line-ends': ['error', 'Lines end in CR alone; a warning if no comment or `@include` suffers from it'],
  'smart-quotes': ['error', 'A string is in typographic quotes'],
  'syntax': ['error', 'libconfig cannot parse the file'],
  'final-comment': ['error', 'The last line is a `#` or `//` comment without a line end'],
  'duplicate': ['error', 'A name is set twice in one group'],
  'include': ['error', 'An `@include` cannot be read, loops, or is nested over 10 deep'],
  'limit': ['error', 'Values are nested over 64 deep, the included files add up to over 4 MiB, or there are over 100 problems'],
  'no-tls-group': ['error', 'There is no `tls` group, and the file is not one for database encryption'],
  'misplaced-tlsid': ['error', 'A tlsid of a pair is outside the `tls` group, or inside another tlsid'],
  'unknown-tlsid': ['error', 'A pair names a tlsid that the file does not have'],
  'bad-word': ['error', '`ssl-options`, `verify-mode` or `verify-level` has a word that GT.M does not know'],
  'no-protocol': ['error', 'No protocol is left that has a cipher'],
  'bad-cipher-list': ['error', '`cipher-list` names no cipher'],
  'bad-session-id': ['error', '`session-id-hex` is not pairs of hexadecimal digits; a warning if the tlsid may be a client'],
  'bad-format': ['error', '`format` is not "PEM"'],
  'missing-cert': ['error', 'A tlsid has `key` or `format` but no `cert`; or a server has none; or a client has none and its server demands one'],
  'missing-file': ['error', 'A file or folder that GT.M needs cannot be read'],
  'bad-file': ['error', 'A file or folder does not hold what its key says, or holds something too weak'],
  'key-mismatch': ['error', 'The key belongs to another certificate'],
  'bad-password': ['error', '`gtmtls_passwd_<id>` is malformed, or does not open the key'],
  'expired': ['error', 'A certificate, its CA or the CRL has expired or is not valid yet'],
  'revoked': ['error', 'A certificate or its CA is on the CRL'],
  'chain-too-deep': ['error', "The chain to the file's own CA is longer than `verify-depth` allows"],
  'chain-incomplete': ['error', "GT.M would not send the intermediate CAs; a warning if the root is not among the file's own CAs"],
  'chain-invalid': ['error', "The chain to the file's own CA fails for another reason, such as a missing CRL"],
  'no-agreement': ['error', 'The tlsids of a pair share no protocol or cipher, or one demands what the other lacks'],
  'no-trust': ['error', 'GT.M would give one tlsid of a pair no CA with which to accept the other'],
  'unclosed': ['warning', 'A string or comment swallows the rest of the file'],
  'no-pair': ['warning', 'No two tlsids of the file can shake hands'],
  'cannot-serve': ['warning', "A tlsid's key, ciphers or protocols shut out default clients, or those on TLS 1.2; a note if it works with another tlsid"],
  'cannot-connect': ['warning', 'A client could not reach a server with default settings; a note if it works with another tlsid'],
  'unusable-key': ['warning', 'Peers do not take this kind of key, or its certificate is for neither role'],
  'weak-cipher': ['warning', "`cipher-list` has ciphers without authentication or encryption; a note if a wide class brings them and the security level bars them"],
  'old-protocol': ['warning', '`ssl-options` turns on a protocol below TLS 1.2'],
  'unknown-key': ['warning', 'A name is misspelt or in the wrong case, so GT.M ignores it'],
  'wrong-type': ['warning', 'A value has the wrong type, so GT.M ignores it'],
  'wrong-scope': ['warning', 'GT.M does not read this key here'],
  'shared-trust': ['warning', "GT.M would trust one tlsid's CAs for the others too"],
  'mode-without-peer': ['warning', '`verify-mode` lacks `SSL_VERIFY_PEER`, so nothing is verified'],
  'post-handshake': ['warning', 'With `SSL_VERIFY_POST_HANDSHAKE`, a GT.M socket never asks for the certificate'],
  'ignored-value': ['warning', 'GT.M ignores or cuts a part of a value'],
  'bad-tlsid': ['warning', 'A tlsid is too long for WRITE /TLS; an error if a pair names it'],
  'unknown-rule': ['warning', 'A `zsocket-ignore` comment names no rule, or one that does not exist'],
  'expires-soon': ['warning', 'A certificate or its CA expires within 14 days'],
  'files-skipped': ['note', 'Certificates, keys and passwords were left unchecked, as asked'],
  'password-unset': ['note', '`gtmtls_passwd_<id>` is not set, and GT.M V7.0-005 needs it even for a key without a password'],
  'foreign-certificate': ['note', "Neither the file's CAs nor the system's signed a certificate; the peer may trust another CA"],
  'default-differs': ['note', '`verify-mode` is not set, so a server admits clients with no certificate'],
  'verification-off': ['note', '`verify-mode` is `SSL_VERIFY_NONE`'],
  'zsocket-only': ['note', '`server-name` works in zsocket, and GT.M ignores it'],
  'replication-only': ['note', 'A fallback key has no effect on sockets'],
} as const satisfies Record<string, readonly [Severity, string]>;

export type Rule = keyof typeof RULES;

export const RULE_NAMES = Object.keys(RULES) as Rule[];

export const isRule = (name: string): name is Rule => Object.hasOwn(RULES, name);
