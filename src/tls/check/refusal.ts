// Verifies a certificate as a handshake would, for when its key is not at hand to make one.

import type { X509Certificate } from 'node:crypto';
import { clearErrors, x509 } from '../../os/openssl.js';
import { contexts, decode, verification } from '../../os/openssl-check.js';
import type { Role } from '../session.js';
import { withContext, type Terms } from './protocol.js';
import type { Store } from './stores.js';
import type { Failure } from './wire.js';

/** `sent` is the certificate, and then any that may lead to a CA. Undefined if the side in the role `by` takes it. */
export function refusalOf(
  sent: readonly X509Certificate[],
  by: Role,
  terms: Terms,
  { context }: Store,
): Failure | undefined {
  const level = withContext(terms, ({ pointer }) => contexts.securityLevel(pointer));
  const chain = sent.map(({ raw }) => decode(x509.fromDer, raw)!);
  const [others, check] = [x509.stackNew(), x509.checkNew()];
  try {
    for (const certificate of chain) x509.stackPush(others, certificate);
    x509.checkInit(check, context.store, chain[0]!, others);
    verification.setPurpose(check, by === 'client' ? 'ssl_server' : 'ssl_client');
    verification.setSecurityLevel(verification.parameters(check), level);
    if (terms.verifyDepth !== -1) x509.checkSetDepth(check, terms.verifyDepth);
    if (x509.checkRun(check) === 1) return undefined;
    const code = x509.checkError(check);
    return { by, reason: x509.errorText(code), code };
  } finally {
    x509.checkFree(check);
    x509.stackFree(others);
    for (const certificate of chain) x509.free(certificate);
    clearErrors();
  }
}
