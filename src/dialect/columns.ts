// The dialects' names, and the shape of a row in the tables of switches and hazards.

export const DIALECT_NAMES = ['gtm-7.0', 'gtm-7.1', 'yottadb'] as const;

/** GT.M V7.0-005, GT.M V7.1-011 or YottaDB r2.06. */
export type DialectName = (typeof DIALECT_NAMES)[number];

/** `zsocket` is the column for when no dialect is named. */
export type Column = DialectName | 'zsocket';

/** V7.0-005 is the one program that the tests can ask, so a column that says nothing has its value. */
export const REFERENCE = 'gtm-7.0';

export type Row<Value = unknown> = { readonly [REFERENCE]: Value } & { readonly [Name in Column]?: Value };

export type Table = Readonly<Record<string, Row>>;

/** One column of a table. */
export type Switches<Rows extends Table> = { readonly [Name in keyof Rows]: Rows[Name][keyof Rows[Name]] };

/** A column is true or false where the program was tried, and absent where it was not. */
export interface HazardRow extends Row<boolean> {
  /** What the program does, to follow its name in a sentence. */
  readonly does: string;
  /** How to avoid it. */
  readonly advice: string;
}

export const cellOf = <Value>(row: Row<Value>, column: Column): Value =>
  column in row ? (row[column] as Value) : row[REFERENCE];
