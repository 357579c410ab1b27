// What a device needs to know of the M process that owns it.

import type { EnvironmentVariables } from '../../dialect/environment.js';
import type { Dialect } from '../../dialect/dialect.js';
import type { Hazards } from '../../dialect/hazards.js';

export interface Owner {
  readonly dialect: Dialect;
  readonly env: EnvironmentVariables;
  /** Undefined while they are off. */
  readonly hazards: Hazards | undefined;
  /** Whether it is in UTF-8 mode, without which CHSET means nothing. */
  readonly utf8: boolean;
}
