// A dialect is data: one immutable record of named switches, which is one column of the tables in switches/.
// Code asks for a switch and never for the name, so a new dialect is a name in columns.ts and the cells that differ.

import type { Environment } from '../common/environment.js';
import {
  cellOf,
  DIALECT_NAMES,
  REFERENCE,
  type Column,
  type DialectName,
  type Switches,
  type Table,
} from './columns.js';
import { DEVICE } from './switches/device.js';
import { FLOW } from './switches/flow.js';
import { IDENTITY } from './switches/identity.js';
import { SYSTEM } from './switches/system.js';
import { TLS } from './switches/tls.js';
import { VOCABULARY } from './switches/vocabulary.js';

const TABLES: readonly Table[] = [IDENTITY, DEVICE, TLS, VOCABULARY, FLOW, SYSTEM];

export interface Dialect extends Switches<
  typeof IDENTITY & typeof DEVICE & typeof TLS & typeof VOCABULARY & typeof FLOW & typeof SYSTEM
> {
  /** Undefined if none was named. It is for passing on, and not for comparing. */
  readonly name: DialectName | undefined;
}

const made = new Map<Column, Dialect>();

function dialectOf(name: DialectName | undefined): Dialect {
  const column = name ?? 'zsocket';
  let dialect = made.get(column);
  if (!dialect) {
    const cells = TABLES.flatMap((table) => Object.entries(table)).map(([key, row]) => [key, cellOf(row, column)]);
    made.set(column, (dialect = Object.freeze({ ...Object.fromEntries(cells), name }) as Dialect));
  }
  return dialect;
}

/** zsocket's own behaviour, for when no dialect is named. */
export const defaultDialect = (): Dialect => dialectOf(undefined);

/** The real program that zsocket's own behaviour follows, and that the tools compare it with. */
export const referenceDialect = (): Dialect => dialectOf(REFERENCE);

export const realDialects = (): Dialect[] => DIALECT_NAMES.map(dialectOf);

/** `source` says where the name came from, for the error. */
export function dialectNamed(name: unknown, source: string): Dialect {
  const known = DIALECT_NAMES.find((each) => each === name);
  if (known) return dialectOf(known);
  const names = `${DIALECT_NAMES.slice(0, -1).join(', ')} or ${DIALECT_NAMES.at(-1)}`;
  throw new RangeError(`${source} must be ${names}, not ${typeof name === 'string' ? `"${name}"` : String(name)}`);
}

/** The dialect that an option names, or else ZSOCKET_DIALECT. */
export function chooseDialect(option: unknown, environment: Environment): Dialect {
  if (option !== undefined) return dialectNamed(option, 'dialect');
  const { ZSOCKET_DIALECT } = environment;
  return ZSOCKET_DIALECT ? dialectNamed(ZSOCKET_DIALECT, 'ZSOCKET_DIALECT') : defaultDialect();
}
