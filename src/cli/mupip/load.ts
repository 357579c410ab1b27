// zsocket mupip load

import { fstatSync, openSync, readSync } from 'node:fs';
import { decodeUtf8 } from '../../common/text.js';
import { MError } from '../../errors.js';
import { isTerminal } from '../../os/terminal.js';
import type { Command, Given } from '../command.js';
import { formatOf } from './extract.js';
import { confirms, inputLines, linesOf } from '../input.js';
import { commandHazards, message, worded } from '../messages.js';
import { UsageError, visible, warn } from '../output.js';
import { fullName, positiveInteger } from '../qualifiers.js';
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
    'O[NERROR]=STOP|PROCEED|INTERACTIVE': 'what follows a bad line; PROCEED is the default',
    'S[TDIN]': 'read standard input, in place of FILE',
  },
  run: loadGlobals,
};

/** As on GT.M, INTERACTIVE stops if there is nobody to ask. */
function goesOnAfterError({ qualifiers }: Given): () => boolean {
  const word = qualifiers.get('ONERROR') ?? 'PROCEED';
  const action = fullName(word, ['S[TOP]', 'P[ROCEED]', 'I[NTERACTIVE]']);
  if (!action) throw new UsageError(`-ONERROR takes STOP, PROCEED or INTERACTIVE, not ${word}`);
  if (action !== 'INTERACTIVE' || qualifiers.has('STDIN') || !isTerminal(0)) return () => action === 'PROCEED';
  return () => confirms('Load the rest? ');
}

function lacksLastLineEnd(fd: number): boolean {
  const [found, byte] = [fstatSync(fd), Buffer.alloc(1)];
  return (
    found.isFile() && found.size > 0 && readSync(fd, byte, 0, 1, found.size - 1) > 0 && !/[\n ]/.test(byte.toString())
  );
}

function loadGlobals(given: Given): Promise<number> {
  const { qualifiers, operands } = given;
  if (operands.length !== (qualifiers.has('STDIN') ? 0 : 1))
    throw new UsageError('mupip load needs one FILE, or -stdin');
  const bound = (name: string): number | undefined =>
    qualifiers.has(name) ? positiveInteger(`-${name}`, qualifiers.get(name)) : undefined;
  const [first = 1, last = Infinity] = [bound('BEGIN'), bound('END')];
  if (first > last) throw worded(new MError('LOADEDBG'));
  const goesOn = goesOnAfterError(given);
  const [file] = operands;
  const hazards = commandHazards(file ?? 'standard input');
  const onShortHeader = (): void => hazards?.report('load-no-header');
  const options = {
    format: formatOf(given),
    first,
    last,
    ignoresCharset: qualifiers.has('IGNORECHSET'),
    onShortHeader,
  };
  const fd = file === undefined ? 0 : openSync(file, 'r');
  if (fstatSync(fd).isDirectory()) throw new Error(`${file ?? 'standard input'}: is a directory`);
  const lines = file === undefined ? inputLines : linesOf(fd);
  return withStore((store) => {
    if (hazards && last === Infinity && lacksLastLineEnd(fd)) hazards.report('load-last-line');
    const counts = { loaded: 0, failed: 0 };
    try {
      for (const bad of store.load(lines, options)) {
        counts[bad ? 'failed' : 'loaded']++;
        if (!bad) continue;
        warn(message('RECLOAD', bad.number));
        warn(visible(decodeUtf8(`\t${bad.reason.slice(0, 200)}: ${bad.line.slice(0, 200)}`)));
        if (!goesOn()) break;
      }
    } catch (error) {
      if (counts.loaded > 0) warn(`LOAD TOTAL\t\tKey Cnt: ${counts.loaded}`);
      throw error;
    }
    warn(`LOAD TOTAL\t\tKey Cnt: ${counts.loaded}`);
    if (counts.failed > 0) warn(message('FAILEDRECCOUNT', counts.failed));
    return counts.failed > 0 ? 1 : 0;
  });
}
