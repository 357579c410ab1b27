// Verifies a certificate as a peer would, without a handshake.

import type { Pointer } from '../os/ffi.js';
import { bio, clearErrors, x509 } from '../os/openssl.js';
import type { Context } from './context.js';

export interface Verdict {
  /** One of OpenSSL's X509_V_ numbers: 0 if all is well. */
  readonly code: number;
  /** The certificate at fault: 0 for the first, 1 for its issuer, and so on. */
  readonly depth: number;
  readonly text: string;
}

function fromDer(der: Buffer): Pointer | null {
  const source = bio.new(bio.memory());
  bio.write(source, der, der.length);
  const certificate = x509.fromDer(source, null);
  bio.free(source);
  return certificate;
}

/** `chain` is what the peer would be sent, in DER: the certificate itself, and then any that lead to a CA. */
export function verifyChain(trust: Context, chain: readonly Buffer[], maxDepth: number): Verdict {
  const certificates = chain.map(fromDer).filter((certificate) => certificate !== null);
  const [others, check] = [x509.stackNew(), x509.checkNew()];
  try {
    for (const certificate of certificates) x509.stackPush(others, certificate);
    x509.checkInit(check, trust.store, certificates[0]!, others);
    x509.checkSetDepth(check, maxDepth);
    x509.checkRun(check);
    const code = x509.checkError(check);
    return { code, depth: x509.checkErrorDepth(check), text: x509.errorText(code) };
  } finally {
    x509.checkFree(check);
    x509.stackFree(others);
    for (const certificate of certificates) x509.free(certificate);
    clearErrors();
  }
}
