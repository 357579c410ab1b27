// Why a side gave up a handshake, other than over the other's certificate.

import { STRENGTHEN } from './certificate-reasons.js';
import { framed, HIGH_LEVEL, ofOpenssl, type Reason, type Side, type Suspect } from './reason.js';

export const NO_CIPHER: Suspect = [
  'both',
  'cipher-list',
  "no cipher suits both lists and the server's key",
  "allow one cipher on both sides that suits the server's key: ECDHE-RSA for RSA, ECDHE-ECDSA for a curve",
];

const ALLOW_VERSIONS = 'take SSL_OP_NO_TLSv1_2 and SSL_OP_NO_TLSv1_3 out of ssl-options';

export const noSharedVersion = (side: Side): Suspect => [
  side,
  'ssl-options',
  'it may forbid each version of TLS that its peer allows',
  ALLOW_VERSIONS,
];

export const NO_CERTIFICATE: Suspect = [
  'client',
  'cert',
  'the server demands a certificate, and the client sent none',
  "give the client's tlsid a cert and key, from a CA that the server trusts",
];

const ODD_KEY: Suspect = [
  'server',
  'cert',
  'its kind of key may be one that the client cannot use, such as secp256k1 or brainpool',
  'get one for signing, with RSA, P-256 or P-384',
];

export const handshakeReasons = (): Reason[] => [
  // The texts are the same whichever list is too narrow, and for a key that no cipher suits.
  [/no shared cipher/, NO_CIPHER, ODD_KEY],
  // The side that says so has a version that works, and was offered none: most often only those before TLS 1.2.
  [ofOpenssl('unsupported protocol|version too low'), noSharedVersion('other'), noSharedVersion('this')],
  [/peer did not return a certificate|instead of showing a certificate/, NO_CERTIFICATE],
  [/no protocols available/, ['this', 'ssl-options', 'it allows neither TLS 1.2 nor TLS 1.3', ALLOW_VERSIONS]],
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
    HIGH_LEVEL,
  ],
  [
    /dh key too small/,
    ['both', 'cipher-list', "the server's Diffie-Hellman group is too small for the client", 'allow ECDHE ciphers'],
  ],
  [
    /no suitable signature algorithm|no shared signature algorithms/,
    [
      'both',
      'ssl-options',
      'they may share only a version before TLS 1.2, whose signatures are too weak',
      ALLOW_VERSIONS,
    ],
    ODD_KEY,
  ],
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
    ofOpenssl('wrong version number|packet length too long|https? (?:proxy )?request'),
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
    framed('no answer in time|the server did not finish the handshake|The peer goes on sending'),
    ['other', undefined, 'it did not finish the handshake', 'check that it starts TLS at once, or raise the timeout'],
  ],
];
