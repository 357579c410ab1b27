// How the TLS plugin differs.
// The comment on a row is its description in docs/dialects.md.

import type { Table } from '../columns.js';

export const TLS = {
  /**
   * `crl`, `CApath` and `session-timeout` are read at the `tls` level only, and `cert`, `key`, `format` and
   * `session-id-hex` in a tlsid only.
   */
  tlsKeysHaveScopes: { zsocket: false, 'gtm-7.0': true },
  /** A client sends the key `server-name` as SNI, and checks the server's certificate against it. */
  readsServerName: { zsocket: true, 'gtm-7.0': false },
  /**
   * A byte order mark, UTF-16, or a comment on a last line with no line end is a syntax error in the TLS configuration.
   * A string or a comment that is never closed is not.
   */
  hasLibconfigQuirks: { zsocket: false, 'gtm-7.0': true },
  /** `ssl-options`, `verify-level` and `cipher-list` on WRITE /TLS replace those of the tlsid, and do not add to them. */
  tlsOptionsReplace: { zsocket: false, 'gtm-7.0': true },
  /** The options and the password of any WRITE /TLS stay with the tlsid for later ones, even if it fails. */
  keepsTlsArguments: { zsocket: false, 'gtm-7.0': true },
  /** A client's tlsid must be in the configuration. Otherwise one that is not there gets the `tls` level's settings. */
  clientNeedsItsTlsid: { 'gtm-7.0': true, yottadb: false },
  /** A client's tlsid that has a `key` or a `format` must have a `cert`. */
  clientKeyNeedsCert: { 'gtm-7.0': true, yottadb: false },
  /** With no `cipher-list` the ciphers are OpenSSL's DEFAULT, whatever CipherString in openssl.cnf says. */
  ignoresSystemCiphers: { zsocket: false, 'gtm-7.0': true },
  /** A verify-mode is refused unless it has SSL_VERIFY_PEER, or is SSL_VERIFY_NONE alone. */
  verifyModeNeedsPeer: { zsocket: true, 'gtm-7.0': false, 'gtm-7.1': true },

  /** A key needs its password variable, or a password on the command, even if it is not encrypted. */
  everyKeyNeedsPassword: { zsocket: false, 'gtm-7.0': true, yottadb: false },
  /** When a password variable is missing or malformed, the reason names it. Otherwise the reason is empty. */
  namesPasswordVariable: { zsocket: true, 'gtm-7.0': false, 'gtm-7.1': true, yottadb: true },

  /**
   * A process has one set of trusted CAs, and reads it and the `crl` once. They are the `tls` level's; if that names
   * none, the first tlsid to be used that has a CAfile gives them, for every tlsid.
   */
  sharesTrust: { zsocket: false, 'gtm-7.0': true },
  /** The system's CAs are trusted even where CAfile or CApath is set. */
  alwaysTrustsSystem: { zsocket: false, 'gtm-7.0': true },
  /** Any certificates in the `crl` file are trusted as CAs. */
  trustsCasInCrlFile: { zsocket: false, 'gtm-7.0': true },
  /** Every certificate in the `cert` file is sent. Otherwise the first is, with those of its issuers that are trusted. */
  sendsWholeCertFile: { zsocket: true, 'gtm-7.0': false },
  /** A server that has no CAfile of its own names the CAs of the `tls` level when it asks for a certificate. */
  announcesInheritedCas: { 'gtm-7.0': true, yottadb: false },
  /** A side that verifies refuses a peer with no certificate, even if `cipher-list` allows an anonymous cipher. */
  refusesAnonymousPeer: { zsocket: true, 'gtm-7.0': false },
  /**
   * The bits of verify-mode that a client applies, and reports in `$ZSOCKET`: 1 is PEER, 2 FAIL_IF_NO_PEER_CERT, 4
   * CLIENT_ONCE and 8 POST_HANDSHAKE.
   */
  clientVerifyBits: { zsocket: 1, 'gtm-7.0': 15, 'gtm-7.1': 1, yottadb: 7 },
  /** A client whose verify-mode is SSL_VERIFY_PEER alone, or unset, uses that of the `tls` level, and else NONE. */
  clientSkipsLonePeer: { 'gtm-7.0': false, 'gtm-7.1': true },
  /** A client with SSL_VERIFY_NONE still refuses a bad certificate, after the server has finished its handshake. */
  clientAlwaysVerifies: { zsocket: false, 'gtm-7.0': true, yottadb: false },
  /**
   * What CHECK in `verify-level` does. It "verifies" a server even under SSL_VERIFY_NONE; or it is on by default and
   * "explains" why a certificate was refused; or it does "nothing", and no cause is ever given.
   */
  verifyLevelCheck: { zsocket: 'verifies', 'gtm-7.0': 'explains', yottadb: 'nothing' },
  /** When a TLS 1.3 server with SSL_VERIFY_POST_HANDSHAKE asks for a certificate: "during" the handshake, "after" it, or "never". */
  postHandshakeRequest: { zsocket: 'during', 'gtm-7.0': 'never', 'gtm-7.1': 'after', yottadb: 'after' },
  /**
   * A client must meet the new rules of a renegotiation. Otherwise it resumes its session unchecked, unless TLS 1.2
   * is in use and `session-id-hex` changes.
   */
  enforcesRenegotiation: { zsocket: true, 'gtm-7.0': false },
  /** Unread input makes a renegotiation fail only if a READ has taken a part of that TLS record. Otherwise any does. */
  readsRecordByRecord: { zsocket: false, 'gtm-7.0': true },
  /** A ticket resumes a session even if its certificate has expired, the files have changed, or `session-timeout` is 0. */
  resumesAnySession: { zsocket: false, 'gtm-7.0': true },

  /** The seconds past its timeout after which WRITE /TLS on a blocking socket gives up. The real programs never do. */
  handshakeOvertime: { zsocket: 0, 'gtm-7.0': 2 },
  /** On a non-blocking socket, WRITE /TLS does not wait at all if its timeout is this many seconds or less. */
  longestInstantHandshake: { zsocket: 0, 'gtm-7.0': 1, yottadb: 0 },
  /** After a handshake has failed, or timed out on a non-blocking socket, another WRITE /TLS begins a new one. */
  restartsHandshake: { zsocket: false, 'gtm-7.0': true },
  /** When a handshake fails because the peer does not speak TLS, the socket goes on in plaintext, less five bytes of input. */
  goesOnWithPlainPeer: { zsocket: false, 'gtm-7.0': true },
  /** Session tickets and other bytes of TLS itself end a WRITE /WAIT, though there is nothing to READ. */
  tlsTrafficEndsWait: { zsocket: false, 'gtm-7.0': true },
  /** Under TRAP, CLOSE fails with TLSIOERROR and keeps the socket, if a WRITE of up to ZBFSIZE bytes has failed there. */
  closeFailsAfterTlsWrite: { zsocket: false, 'gtm-7.0': true },
  /** Under TRAP, the first READ that finds a damaged record or a refused certificate raises IOEOF. */
  raisesTlsDamage: { zsocket: true, 'gtm-7.0': false },
  /**
   * After a READ has met the end of TLS, an alert or a damaged record, the next READ waits until the connection closes.
   */
  findsTlsEndOnce: { zsocket: false, 'gtm-7.0': true },
  /** `$DEVICE` tells a reset that cut a TLS stream short from a clean end. */
  tellsResetFromGoodbye: { zsocket: true, 'gtm-7.0': false },
  /** `$DEVICE` tells a close with no TLS goodbye from a clean end, by "unexpected eof while reading". */
  tellsCloseFromGoodbye: { 'gtm-7.0': true, yottadb: false },

  /** The reason for a TLS failure names its cause in full. Otherwise it is the real program's, and the cause is a hint. */
  explainsTlsFailures: { zsocket: true, 'gtm-7.0': false },
  /** What comes before an error of OpenSSL in `$DEVICE`. */
  opensslErrorPrefix: { 'gtm-7.0': ';', 'gtm-7.1': '' },
  /** `$ZSOCKET` TLS gives none of its parts if the peer's certificate did not verify. */
  hidesUnverifiedSession: { zsocket: false, 'gtm-7.0': true },

  /** Replication over TLS has been measured. Only `tls check --replication` reads this row and the next three. */
  replicationIsMeasured: { 'gtm-7.0': false, 'gtm-7.1': true, yottadb: true },
  /** A replication receiver that has no verify-mode demands a certificate. */
  receiverDemandsCertificate: { 'gtm-7.0': false, 'gtm-7.1': true },
  /** A replication receiver with SSL_VERIFY_POST_HANDSHAKE asks for the certificate during the handshake all the same. */
  receiverAsksAtOnce: { 'gtm-7.0': false, yottadb: true },
  /** Replication reads `plaintext-fallback` and `post-handshake-fallback`. */
  readsFallbackKeys: { 'gtm-7.0': false, 'gtm-7.1': true },
} as const satisfies Table;
