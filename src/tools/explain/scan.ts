// Finds the known reasons in a text of any length.

import { certificateReasons } from './certificate-reasons.js';
import { alerts, hangUps } from './echoes.js';
import { handshakeReasons } from './handshake-reasons.js';
import type { Side, Suspect } from './reason.js';
import { setupReasons } from './setup-reasons.js';

export interface Clue {
  readonly side: Side;
  readonly key: string | undefined;
  readonly cause: string;
  readonly hint: string;
  /** Its table's place in TABLES. */
  readonly stage: number;
  /** Whether it only tells that the other side gave up. */
  readonly isEcho: boolean;
  /** Its place among its reason's suspects. */
  readonly place: number;
  /** How many lines gave it. */
  count: number;
}

/** In the order in which a connection comes to them. Of the rows that match a line, the first counts. */
const TABLES = [setupReasons, handshakeReasons, certificateReasons, alerts, hangUps];

interface Row {
  readonly pattern: RegExp;
  readonly suspects: readonly Suspect[];
  readonly stage: number;
}

/** The tables are built on use, so that starting the library or a JOB does not pay for their patterns. */
const allRows = (): Row[] =>
  TABLES.flatMap((table, stage) =>
    table().map(([pattern, ...suspects]) => ({ pattern: new RegExp(pattern, 'm'), suspects, stage })),
  );

function cluesOf(rows: readonly Row[], reason: string, count: number): Clue[] {
  const { pattern, suspects, stage } = rows.find((row) => row.pattern.test(reason))!;
  const groups = pattern.exec(reason)!;
  const filled = (text: string): string => text.replace(/\$(\d)/g, (_, index: string) => groups[Number(index)]!);
  const isEcho = stage >= TABLES.indexOf(alerts);
  return suspects.map(([side, key, cause, hint], place) => {
    return { side, key: key && filled(key), cause: filled(cause), hint, stage, isEcho, place, count };
  });
}

export function scan(text: string): Clue[] {
  const rows = allRows();
  // One pass of this skips the lines that say nothing. It takes the rest of the line too.
  const anyReason = new RegExp(`(?:${rows.map(({ pattern }) => pattern.source).join('|')}).{0,2048}`, 'gm');
  // A text of one line may be a bare reason, so it is made to look like a value of $DEVICE.
  const line = /^\s*"?(?:1,|(?=[^\s"]))([^\n"]{0,80})"?\s*$/.exec(text.length < 200 ? text : '')?.[1];
  const counts = new Map<string, number>();
  for (const [reason] of (line === undefined ? text : `$DEVICE=1,${line.trim()}`).matchAll(anyReason))
    counts.set(reason, (counts.get(reason) ?? 0) + 1);
  return [...counts].flatMap(([reason, count]) => cluesOf(rows, reason, count));
}
