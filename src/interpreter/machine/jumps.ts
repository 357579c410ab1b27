// Transfers of control that travel down the stack as exceptions.

import type { MError } from '../../index.js';
import type { Action } from './code.js';
import type { Frame } from './frame.js';
import type { Source } from './report.js';

/** Ends the process. */
export class Halt extends Error {
  constructor(readonly status: number) {
    super('HALT');
  }
}

/** Drops the frames above one, which then goes on as `resume` says. */
export class Jump extends Error {
  constructor(
    readonly frame: Frame,
    readonly resume: Action,
  ) {
    super('ZGOTO');
  }
}

/** An error that has been put in $ECODE, on its way to a handler. */
export class Raised extends Error {
  /** Only frames below this depth may handle it. */
  ceiling = Infinity;
  /** Whether $ZYERROR has run for it. */
  isDescribed = false;

  constructor(
    readonly error: MError,
    readonly source: Source,
    readonly skipsZtrap: boolean,
  ) {
    super(error.message);
  }
}
