/** The arguments of WRITE that are not text. */
export type Format =
  | { readonly control: '!' | '#' }
  | { readonly control: '?'; readonly column: number }
  | { readonly control: '*'; readonly code: number };

export const Format = {
  /** WRITE ! */
  newline: { control: '!' } as Format,
  /** WRITE # */
  formFeed: { control: '#' } as Format,
  /** WRITE ?column */
  tab: (column: number): Format => ({ control: '?', column }),
  /** WRITE *code */
  character: (code: number): Format => ({ control: '*', code }),
} as const;
