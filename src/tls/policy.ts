// How one side of a connection verifies the other: from a profile and a dialect to what OpenSSL is told, and what is
// checked after it.

import type { Dialect } from '../dialect/dialect.js';
import { VERIFY } from './flags.js';
import type { Profile } from './scopes.js';

export type Role = 'server' | 'client';

export interface Policy {
  /** The SSL_VERIFY_ bits that $ZSOCKET shows. */
  readonly reportedMode: number;
  /** Those that OpenSSL gets. */
  readonly mode: number;
  /** Whether a peer that shows no certificate is refused, though OpenSSL has let it through. */
  readonly needsCertificate: boolean;
  /** The same, for a peer whose certificate did not verify. */
  readonly checksAfterwards: boolean;
  /** Whether a server asks for a certificate after a TLS 1.3 handshake, or a client allows that. */
  readonly usesLateRequest: boolean;
  /** Whether the reason for refusing a certificate says what was wrong with it. */
  readonly namesCause: boolean;
}

export function policyFor(role: Role, profile: Profile, dialect: Dialect): Policy {
  const { verifyLevelCheck } = dialect;
  const namesCause = verifyLevelCheck === 'verifies' || (verifyLevelCheck === 'explains' && profile.hasCheck);
  return { ...(role === 'server' ? serverPolicy : clientPolicy)(profile, dialect), namesCause };
}

function serverPolicy({ verifyMode }: Profile, dialect: Dialect): Omit<Policy, 'namesCause'> {
  const late = VERIFY.PEER | VERIFY.POST_HANDSHAKE;
  return {
    reportedMode: verifyMode,
    // Given that bit, OpenSSL asks for no certificate until it is told to.
    mode: dialect.postHandshakeRequest === 'during' ? verifyMode & ~VERIFY.POST_HANDSHAKE : verifyMode,
    needsCertificate: dialect.refusesAnonymousPeer && (verifyMode & VERIFY.FAIL_IF_NO_PEER_CERT) !== 0,
    checksAfterwards: false,
    usesLateRequest: dialect.postHandshakeRequest === 'after' && (verifyMode & late) === late,
  };
}

function clientPolicy(profile: Profile, dialect: Dialect): Omit<Policy, 'namesCause'> {
  const { verifyMode, inheritedVerifyMode = VERIFY.NONE } = profile;
  const { postHandshakeRequest } = dialect;
  const isSkipped = dialect.clientSkipsLonePeer && verifyMode === VERIFY.PEER;
  const reportedMode = isSkipped ? inheritedVerifyMode : verifyMode & dialect.clientVerifyBits;
  const mode = dialect.verifyLevelCheck === 'verifies' && profile.hasCheck ? VERIFY.PEER : reportedMode;
  return {
    reportedMode,
    mode,
    needsCertificate: dialect.refusesAnonymousPeer && mode !== VERIFY.NONE,
    checksAfterwards: dialect.clientAlwaysVerifies,
    usesLateRequest:
      postHandshakeRequest === 'during' || (postHandshakeRequest === 'after' && (verifyMode & VERIFY.PEER) !== 0),
  };
}
