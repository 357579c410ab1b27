// What a row of the tables of reasons is.

import type { KeyName } from '../../tls/keys.js';

/** "this" is the side that gave the text. "both" is a disagreement, which either side may mend. */
export type Side = 'server' | 'client' | 'both' | 'this' | 'other';

/** A key of the configuration, an environment variable, or "$1" for what the pattern captured. */
type Key = KeyName | `gtm${string}` | '$1' | undefined;

export type Suspect = readonly [side: Side, key: Key, cause: string, hint: string];

/** The suspects are in order of likelihood. "$1" in their texts is the pattern's first group. */
export type Reason = readonly [pattern: RegExp, ...suspects: Suspect[]];

/** Words that any program might write. They count only as a value of $DEVICE, or as the text of a TLS error. */
export const framed = (words: string): RegExp =>
  new RegExp(`(?:(?<![\\w,.])1,|-TLS[A-Z]+, [^%]{0,200}%\\w+-I-TEXT, );?(?:${words})`);
