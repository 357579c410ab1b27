// Why TLS fails, in each dialect's words.

import type { Dialect } from '../dialect/dialect.js';

/** Why TLS cannot start or go on. The message is in bytes, and ends up in $DEVICE. */
export class TlsFailure extends Error {
  constructor(
    message: string,
    /** What the message does not say. */
    readonly hint?: string,
  ) {
    super(message);
  }

  /** The cause, even where the real program's words leave it out. */
  get inFull(): string {
    return this.hint ?? this.message;
  }
}

/** GT.M's words for a clean end too. */
export const RESET = 'Connection reset by peer';

/** `real` is what the real programs say, and `clear` says more. */
export function failureIn(dialect: Dialect, real: string, clear: string): TlsFailure {
  return dialect.explainsTlsFailures ? new TlsFailure(clear) : new TlsFailure(real, clear);
}

/** `reason` is an entry of OpenSSL's error queue, or "". */
export function protocolFailure(dialect: Dialect, reason: string): TlsFailure {
  if (reason === '' || (!dialect.tellsCloseFromGoodbye && reason.includes('unexpected eof')))
    return new TlsFailure(RESET);
  // The real programs were measured with OpenSSL 3.0, and a newer Node's has renamed these alerts.
  const text = dialect.explainsTlsFailures ? reason : reason.replace('ssl/tls alert', 'sslv3 alert');
  return new TlsFailure(dialect.opensslErrorPrefix + text);
}

/** As GT.M prints the error of a system call that OpenSSL made: its number with the sign extended. */
export function systemReason(errno: number, description: string): string {
  return `error:FFFFFFFF8${errno.toString(16).toUpperCase().padStart(7, '0')}:system library::${description}`;
}
