// The hazards of evaluation, calls and error processing.

import type { HazardRow } from '../columns.js';

export const FLOW_HAZARDS = {} as const satisfies Record<string, HazardRow>;
