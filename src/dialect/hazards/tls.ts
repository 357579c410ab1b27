// The hazards of TLS.

import type { HazardRow } from '../columns.js';

export const TLS_HAZARDS = {} as const satisfies Record<string, HazardRow>;
