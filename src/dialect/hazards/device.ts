// The hazards of the SOCKET device.

import type { HazardRow } from '../columns.js';

export const DEVICE_HAZARDS = {
  'two-listeners': {
    'gtm-7.0': true,
    'gtm-7.1': true,
    yottadb: false,
    does: 'hangs in WRITE /WAIT after two listeners were ready together',
    advice: 'give each listener a device of its own',
  },
} as const satisfies Record<string, HazardRow>;
