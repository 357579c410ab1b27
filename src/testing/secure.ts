// The `tls` option of a client or a fake peer, as node:tls wants it.

import { readFileSync } from 'node:fs';
import type { ConnectionOptions, TlsOptions } from 'node:tls';
import type { Pki } from '../index.js';
import { wrongType } from '../runtime/arguments.js';
import { passwordVariable, unmaskPassword } from '../tls/password.js';

/** A PKI gives the certificate of that role, and demands one of the other side, as its configuration does for M. */
export function tlsOptions<Options extends ConnectionOptions | TlsOptions>(
  tls: Pki | Options,
  role: 'client' | 'server',
): Options {
  if (typeof tls !== 'object' || (tls as unknown) === null || ('gtmcrypt_config' in tls && !('config' in tls)))
    throw wrongType('tls', 'what temporaryPki() gives, or the options of node:tls', tls);
  if (!('config' in tls)) return tls;
  const { ca, crl, env, [role]: own } = tls;
  const masked = env.gtm_obfuscation_key && passwordVariable(env, role);
  return {
    ca: readFileSync(ca.cert),
    cert: readFileSync(own.cert),
    key: readFileSync(own.key),
    crl: crl && readFileSync(crl),
    passphrase: masked && unmaskPassword(masked, role, env).toString(),
    ...(role === 'server' && { requestCert: true }),
  } as Options;
}
