// The percent routines that programs expect to find beside GT.M. They were written from the manual and from what
// GT.M's print. A routine in $ZROUTINES hides the one here.

import type { Dialect } from '../../dialect/dialect.js';
import { DATE_UTILITIES } from './utilities/dates.js';
import { directoryUtilities } from './utilities/directories.js';
import { numberUtilities } from './utilities/numbers.js';
import { PROCESS_UTILITIES } from './utilities/process.js';
import { STRING_UTILITIES } from './utilities/strings.js';

const utilitiesOf = (dialect: Dialect): Readonly<Record<string, string>> => ({
  ...DATE_UTILITIES,
  ...directoryUtilities(dialect),
  ...numberUtilities(dialect),
  ...PROCESS_UTILITIES,
  ...STRING_UTILITIES,
});

const REFUSED = '%CONVBASEUTIL %DUMPFHEAD %FL %FREECNT %GC %GCE %GED %GI %GO %GSE %JSWRITE %RCE %RI %RO %RSE %YGBLSTAT';

/** Each also has its name in lower case. */
const standardName = (name: string): string => (name === name.toLowerCase() ? name.toUpperCase() : name);

/** The text of one, whose first label is its name. */
export function utility(given: string, dialect: Dialect): string | undefined {
  if (!given.startsWith('%')) return undefined;
  const [name, utilities] = [standardName(given), utilitiesOf(dialect)];
  return Object.hasOwn(utilities, name) ? name + utilities[name]! : undefined;
}

/** Whether it is one of GT.M's that the host leaves out. */
export const isRefusedUtility = (name: string): boolean => REFUSED.split(' ').includes(standardName(name));
