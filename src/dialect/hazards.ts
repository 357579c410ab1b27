// Where the real program would hang, crash, or lose or repeat data, zsocket goes on safely and reports a hazard.
// While nobody listens there is no `Hazards`, so `hazards?.report(...)` and the test before it cost nothing.

import { cellOf, REFERENCE, type HazardRow } from './columns.js';
import { defaultDialect, type Dialect } from './dialect.js';
import { DEVICE_HAZARDS } from './hazards/device.js';
import { FLOW_HAZARDS } from './hazards/flow.js';
import { SYSTEM_HAZARDS } from './hazards/system.js';
import { TLS_HAZARDS } from './hazards/tls.js';
import { VOCABULARY_HAZARDS } from './hazards/vocabulary.js';

export const HAZARDS = { ...DEVICE_HAZARDS, ...TLS_HAZARDS, ...VOCABULARY_HAZARDS, ...FLOW_HAZARDS, ...SYSTEM_HAZARDS };

export type HazardName = keyof typeof HAZARDS;

/** Something that zsocket did safely, and that the real program would not have. */
export interface Hazard {
  /** Its name in docs/dialects.md, such as "two-listeners". */
  readonly name: string;
  /** What the real program does there. */
  readonly message: string;
  /** How to avoid it. */
  readonly advice: string;
}

export class Hazards {
  readonly #dialect: Dialect;
  readonly #listener: (hazard: Hazard) => void;

  constructor(dialect: Dialect, listener: (hazard: Hazard) => void) {
    this.#dialect = dialect;
    this.#listener = listener;
  }

  /** Whether this dialect has the hazard. Ask it before a test that takes time. */
  applies(name: HazardName): boolean {
    return cellOf<boolean>(HAZARDS[name], this.#dialect.name ?? REFERENCE);
  }

  /** The listener may throw, so call this before an operation has changed anything, or after it is whole. */
  report(name: HazardName): void {
    if (!this.applies(name)) return;
    const row: HazardRow = HAZARDS[name];
    const { program, name: column = REFERENCE } = this.#dialect;
    const message =
      column in row ? `${program} ${row.does}` : `${defaultDialect().program} ${row.does}, and ${program} may too`;
    this.#listener({ name, message, advice: row.advice });
  }
}
