// The hazards of TLS.

import type { HazardRow } from '../columns.js';

export const TLS_HAZARDS = {
  'tls-timeout-ignored': {
    'gtm-7.0': true,
    'gtm-7.1': true,
    yottadb: true,
    does: 'ignores the timeout of WRITE /TLS on a blocking socket, and hangs while the peer is silent',
    advice: 'do WRITE /BLOCK("OFF") first, and give WRITE /TLS a timeout of 2 seconds or more',
  },
  'tls-unread-input': {
    'gtm-7.0': true,
    'gtm-7.1': true,
    yottadb: true,
    does: 'crashes in WRITE /TLS when a READ has left plain input unread',
    advice: 'READ all that came in plaintext first, and have the peer wait for an answer before it starts TLS',
  },
  'tls-then-plaintext': {
    'gtm-7.0': true,
    does: 'goes on in plaintext after a handshake that did not succeed: the peer loses what is written, and READ gets TLS records',
    advice: 'check $DEVICE and $TEST after WRITE /TLS, and CLOSE the socket if it did not succeed',
  },
  'tls-socket-passed': {
    'gtm-7.0': true,
    does: 'hands over a TLS socket without its session, so the other process uses it in plaintext and the peer loses what it writes',
    advice: 'hand the socket over first, and do WRITE /TLS in the process that gets it',
  },
  'tls-flush-repeats': {
    'gtm-7.0': true,
    'gtm-7.1': true,
    yottadb: true,
    does: 'sends TLS output twice when USE :FLUSH finds some held back',
    advice: 'leave FLUSH out: WRITE !, WRITE #, READ and CLOSE all send the output',
  },
  'tls-wait-misses': {
    'gtm-7.0': true,
    does: 'misses the rest of a TLS record in WRITE /WAIT, when a READ has ended just where its buffer did',
    advice: 'READ with a timeout of 0 until nothing is left before you wait, or set ZBFSIZE=16384',
  },
  'tls-empty-verify-mode': {
    'gtm-7.0': false,
    'gtm-7.1': true,
    yottadb: false,
    does: 'crashes in the next WRITE /TLS after it has refused an empty verify-mode in a tlsid',
    advice: 'write SSL_VERIFY_NONE or SSL_VERIFY_PEER there',
  },
} as const satisfies Record<string, HazardRow>;
