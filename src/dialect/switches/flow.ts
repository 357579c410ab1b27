// How evaluation, calls and error processing differ.
// The comment on a row is its description in docs/dialects.md.

import type { Table } from '../columns.js';

export const FLOW = {} as const satisfies Table;

export const FLOW_ERRORS = {} as const;
