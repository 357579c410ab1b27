// How the TLS plugin differs.
// The comment on a row is its description in docs/dialects.md.

import type { Table } from '../columns.js';

export const TLS = {} as const satisfies Table;

export const TLS_ERRORS = {} as const;
