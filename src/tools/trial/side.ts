// One side of a trial: what it is given, and what becomes of it.

import type { Environment } from '../../common/environment.js';
import { decodeUtf8 } from '../../common/text.js';
import type { Role } from '../../tls/policy.js';

export interface Side {
  readonly role: Role;
  readonly id: string | undefined;
  /** It names the side's configuration. */
  readonly env: Environment;
}

export interface TlsTrialSide {
  /** Its $ZSOCKET TLS string for "ALL", if data went both ways. */
  readonly status: string | undefined;
  /** Why it failed, if it did. */
  readonly failure: string | undefined;
  /** In a dialect, the cause that the real program's words leave out. */
  readonly hint?: string;
}

/** In seconds, for each step. */
export const TIMEOUT = 10;

/** The dialects read different spellings, so both are set. */
export const withConfig = (env: Environment, path: string | undefined): Environment => ({
  ...env,
  gtmcrypt_config: path,
  ydb_crypt_config: path,
});

/** `reason` is in bytes. */
export const failed = (reason: string): TlsTrialSide => ({ status: undefined, failure: decodeUtf8(reason) });

/** As an MError's message has them. */
export const failureWithHint = ({ failure, hint }: TlsTrialSide): string | undefined =>
  hint === undefined ? failure : `${failure} (${hint})`;
