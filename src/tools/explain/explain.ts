// From the texts of a TLS failure to the side and the key that are at fault.

import type { Side } from './reason.js';
import { scan, type Clue } from './scan.js';

export interface TlsFault {
  /**
   * Whose fault it is. "both" is a disagreement, in which the texts cannot tell. Where a text's role is unknown, "this" is
   * the side that gave it.
   */
  readonly side: Side;
  /** The key of the configuration to change, or the environment variable. Undefined if there is no such thing. */
  readonly key: string | undefined;
  /** What is wrong. "It" is the side. */
  readonly cause: string;
  readonly hint: string;
}

type Texts = { readonly server?: string | undefined; readonly client?: string | undefined };

/**
 * The faults behind a value of $DEVICE or $ZSTATUS, or behind a log, likeliest first. The texts of both sides say more
 * than one. Text that is not known gives none.
 */
export function explainTlsFailure(texts: string | Texts): TlsFault[] {
  const clues = typeof texts === 'string' ? scan(texts) : cluesOfPair(checked(texts));
  const faults = new Map<string, Clue>();
  for (const clue of clues.sort(byLikelihood)) {
    const name = JSON.stringify([clue.side, clue.key, clue.cause]);
    const known = faults.get(name);
    if (known) known.count += clue.count;
    else faults.set(name, clue);
  }
  return [...faults.values()].sort(byLikelihood).map(({ side, key, cause, hint }) => ({ side, key, cause, hint }));
}

const byLikelihood = (one: Clue, other: Clue): number =>
  Number(one.isEcho) - Number(other.isEcho) ||
  one.place - other.place ||
  one.stage - other.stage ||
  other.count - one.count;

function cluesOfPair({ server = '', client = '' }: Texts): Clue[] {
  const ofServer = placed(scan(server), 'server', 'client');
  const ofClient = placed(scan(client), 'client', 'server');
  return [...unexplained(ofServer, ofClient), ...unexplained(ofClient, ofServer)];
}

const placed = (clues: Clue[], own: Side, other: Side): Clue[] =>
  clues.map((clue) => ({ ...clue, side: clue.side === 'this' ? own : clue.side === 'other' ? other : clue.side }));

/** An echo says nothing once the other side has said more. */
function unexplained(clues: Clue[], others: Clue[]): Clue[] {
  const best = others.reduce((least, { stage }) => Math.min(least, stage), Infinity);
  return clues.filter(({ isEcho, stage }) => !isEcho || stage <= best);
}

function checked(texts: unknown): Texts {
  if (Object.prototype.toString.call(texts) !== '[object Object]')
    throw new TypeError('explainTlsFailure takes a string, or { server, client } with a string for either');
  for (const [name, text] of Object.entries(texts as object)) {
    if (name !== 'server' && name !== 'client')
      throw new TypeError(`explainTlsFailure takes the texts of server and client, and not of ${name}`);
    if (text !== undefined && typeof text !== 'string')
      throw new TypeError(`explainTlsFailure takes a string for ${name}`);
  }
  return texts as Texts;
}
