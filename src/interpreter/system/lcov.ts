// A file of line counts in lcov's format, to which many processes add.

import { closeSync, constants, ftruncateSync, openSync, readFileSync, writeSync } from 'node:fs';
import { toBuffer } from '../../common/text.js';
import { lockAlone } from '../../os/shared-file.js';

export type LineCounts = readonly (readonly [line: number, runs: number])[];
type Sources = readonly (readonly [file: string, counts: LineCounts])[];

function parse(text: string): Sources {
  return [...text.matchAll(/^SF:(.*)\n([^]*?)^end_of_record$/gm)].map(([, file, body]) => [
    file!,
    [...body!.matchAll(/^DA:(\d+),(\d+)/gm)].map(([, line, runs]) => [Number(line), Number(runs)]),
  ]);
}

function format(sources: Sources): string {
  const totals = new Map<string, Map<number, number>>();
  for (const [file, counts] of sources) {
    const total = totals.get(file) ?? new Map<number, number>();
    for (const [line, runs] of counts) total.set(line, (total.get(line) ?? 0) + runs);
    totals.set(file, total);
  }
  const records = [...totals].map(([file, total]) => {
    const lines = [...total].map(([line, runs]) => `DA:${line},${runs}\n`);
    const hit = [...total.values()].filter((runs) => runs > 0);
    return `TN:\nSF:${file}\n${lines.join('')}LF:${lines.length}\nLH:${hit.length}\nend_of_record\n`;
  });
  return records.sort().join('');
}

/** The file keeps one record for each source. */
export function addToLcov(path: string, sources: Sources): void {
  const fd = openSync(path, constants.O_RDWR | constants.O_CREAT);
  try {
    lockAlone(fd);
    const bytes = toBuffer(format([...parse(readFileSync(fd, 'latin1')), ...sources]));
    writeSync(fd, bytes, 0, bytes.length, 0);
    ftruncateSync(fd, bytes.length);
  } finally {
    closeSync(fd);
  }
}
