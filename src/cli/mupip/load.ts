// zsocket mupip load

import { openSync } from 'node:fs';
import { decodeUtf8 } from '../../common/text.js';
import type { Command, Given } from '../command.js';
import { formatOf } from './extract.js';
import { inputLines, linesOf } from '../input.js';
import { UsageError, visible, warn } from '../output.js';
import { positiveInteger } from '../qualifiers.js';
import { STORE_FLAGS, withStore } from '../store.js';

export const load: Command = {
  summary: 'read globals from a ZWR or GO file',
  operands: '[FILE]',
  flags: STORE_FLAGS,
  qualifiers: {
    'BE[GIN]=N': 'start at this line',
    'E[ND]=N': 'stop after this line',
    'FI[LL_FACTOR]=N': "taken for GT.M's scripts; the store decides how full its pages are",
    'FO[RMAT]=ZWR|GO': 'the format, if the file does not show it',
    'I[GNORECHSET]': "take the text to be in this process's character set, whatever the file says",
    'O[NERROR]=STOP|PROCEED': 'what follows a bad line; PROCEED is the default',
    'S[TDIN]': 'read standard input, in place of FILE',
  },
  run: loadGlobals,
};

function loadGlobals(given: Given): Promise<number> {
  const { qualifiers, operands } = given;
  if (operands.length !== (qualifiers.has('STDIN') ? 0 : 1))
    throw new UsageError('mupip load needs one FILE, or -stdin');
  const bound = (name: string): number | undefined =>
    qualifiers.has(name) ? positiveInteger(`-${name}`, qualifiers.get(name)) : undefined;
  const [first = 1, last = Infinity] = [bound('BEGIN'), bound('END')];
  const options = { format: formatOf(given), first, last, ignoresCharset: qualifiers.has('IGNORECHSET') };
  const lines = operands[0] === undefined ? inputLines : linesOf(openSync(operands[0], 'r'));
  return withStore((store) => {
    const counts = { loaded: 0, failed: 0 };
    const stopsAtError = /^S/i.test(qualifiers.get('ONERROR') ?? '');
    try {
      for (const bad of store.load(lines, options)) {
        counts[bad ? 'failed' : 'loaded']++;
        if (!bad) continue;
        warn(`%GTM-E-RECLOAD, Error loading record number: ${bad.number}`);
        warn(visible(decodeUtf8(`\t${bad.reason.slice(0, 200)}: ${bad.line.slice(0, 200)}`)));
        if (stopsAtError) break;
      }
    } catch (error) {
      if (counts.loaded > 0) warn(`LOAD TOTAL\t\tKey Cnt: ${counts.loaded}`);
      throw error;
    }
    warn(`LOAD TOTAL\t\tKey Cnt: ${counts.loaded}`);
    if (counts.failed > 0) warn(`%GTM-E-FAILEDRECCOUNT, LOAD unable to process ${counts.failed} records`);
    return counts.failed > 0 ? 1 : 0;
  });
}
