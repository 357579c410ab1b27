// The hazards of error processing.

import type { HazardRow } from '../columns.js';

export const FLOW_HAZARDS = {
  'input-as-commands': {
    'gtm-7.0': true,
    'gtm-7.1': true,
    yottadb: true,
    does: 'goes to direct mode here, and runs the rest of its input as commands',
    advice: 'set $ETRAP to code that reports the error and does ZHALT, and take out any BREAK',
  },
  'quit-in-xecute': {
    'gtm-7.0': true,
    does: 'runs this line again, often for ever, when $ZTRAP or an EXCEPTION has handled an error in its XECUTE and QUITs',
    advice: 'leave the handler by ZGOTO, or use $ETRAP',
  },
  'failed-exception': {
    'gtm-7.0': true,
    does: "runs $ETRAP again and again after an error in an EXCEPTION's code",
    advice: 'mend the EXCEPTION, and end $ETRAP with QUIT',
  },
} as const satisfies Record<string, HazardRow>;
