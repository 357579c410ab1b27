// Verifies a certificate as a handshake would, for when its key is not at hand to make one.

import type { X509Certificate } from 'node:crypto';
import { contexts, verification } from '../../os/openssl-check.js';
import type { Role } from '../../tls/policy.js';
import { verifyChain } from '../../tls/verification.js';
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
  const chain = sent.map(({ raw }) => raw);
  const { code, text } = verifyChain(context, chain, terms.verifyDepth, (check) => {
    verification.setPurpose(check, by === 'client' ? 'ssl_server' : 'ssl_client');
    verification.setSecurityLevel(verification.parameters(check), level);
  });
  return code === 0 ? undefined : { by, reason: text, code };
}
