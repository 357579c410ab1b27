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
  'tls-empty-verify-mode': {
    'gtm-7.0': false,
    'gtm-7.1': true,
    yottadb: false,
    does: 'crashes in the next WRITE /TLS after it has refused an empty verify-mode in a tlsid',
    advice: 'write SSL_VERIFY_NONE or SSL_VERIFY_PEER there',
  },
} as const satisfies Record<string, HazardRow>;
