// Which commands, functions and special variables exist, and what they give.
// The comment on a row is its description in docs/dialects.md.

import type { Table } from '../columns.js';

export const VOCABULARY = {
  /** An empty subscript of a local array sorts before the numbers, unless gtm_lct_stdnull says otherwise. */
  nullsSortFirst: { 'gtm-7.0': false, yottadb: true },
  /** The first value of `$ZPROMPT`. */
  prompt: { 'gtm-7.0': 'GTM>', yottadb: 'YDB>' },
} as const satisfies Table;

export const VOCABULARY_ERRORS = {} as const;
