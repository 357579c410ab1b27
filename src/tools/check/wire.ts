// Connects two of the runtime's sessions in memory.

import { toBuffer } from '../../common/text.js';
import type { Role } from '../../tls/policy.js';
import { TlsFailure } from '../../tls/reasons.js';
import type { Session } from '../../tls/session.js';

export interface Failure {
  /** The side that gave up. */
  readonly by: Role;
  readonly when: 'before' | 'during' | 'after';
  /** In OpenSSL's words, unless it came before the handshake. */
  readonly reason: string;
  /** The X509_V_ERR_ number, if it refused the other's certificate. */
  readonly code?: number;
}

/** Goes on until both are silent, since a certificate may be asked for and refused after the handshake. */
export function shakeHands(server: Session, client: Session): Failure | undefined {
  const done = new Set<Session>();
  for (
    let [speaker, listener, silences] = [client, server, 0];
    silences < 3;
    [speaker, listener] = [listener, speaker]
  ) {
    try {
      if (done.has(speaker)) speaker.decrypt(() => undefined);
      else if (speaker.handshake()) done.add(speaker);
    } catch (error) {
      if (!(error instanceof TlsFailure)) throw error;
      const cause = error.inFull;
      const failure = { by: speaker.role, reason: cause.replace(/^.*: ?/, '') };
      const code = cause.startsWith('certificate verification') && { code: speaker.verifyResult };
      return { ...failure, when: done.has(speaker) ? 'after' : 'during', ...code };
    }
    const bytes = toBuffer(speaker.takeOutput());
    if (bytes.length > 0) listener.receive(bytes, bytes.length);
    silences = bytes.length > 0 ? 0 : silences + 1;
  }
  return done.size === 2 ? undefined : { by: 'server', when: 'during', reason: 'the handshake does not end' };
}
