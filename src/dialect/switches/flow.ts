// How evaluation, calls and error processing differ.
// The comment on a row is its description in docs/dialects.md.

import type { Table } from '../columns.js';

export const FLOW = {
  /**
   * `&` and `!` evaluate the subscripts of globals, indirection and `$SELECT` on the side that they skip. So
   * `$data(x)&$data(^a(x))` fails if `x` is undefined.
   */
  evaluatesSkippedReferences: { zsocket: false, 'gtm-7.0': true },
  /** In `DO label(actuals):condition`, the actuals are evaluated first, even if the condition is false. */
  evaluatesActualsFirst: { zsocket: false, 'gtm-7.0': true },
  /**
   * SET and MERGE read a local variable as late as they can: `MERGE b(i)=a($INCREMENT(i))` reads `i` last, and
   * `SET ($PIECE(s,d),x)=s` reads `s` again for `x`.
   */
  assignmentsReadLate: { zsocket: false, 'gtm-7.0': true },
  /** STACKCRIT comes once calls have filled `gtm_mstack_size`, which holds 2,400 of the simplest. */
  countsStackSize: { zsocket: false, 'gtm-7.0': true },
  /** After an error in an EXCEPTION's code, `$ETRAP` or `$ZTRAP` runs at that level, and not in its caller. */
  trapsFailedExceptionInPlace: { zsocket: false, 'gtm-7.0': true },
  /** LABELNOTFND is placed at the routine's last line, and not at the GOTO that named the label. */
  placesMissingLabelAtEnd: { zsocket: false, 'gtm-7.0': true },
  /** A ZBREAK with a negative count never stops. */
  ignoresNegativeBreakCount: { zsocket: false, 'gtm-7.0': true },
} as const satisfies Table;
