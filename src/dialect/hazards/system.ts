// The hazards of files, pipes, JOBs and the database.

import type { HazardRow } from '../columns.js';

export const SYSTEM_HAZARDS = {} as const satisfies Record<string, HazardRow>;
