// The errors for what is not here.

import { needsDialect } from '../../dialect/additions.js';
import type { Dialect } from '../../dialect/dialect.js';
import { MError } from '../../index.js';

/** The keywords of VIEW and $VIEW that the host leaves out altogether. */
export const REFUSED_VIEW_KEYWORDS =
  'DEBUG1 FREEBLOCKS GVSTAT ICHITS ICMISS PATLOAD PROBECRIT STKSIZ TOTALBLOCKS'.split(' ');

/** The error for a part of GT.M that the host leaves out. */
export function unsupported(what: string): MError {
  return new MError('UNIMPLOP').because(`zsocket does not support ${what}`);
}

/** Gives an error the hint of which dialects have what was asked for. If none has, the hint is `otherwise`. */
export function lacking(error: MError, what: string, has: (dialect: Dialect) => unknown, otherwise?: string): MError {
  const hint = needsDialect(what, has) ?? otherwise;
  return hint === undefined ? error : error.withHint(hint);
}
