// What a side sees when the other gives up. The other side's own text, where there is one, says more.

import { ADD_CA, FRESH_CRLS, PURPOSE, REISSUE, RENEW, STRENGTHEN } from './certificate-reasons.js';
import { NO_CERTIFICATE, NO_CIPHER, noSharedVersion } from './handshake-reasons.js';
import { framed, type Reason } from './reason.js';

const READ_OTHER = 'its own $DEVICE or log has the reason';

export const alerts = (): Reason[] => [
  [/alert unknown ca/, ['other', 'CAfile', "it does not trust the issuer of its peer's certificate", ADD_CA]],
  [
    /alert certificate expired/,
    ['this', 'cert', 'its certificate has expired', RENEW],
    ['other', 'crl', 'a revocation list may be out of date', FRESH_CRLS],
  ],
  [/alert certificate revoked/, ['this', 'cert', 'its certificate, or a CA above it, is revoked', REISSUE]],
  [/alert unsupported certificate/, ['this', 'cert', 'its certificate is not meant for its role', PURPOSE]],
  [
    /alert (?:bad certificate|certificate unknown)/,
    ['this', 'cert', 'its certificate was refused, most often as too weak', STRENGTHEN],
  ],
  [/alert certificate required/, NO_CERTIFICATE],
  [/alert protocol version/, noSharedVersion('this'), noSharedVersion('other')],
  [/alert insufficient security/, NO_CIPHER],
  // TLS 1.2 has one alert for both.
  [/alert handshake failure/, NO_CIPHER, NO_CERTIFICATE],
];

/** These name no cause of a failure. */
export const hangUps = (): Reason[] => [
  [
    /The TLS handshake has not succeeded/,
    ['this', undefined, 'it used the socket after WRITE /TLS had failed', 'explain the $DEVICE of that WRITE /TLS'],
  ],
  [
    /No certificate sent from the remote side/,
    [
      'other',
      'cert',
      'it sent no certificate, which is only a warning',
      'give its tlsid a cert, if it should show one',
    ],
  ],
  [
    /alert (?:internal error|illegal parameter|decrypt error|unexpected message)|routines::unexpected message/,
    ['other', undefined, 'it broke the handshake off', READ_OTHER],
  ],
  [
    new RegExp(
      `unexpected eof while reading|TLS/SSL protocol failed\\. Status = 104|${framed('Connection reset by peer|Broken pipe').source}`,
    ),
    ['other', undefined, 'it hung up', `if that was not meant, ${READ_OTHER}`],
  ],
];
