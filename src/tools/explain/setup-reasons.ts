// Why a side could not begin its handshake. The fault is always its own.

import { framed, HIGH_LEVEL, type Reason, type Suspect } from './reason.js';

const MASK: Suspect = [
  'this',
  'gtm_obfuscation_key',
  'there is nothing to unmask the password with',
  'set gtm_obfuscation_key to a readable file, or else set USER and gtm_dist, as when the password was masked',
];

const SET_PASSWORD = 'set it to what "zsocket tls maskpass" prints. For a key that is not encrypted, 00 will do';

export const setupReasons = (): Reason[] => [
  [
    /(?:TLSDLLNOOPEN[^%]{0,200}%\w+-I-TEXT, .{0,1024})?undefined symbol: gtm_/,
    [
      'this',
      undefined,
      'this build of the program cannot load the TLS plugin',
      'no configuration can help: use a build whose executable exports the symbols that the plugin needs',
    ],
  ],
  [
    /TLSDLLNOOPEN/,
    [
      'this',
      undefined,
      'the TLS plugin is missing, or will not load',
      'install $gtm_dist/plugin/libgtmtls.so, and see that ldd finds each library that it needs',
    ],
  ],
  [
    /TLSPARAM, TLS parameter ([\w/ ]{1,80})/,
    ['this', undefined, 'WRITE /TLS was misused: $1', 'mend the M program: the configuration is not at fault'],
  ],
  [
    framed('unread input'),
    ['this', undefined, 'plain input was unread when TLS began', 'READ all that came in plaintext before WRITE /TLS'],
  ],

  // The file.
  [
    /Failed to read config file: (.{1,1024}?)\. At line: 0, file I\/O error/,
    ['this', 'gtmcrypt_config', '$1 cannot be read', 'name a file that exists, and that the process may read'],
  ],
  [
    /Failed to read config file: (.{1,1024}?)\. At line: (\d+)/,
    ['this', undefined, '$1 cannot be parsed, at line $2', 'run "zsocket tls check" on the file'],
  ],
  [
    /Failed to (?:add config information|process options)/,
    ['this', undefined, 'the options of WRITE /TLS cannot be parsed', 'write each once, as name: value;'],
  ],
  [
    /TLSID (\S{1,64}) not found in configuration file/,
    [
      'this',
      undefined,
      'its file has no tlsid $1',
      'add that section to the tls group, and see that gtmcrypt_config names the file',
    ],
  ],
  [
    /Server mode requires a certificate but no TLSID/,
    ['server', 'cert', 'it was given no tlsid, and so has no certificate', 'give WRITE /TLS a tlsid that has a cert'],
  ],
  [
    /[Uu]nknown (ssl-options|verify-mode|verify-level) option: (\S{0,64})/,
    ['this', '$1', '$1 has the unknown word $2', 'correct the word, or take it out'],
  ],
  [
    /[Vv]erify-mode (?:string '|must include)/,
    ['this', 'verify-mode', 'verify-mode lacks SSL_VERIFY_PEER', 'add that word, or write SSL_VERIFY_NONE alone'],
  ],
  [
    /invalid session-id-hex value/,
    ['this', 'session-id-hex', 'session-id-hex is not hexadecimal', 'write pairs of hexadecimal digits, or remove it'],
  ],
  [/invalid server-name value/, ['this', 'server-name', 'server-name is not a name', "write the server's host name"]],
  [
    /Failed to add Cipher-List/,
    ['this', 'cipher-list', 'cipher-list names no cipher that OpenSSL has', 'use names from "openssl ciphers"'],
  ],

  // The files that it names.
  [
    /Failed to load (?:CA verification location|client CA file)/,
    ['this', 'CAfile', 'its CAs cannot be loaded', 'name a PEM file of certificates that the process may read'],
  ],
  [
    /Failed to add Certificate Revocation List/,
    ['this', 'crl', 'its revocation lists cannot be loaded', 'name a PEM file of CRLs that the process may read'],
  ],
  [
    /Certificate corresponding to TLSID: (\S{1,64}) not found/,
    ['this', 'cert', 'the tlsid $1 has no certificate', 'a server needs cert and key in the section of its tlsid'],
  ],
  [
    /but no certificate corresponding to TLSID: (\S{1,64})/,
    ['this', 'cert', 'the tlsid $1 has key or format, but no cert', 'add cert, or remove those'],
  ],
  [
    /Unsupported format type/,
    ['this', 'format', 'only PEM can be read', 'convert the files, and write format: "PEM";'],
  ],
  [
    /Failed to add certificate .{0,1024}key too small/,
    ['this', 'cert', "its certificate's key is too small", 'get one with RSA of 2048 bits or more, or with P-256'],
    HIGH_LEVEL,
  ],
  [
    /Failed to add certificate .{0,1024}md too weak/,
    ['this', 'cert', 'its certificate has a weak signature, such as SHA-1', 'get one that is signed with SHA-256'],
    HIGH_LEVEL,
  ],
  // The reason is left over from a cipher-list of TLS 1.3's names, and hides the true one.
  [
    /Failed to add certificate .{0,1024}no cipher match/,
    ['this', 'cert', 'its certificate is unreadable or too weak', 'run "zsocket tls check" on the file to see which'],
  ],
  [
    /Failed to add certificate /,
    ['this', 'cert', 'its certificate cannot be loaded', 'name a PEM certificate that the process may read'],
  ],
  [
    /Consistency check failed for private key|Failed to use private key/,
    ['this', 'key', "its private key is not the certificate's", 'name the key that the certificate was issued for'],
  ],
  [
    /Private Key corresponding to TLSID/,
    ['this', 'key', 'its private key cannot be opened', 'name a PEM key that the process may read'],
  ],
  [
    /Failed to read private key .{0,1024}(?:bad decrypt|bad password|cipherfinal)/,
    ['this', 'gtmtls_passwd_<tlsid>', 'the password does not open its key', 'mask it again, as the user who runs it'],
  ],
  [
    /Failed to read private key/,
    ['this', 'key', 'the file has no private key that can be read', 'name a PEM key. Without key, cert must hold it'],
    ['this', 'gtmtls_passwd_<tlsid>', 'the password may be wrong', 'mask it again, as the user who runs it'],
  ],

  // Passwords.
  [/A password needs gtm_obfuscation_key/, MASK],
  [
    /(gtmtls_passwd_\S{1,64}) (?:is not hexadecimal|must be a valid hexadecimal)/,
    ['this', '$1', 'the password in $1, or in WRITE /TLS, is not a masked one', SET_PASSWORD],
  ],
  [/(gtmtls_passwd_\S{1,64}) (?:is )?not set/, ['this', '$1', '$1 is not set', SET_PASSWORD]],
  // V7.0-005 gives no reason for these.
  [
    /-TLS(?:CONVSOCK|INIT), [^%]{0,200}%\w+-I-TEXT, ?"?$|\$(?:DEVICE|device)[= ]"?1,"?$/,
    ['this', 'gtmtls_passwd_<tlsid>', 'its password variable is missing, or is not hexadecimal', SET_PASSWORD],
    MASK,
  ],
];
