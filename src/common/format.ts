import { toNumber } from './numbers.js';

/** The arguments of WRITE that are not text. */
export type Format =
  | { readonly control: '!' | '#' }
  | { readonly control: '?'; readonly column: number }
  | { readonly control: '*'; readonly code: number };

const fromM = (value: number | string): number => (typeof value === 'string' ? toNumber(value) : value);

export const Format = {
  /** WRITE ! */
  newline: { control: '!' } as Format,
  /** WRITE # */
  formFeed: { control: '#' } as Format,
  /** WRITE ?column */
  tab: (column: number | string): Format => ({ control: '?', column: fromM(column) }),
  /** WRITE *code */
  character: (code: number | string): Format => ({ control: '*', code: fromM(code) }),
} as const;
