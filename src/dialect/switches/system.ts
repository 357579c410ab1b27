// How files, pipes, JOBs, the database and the commands differ.
// The comment on a row is its description in docs/dialects.md.

import type { Table } from '../columns.js';

export const SYSTEM = {} as const satisfies Table;

export const SYSTEM_ERRORS = {} as const;
