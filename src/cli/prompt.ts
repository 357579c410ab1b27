// LKE and MUPIP take their commands from standard input when the command line has none.

import { decodeUtf8 } from '../common/text.js';
import { inputLines } from './input.js';
import { writeAll } from '../common/write-all.js';
import { fullName } from './qualifiers.js';

/** Runs each line as a command, and returns the last status that was not 0. */
export async function promptFor(tool: string, run: (words: string[]) => Promise<number>): Promise<number> {
  let status = 0;
  for (;;) {
    writeAll(1, `${tool.toUpperCase()}> `);
    const line = inputLines.next().value;
    const words = decodeUtf8(line ?? '').match(/(?:[^\s"]|"[^"]*")+/g) ?? [];
    if (line === undefined || fullName(words[0] ?? '', ['EXI[T]', 'QUIT'])) return status;
    if (words.length > 0)
      status = (await run([tool, ...words.map((word) => word.replace(/^"([^"]*)"$/, '$1'))])) || status;
  }
}
