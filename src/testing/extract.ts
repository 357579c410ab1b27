// A ZWR file, made fit for the MUPIP LOAD of either host. GT.M's skips two lines whatever they hold, drops a last line
// that has no end, refuses CRLF and a file whose third line is no node, and stores "" for a value that is cut short.

import { readFileSync } from 'node:fs';
import { readHeader, type Header } from '../common/extract-header.js';
import { withoutBom } from '../common/utf8.js';
import { readZwritten } from '../common/zwrite.js';

export interface Extract {
  /** In bytes. */
  readonly text: string;
  /** How much further down each node is than in the file. */
  readonly shift: number;
}

/** Up to the first = outside quotes. */
const NAME = /^\^[%A-Za-z][^"=]*(?:"[^"]*"[^"=]*)*=/;

/** Undefined if there is nothing to load. `utf8` is what a file that does not say is taken for. */
export function asExtract(path: string, utf8: boolean): Extract | undefined {
  const lines = withoutBom(readFileSync(path, 'latin1'))
    .split('\n')
    .map((line) => line.trimEnd());
  const header = headerOf(path, lines);
  const isText = header.utf8 ?? utf8;
  const start = lines.findIndex((line, index) => index >= header.length && line !== '');
  const refusal = (line: number): Error => new Error(`Expected a node as ZWRITE prints it, at line ${line} of ${path}`);
  if (start < 0 && header.isDoubtful) throw refusal(1);
  if (start < 0) return undefined;
  const nodes = lines.slice(start);
  const bad = nodes.findIndex((line) => line.startsWith('^') && !isWhole(line, isText));
  if (bad >= 0) throw refusal(start + bad + 1);
  return { text: `zsocket${isText ? ' UTF-8' : ''}\nZWR\n${nodes.join('\n')}\n`, shift: 2 - start };
}

function headerOf(path: string, [first = '', second]: readonly string[]): Header {
  try {
    return readHeader(first, second);
  } catch (error) {
    throw new Error(`${path} cannot be loaded, since ${(error as Error).message}`, { cause: error });
  }
}

function isWhole(line: string, utf8: boolean): boolean {
  const name = NAME.exec(line)?.[0];
  return name !== undefined && readZwritten(line, name.length, utf8)?.end === line.length;
}
