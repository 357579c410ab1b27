// What a row of the tables of reasons is.

import type { KeyName } from '../../tls/keys.js';

/** "this" is the side that gave the text. "both" is a disagreement, in which the texts cannot tell who is at fault. */
export type Side = 'server' | 'client' | 'both' | 'this' | 'other';

/** A key of the configuration, an environment variable, or "$1" for what the pattern captured. */
type Key = KeyName | `gtm${string}` | '$1' | undefined;

export type Suspect = readonly [side: Side, key: Key, cause: string, hint: string];

/** The suspects are in order of likelihood. "$1" in a key or a cause is the pattern's first group. */
export type Reason = readonly [pattern: RegExp, ...suspects: Suspect[]];

/** Words that any program might write. They count only as a value of $DEVICE, or as the text of a TLS error. */
export const framed = (words: string): RegExp =>
  new RegExp(`(?:(?<![\\w,.])1,|-TLS[A-Z]+, [^%]{0,200}%\\w+-I-TEXT, );?(?:${words})`);

/** The same, for words that also count as one of OpenSSL's errors. */
export const ofOpenssl = (words: string): RegExp =>
  new RegExp(`SSL routines:\\w*:(?:${words})|${framed(words).source}`);

export const HIGH_LEVEL: Suspect = [
  'this',
  'cipher-list',
  'its security level may ask for more than a certificate has',
  'if cipher-list has @SECLEVEL=3 or more, lower it: RSA of 2048 bits meets level 2',
];
