// Whom a server lets in, by the runtime's policy.

import type { Environment } from '../common/environment.js';
import { encodeUtf8 } from '../common/text.js';
import type { Dialect } from '../dialect/dialect.js';
import { readSmallFile, Unreadable } from '../tls/config-file.js';
import { hashedFiles } from '../tls/context.js';
import { OPTION, VERIFY } from '../tls/flags.js';
import { policyFor } from '../tls/policy.js';
import type { Profile } from '../tls/scopes.js';

/** Whether a server asks a client for a certificate, and whether the client must have one. */
export function demandOf(profile: Profile, dialect: Dialect): 'none' | 'optional' | 'required' {
  const { mode, usesLateRequest } = policyFor('server', profile, dialect);
  const neverAsks = mode & VERIFY.POST_HANDSHAKE && !usesLateRequest && !(profile.options & OPTION.NO_TLSv1_3);
  if (!(mode & VERIFY.PEER) || neverAsks) return 'none';
  return mode & VERIFY.FAIL_IF_NO_PEER_CERT ? 'required' : 'optional';
}

/** The certificates of a file, as text that can be compared without parsing them. */
function certificatesAt(path: string): string[] {
  try {
    return Array.from(readSmallFile(path).matchAll(/CERTIFICATE-----([^-]+)-----END/g), ([, body]) =>
      body!.replace(/\s/g, ''),
    );
  } catch (error) {
    if (error instanceof Unreadable) return error.isTooLarge ? [path] : [];
    throw error;
  }
}

/** Whether the system's CAs add to those of `caFile`. They are taken to, unless both variables lead away from them. */
export function systemAddsCas(
  env: Environment,
  caFile: string | undefined,
  find = (path: string): string => path,
): boolean {
  const { SSL_CERT_FILE, SSL_CERT_DIR } = env;
  if (SSL_CERT_FILE === undefined || SSL_CERT_DIR === undefined) return true;
  const folders = encodeUtf8(SSL_CERT_DIR).split(':').map(find).join(':');
  const own = new Set(caFile === undefined ? [] : certificatesAt(find(caFile)));
  const system = [find(encodeUtf8(SSL_CERT_FILE)), ...hashedFiles(folders)];
  return system.some((path) => certificatesAt(path).some((one) => !own.has(one)));
}

/** A clause in bytes. `caFile` is the one that is trusted. */
export function whoGetsIn(profile: Profile, caFile: string | undefined, dialect: Dialect, env: Environment): string {
  const named = [caFile, profile.caPath].flatMap((path) => (path === undefined ? [] : `a CA in "${path}"`));
  const hasSystem = dialect.alwaysTrustsSystem ? systemAddsCas(env, caFile) : named.length === 0;
  const issuers =
    [...named, ...(hasSystem ? ["any of the system's CAs"] : [])].join(' or ') ||
    'a trusted CA, of which there is none';
  if (profile.cert === undefined) {
    const { mode, checksAfterwards } = policyFor('client', profile, dialect);
    const servers =
      mode & VERIFY.PEER || checksAfterwards ? `a server with a certificate from ${issuers}` : 'any server';
    return `nobody, since it has no cert to serve with. As a client it accepts ${servers}`;
  }
  const demand = demandOf(profile, dialect);
  if (demand === 'none') return 'anyone, since it asks for no certificate';
  const holder = `a client with a certificate from ${issuers}`;
  const isLate = policyFor('server', profile, dialect).usesLateRequest && !(profile.options & OPTION.NO_TLSv1_3);
  const gap = isLate ? "; but on TLS 1.3 anyone's first data is taken before the certificate is seen" : '';
  return `${demand === 'required' ? 'only' : 'anyone who shows no certificate, and'} ${holder}${gap}`;
}
