// Why a side gave up a handshake, other than over the other's certificate.

import { STRENGTHEN } from './certificate-reasons.js';
import type { Reason, Suspect } from './reason.js';

export const NO_CIPHER: Suspect = [
  'both',
  'cipher-list',
  "no cipher suits both lists and the server's key",
  "allow one cipher on both sides that suits the server's key: ECDHE-RSA for RSA, ECDHE-ECDSA for a curve",
];

export const NO_PROTOCOL: Suspect = [
  'both',
  'ssl-options',
  'no version of TLS is allowed on both sides',
  'take SSL_OP_NO_TLSv1_2 or SSL_OP_NO_TLSv1_3 out of ssl-options, on the side that has it',
];

export const NO_CERTIFICATE: Suspect = [
  'client',
  'cert',
  'the server demands a certificate, and the client sent none',
  "give the client's tlsid a cert and key, from a CA that the server trusts",
];

export const ODD_KEY: Suspect = [
  'server',
  'cert',
  "its certificate's kind of key may be one that the client cannot use",
  'get one for signing, with RSA, P-256 or P-384',
];

export const HANDSHAKE_REASONS: readonly Reason[] = [
  [/no shared cipher/, NO_CIPHER, ODD_KEY],
  [/unsupported protocol|version too low/, NO_PROTOCOL],
  [/peer did not return a certificate|instead of showing a certificate/, NO_CERTIFICATE],
  [
    /no protocols available/,
    ['this', 'ssl-options', 'it allows neither TLS 1.2 nor TLS 1.3', 'take SSL_OP_NO_TLSv1_2 or SSL_OP_NO_TLSv1_3 out'],
  ],
  [
    /no ciphers available/,
    [
      'this',
      'cipher-list',
      'it has no cipher for the highest version of TLS that it allows',
      'name ciphers for that version, or remove cipher-list',
    ],
    ['this', 'ssl-options', 'it may forbid the version that its ciphers are for', 'take SSL_OP_NO_TLSv1_3 out'],
  ],
  [
    /(?:ca|ee) key too small|ca md too weak/,
    ['this', 'cert', 'a CA above its own certificate is too weak', STRENGTHEN],
    ['this', 'cipher-list', 'its @SECLEVEL asks for too much', 'if cipher-list has @SECLEVEL=3 or more, lower it'],
  ],
  [
    /dh key too small/,
    ['both', 'cipher-list', "the server's Diffie-Hellman group is too small for the client", 'allow ECDHE ciphers'],
  ],
  [/no suitable signature algorithm|no shared signature algorithms/, ODD_KEY],
  [
    /extension not received/,
    [
      'server',
      'verify-mode',
      'it asks for a certificate after the handshake, which the client did not offer',
      'take SSL_VERIFY_POST_HANDSHAKE out, or give the client SSL_VERIFY_PEER',
    ],
  ],
  [
    /wrong version number|packet length too long|routines::https? (?:proxy )?request|did not answer in TLS/,
    ['other', undefined, 'it does not speak TLS', 'check the port, and that both sides start TLS at the same point'],
  ],
  [
    /REPLNOTLS/,
    [
      'other',
      undefined,
      'it has no -tlsid, or has fallen back to clear text',
      'give it -tlsid, or read why in its log',
    ],
  ],
  [
    /no answer in time|did not finish the handshake in time|instead of finishing its handshake/,
    ['other', undefined, 'it did not finish the handshake', 'check that it starts TLS at once, or raise the timeout'],
  ],
];
