// The hazards of M's commands and functions.

import type { HazardRow } from '../columns.js';

export const VOCABULARY_HAZARDS = {
  'encode-rounds': {
    'gtm-7.0': false,
    'gtm-7.1': false,
    yottadb: true,
    does: 'rounds a fraction, or a whole number of 17 digits, to 15 digits in ZYENCODE',
    advice: 'put $CHAR(0) before the number, which sends it as a string, or round it yourself',
  },
  'decode-cuts': {
    'gtm-7.0': false,
    'gtm-7.1': false,
    yottadb: true,
    does: 'cuts a whole number to its first 16 digits in ZYDECODE, and rounds a fraction to 15',
    advice: 'have long numbers sent as strings',
  },
  'decode-exponent': {
    'gtm-7.0': false,
    'gtm-7.1': false,
    yottadb: true,
    does: 'turns a very small or large number into a string such as "1e-07" in ZYDECODE, which M reads as 1',
    advice: 'have such numbers sent as strings, or read each with +$TRANSLATE(value,"e","E")',
  },
} as const satisfies Record<string, HazardRow>;
