// Where a real program would end otherwise than zsocket's own rules did.

import { decodeUtf8, encodeUtf8 } from '../../common/text.js';
import type { DialectName } from '../../dialect/columns.js';
import type { Dialect } from '../../dialect/dialect.js';
import { passwordVariable } from '../../tls/password.js';
import { Plugin } from '../../tls/plugin.js';
import { TlsFailure } from '../../tls/reasons.js';
import type { TlsFault } from '../explain/explain.js';
import type { Side } from './side.js';

export interface TlsDifference {
  readonly dialect: DialectName;
  /** Such as "GT.M V7.0-005". */
  readonly program: string;
  /** Whether the handshake succeeds there. */
  readonly succeeded: boolean;
  readonly cause: string;
}

export const summaryOf = ({ side, key, cause, hint }: TlsFault): string =>
  `${side}${key === undefined ? '' : `, ${key}`}: ${cause}; ${hint}`;

/**
 * `fault` is why they failed by zsocket's rules, if they did. `attempt` gives the same for the dialect.
 * An unset password would stop it before anything else could, so it is told apart and the attempt has one.
 */
export async function differencesIn(
  dialect: Dialect,
  sides: readonly Side[],
  fault: string | undefined,
  attempt: (sides: Side[]) => Promise<string | undefined>,
): Promise<TlsDifference[]> {
  const difference = (succeeded: boolean, cause: string): TlsDifference[] => [
    { dialect: dialect.name!, program: dialect.program, succeeded, cause },
  ];
  const unset = sides.map((side) => passwordFault(side, dialect));
  const theirs = await attempt(sides.map((side, index) => (unset[index] ? withPassword(side) : side)));
  if (fault !== undefined && theirs !== undefined) return [];
  const passwords = [...new Set(unset)].flatMap((cause) => (cause ? difference(false, cause) : []));
  if (theirs !== undefined) return [...difference(false, theirs), ...passwords];
  if (fault === undefined) return passwords;
  const condition = passwords.length > 0 ? 'once it has its passwords, ' : '';
  return [...difference(true, `${condition}it lets this pass: ${fault}`), ...passwords];
}

/** The value is that of YottaDB's spelling, or else one that will do for a key that is not encrypted. */
function withPassword(side: Side): Side {
  const { id = '', env } = side;
  return { ...side, env: { ...env, [`gtmtls_passwd_${id}`]: passwordVariable(env, id) ?? '00' } };
}

function passwordFault(side: Side, dialect: Dialect): string | undefined {
  if (side.id === undefined || passwordVariable(side.env, side.id, dialect) !== undefined) return undefined;
  const cause = refusalOf(side, dialect);
  return cause === refusalOf(withPassword(side), dialect) ? undefined : cause;
}

/** Why a side cannot even begin its handshake. */
function refusalOf({ role, id = '', env }: Side, dialect: Dialect): string | undefined {
  const plugin = new Plugin(env, dialect);
  try {
    plugin.initialize();
    plugin.newSession(role, { id: encodeUtf8(id) }).free();
    return undefined;
  } catch (error) {
    if (!(error instanceof TlsFailure)) throw error;
    return decodeUtf8(error.inFull);
  } finally {
    plugin.dispose();
  }
}
