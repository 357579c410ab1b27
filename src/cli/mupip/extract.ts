// zsocket mupip extract

import type { Format } from '../../interpreter/admin.js';
import type { Command, Given } from '../command.js';
import { message } from '../messages.js';
import { UsageError, warn } from '../output.js';
import { fullName } from '../qualifiers.js';
import { REGION, STORE_FLAGS, withStore } from '../store.js';

export const extract: Command = {
  summary: 'write globals to a file that GT.M can load',
  operands: '[FILE]',
  flags: STORE_FLAGS,
  qualifiers: {
    'FO[RMAT]=ZWR|GO': 'the format; ZWR is the default',
    'FR[EEZE]': 'take them all at one moment, as is always done',
    'LA[BEL]=TEXT': 'the first line of the file',
    'LO[G]': 'count the nodes of each global on stderr, which is the default',
    'NOLO[G]': 'do not count them',
    ...REGION,
    'ST[DOUT]': 'write to standard output, in place of FILE',
    'S[ELECT]=LIST': 'only these names, prefixes such as b* and ranges such as c:e',
  },
  run: extractGlobals,
};

export function formatOf({ qualifiers }: Given): Format | undefined {
  const given = qualifiers.get('FORMAT');
  const format = given && fullName(given, ['Z[WR]', 'G[O]']);
  if (given && !format) throw new Error(`-FORMAT=${given} is not supported: there are ZWR and GO`);
  return format as Format | undefined;
}

/** Names, prefixes such as a*, and ranges such as a:c, with commas between. */
function selector(selection: string): (name: string) => boolean {
  const tests = selection
    .replace(/^\((.*)\)$/, '$1')
    .split(',')
    .map((item): ((name: string) => boolean) => {
      const [, first = '', star, last = first] = /^\^?([%\w]*)(?:(\*)|:\^?([%\w]+))?$/.exec(item.trim()) ?? [];
      if (first === '' && !star)
        throw new UsageError(`-SELECT takes names, prefixes such as a* and ranges such as a:c, not "${item}"`);
      return star ? (name) => name.startsWith(first) : (name) => name >= first && name <= last;
    });
  return (name) => tests.some((test) => test(name));
}

function extractGlobals(given: Given): Promise<number> {
  const { qualifiers, operands } = given;
  const [file] = operands;
  if (operands.length !== (qualifiers.has('STDOUT') ? 0 : 1))
    throw new UsageError('mupip extract needs one FILE, or -stdout');
  const [format, isSelected] = [formatOf(given) ?? 'ZWR', selector(qualifiers.get('SELECT') ?? '*')];
  if (qualifiers.get('LABEL')?.includes('\n')) throw new UsageError('-LABEL must be one line');
  const log = (name: string, count: number): void => {
    if (!qualifiers.has('NOLOG')) warn(message('RECORDSTAT', name, count));
  };
  return withStore((store) => {
    log('TOTAL', store.extract(file, { format, label: qualifiers.get('LABEL'), isSelected, onGlobal: log }));
    return 0;
  });
}
