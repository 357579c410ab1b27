// Verifies a certificate as a peer would, without a handshake.

import type { Pointer } from '../os/ffi.js';
import { clearErrors, decode, OPENSSL, x509 } from '../os/openssl.js';
import type { Context } from './context.js';

export interface Verdict {
  /** One of OpenSSL's X509_V_ numbers: 0 if all is well. */
  readonly code: number;
  /** The certificate at fault: 0 for the first, 1 for its issuer, and so on. */
  readonly depth: number;
  readonly text: string;
}

/** Deeper than any real chain. A depth of -1 means this too. */
const ANY_DEPTH = 100;

/** `chain` is what the peer would be sent, in DER: the certificate itself, and then any that lead to a CA. */
export function verifyChain(trust: Context, chain: readonly Buffer[], maxDepth = ANY_DEPTH): Verdict {
  const certificates = chain.map((der) => decode(x509.fromDer, der)).filter((certificate) => certificate !== null);
  const others = x509.stackNew();
  try {
    for (const certificate of certificates) x509.stackPush(others, certificate);
    return verifyCertificate(trust, certificates[0]!, others, maxDepth);
  } finally {
    x509.stackFree(others);
    for (const certificate of certificates) x509.free(certificate);
  }
}

/** `others` is a stack of certificates that may lead to a CA. */
export function verifyCertificate(trust: Context, leaf: Pointer, others: Pointer | null, maxDepth: number): Verdict {
  const check = x509.checkNew();
  try {
    x509.checkInit(check, trust.store, leaf, others);
    x509.checkSetDepth(check, maxDepth === -1 ? ANY_DEPTH : maxDepth);
    const code = x509.checkRun(check) === 1 ? 0 : x509.checkError(check) || OPENSSL.VERIFY_UNSPECIFIED;
    return { code, depth: x509.checkErrorDepth(check), text: x509.errorText(code) };
  } finally {
    x509.checkFree(check);
    clearErrors();
  }
}
