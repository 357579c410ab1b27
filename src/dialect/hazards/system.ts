// The hazards of files, pipes, JOBs and the database.

import type { HazardRow } from '../columns.js';

export const SYSTEM_HAZARDS = {
  'fifo-no-wait': {
    'gtm-7.0': true,
    does: 'ignores a timeout of 0 in the OPEN of one end of a FIFO, and hangs until the other end is opened',
    advice: 'give the OPEN a timeout of 1 or more',
  },
  'special-file': {
    'gtm-7.0': true,
    does: 'crashes in the OPEN of a character device that it does not know by name, such as a link to /dev/null',
    advice: 'open only terminals, /dev/null, /dev/zero, /dev/random and /dev/urandom, by those names',
  },
  'job-shared-file': {
    'gtm-7.0': true,
    does: "lets a JOB's OUTPUT and ERROR overwrite each other in one file",
    advice: 'give OUTPUT and ERROR a file each',
  },
  'restart-in-etrap': {
    'gtm-7.0': true,
    does: 'hangs in the restart of a transaction that the code of $ETRAP began before it cleared $ECODE',
    advice: 'SET $ECODE="" before the TSTART',
  },
  'restart-after-error': {
    'gtm-7.0': true,
    does: 'drops a transaction without a word if it restarts while $ETRAP runs at the level of its TSTART',
    advice: 'let $ETRAP GOTO the code that restarts, or do the work one level below the TSTART',
  },
  'restart-at-prompt': {
    'gtm-7.0': true,
    does: 'drops the updates so far and the rest of the line when a transaction that began at the prompt restarts',
    advice: 'put the transaction in a routine',
  },
  'load-no-header': {
    'gtm-7.0': true,
    does: 'skips the first two lines in MUPIP LOAD, even if they hold nodes',
    advice: 'begin the file with a label and a date, as MUPIP EXTRACT does',
  },
  'load-last-line': {
    'gtm-7.0': true,
    does: 'drops the last node in MUPIP LOAD if its line has no line end',
    advice: 'end the file with a line feed',
  },
} as const satisfies Record<string, HazardRow>;
