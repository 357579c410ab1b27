// What each program calls itself, how it words its errors, and which environment variables it reads.
// The comment on a row is its description in docs/dialects.md.

import type { Table } from '../columns.js';

export const IDENTITY = {
  /** The program that was measured. */
  program: { 'gtm-7.0': 'GT.M V7.0-005', 'gtm-7.1': 'GT.M V7.1-011', yottadb: 'YottaDB r2.06' },
  /** Its name without the version. */
  product: { 'gtm-7.0': 'GT.M', yottadb: 'YottaDB' },
  /** What becomes of a hazard, unless `--hazards` says otherwise. */
  hazardMode: { zsocket: 'off', 'gtm-7.0': 'warn' },
  /** What a message begins with, after its `%`. */
  messagePrefix: { 'gtm-7.0': 'GTM', yottadb: 'YDB' },
  /** `ydb_msgprefix` replaces that prefix, except in the errors that only YottaDB has. */
  readsMessagePrefix: { 'gtm-7.0': false, yottadb: true },
  /** The errors that have another mnemonic, with the same number: UNDEF is LVUNDEF. */
  renamedErrors: { 'gtm-7.0': {}, yottadb: { UNDEF: 'LVUNDEF' } },
  /** The errors that have another text. */
  rewordedErrors: {
    'gtm-7.0': {},
    'gtm-7.1': { TLSRENEGOTIATE: 'Failed to !AD TLS/SSL connection' },
    yottadb: {
      DEVNAMERESERVED: 'Cannot use !AD as device name. Reserved for internal usage',
      MERGEDESC: 'MERGE operation not possible. !AD is a descendant of !AD.',
      NOTEXTRINSIC: 'QUIT/ZHALT does not return to an extrinsic function: argument not allowed',
      TLSINIT: 'Failed to initialize YottaDB TLS/SSL library for secure communication',
    },
  },
  /** The message for an undefined local quotes its string subscripts: `a(1,"b")`. */
  quotesUndefinedSubscripts: { 'gtm-7.0': false, yottadb: true },
  /** The `ydb_` spellings of the environment variables are read, and win over the `gtm` ones. */
  readsYdbVariables: { zsocket: true, 'gtm-7.0': false, yottadb: true },
  /** `ydb_dollartest` says what `$TEST` starts as. */
  readsFirstTest: { 'gtm-7.0': false, yottadb: true },
} as const satisfies Table;
