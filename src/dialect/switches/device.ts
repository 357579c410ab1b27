// How the SOCKET device and $ZSOCKET differ.
// The comment on a row is its description in docs/dialects.md.

import type { Table } from '../columns.js';

export const DEVICE = {
  /** The limit that the message of ADDRTOOLONG gives. The limit itself is the same. */
  statedAddressLimit: { 'gtm-7.0': 128, yottadb: 127 },
} as const satisfies Table;

export const DEVICE_ERRORS = {} as const;
