// The hazards of M's commands and functions.

import type { HazardRow } from '../columns.js';

export const VOCABULARY_HAZARDS = {} as const satisfies Record<string, HazardRow>;
