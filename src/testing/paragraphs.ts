// The parts of a report, in words. Each is short unless it is asked for whole.

import { legible, quoted, type TextEncoding } from './bytes.js';
import type { Child } from './child.js';
import type { Frame, PostMortem } from './post-mortem.js';
import type { GlobalTree } from './tree.js';

export const SHOWN_BYTES = 4000;
const [SHOWN_LINES, SHOWN_FRAMES, SHOWN_NODES, SHOWN_VALUE] = [40, 12, 24, 200];

export const indented = (lines: readonly string[]): string[] => lines.map((line) => line.replace(/^/gm, '  '));

/** The first and the last of many. */
export function abridged(items: readonly string[], most: number, noun: string): string[] {
  if (items.length <= most + 1) return [...items];
  return [...items.slice(0, most / 2), `... ${items.length - most} more ${noun} ...`, ...items.slice(-most / 2)];
}

/** The end of some output. */
export function ending(bytes: string, isWhole = false): string {
  const all = bytes.endsWith('\n') ? bytes.slice(0, -1) : bytes;
  const shown = isWhole ? all : all.slice(-SHOWN_BYTES).split('\n').slice(-SHOWN_LINES).join('\n');
  return (shown.length < all.length ? '...\n' : '') + legible(shown);
}

export function printedBy({ stdout, stderr }: Child, isWhole = false): string {
  const parts = [stdout.bytes(), stderr.bytes()].filter(Boolean).map((bytes) => ending(bytes, isWhole));
  return parts.length === 0 ? 'It printed nothing.' : `It printed:\n${parts.join('\n')}`;
}

export function stackLines(frames: readonly Frame[], isWhole = false): string[] {
  const width = frames.reduce((most, { place }) => Math.max(most, place.length), 0);
  const code = (source: string): string => legible(source.replace(/^\S*\s+/, '').slice(0, SHOWN_VALUE));
  const lines = frames.map(({ place, source }) => `at ${place.padEnd(width)}  ${code(source)}`.trimEnd());
  return abridged(lines, isWhole ? Infinity : SHOWN_FRAMES, 'levels');
}

/** A whole number needs no quotes. */
export const spelt = (bytes: string, encoding: TextEncoding, isWhole = false): string =>
  /^(?:0|-?[1-9]\d{0,17})$/.test(bytes) ? bytes : quoted(bytes, encoding, isWhole ? Infinity : SHOWN_VALUE);

/** One line for each node, much as ZWRITE has it. */
function nodeLines(tree: GlobalTree, spell: (bytes: string) => string, path: readonly string[] = []): string[] {
  return Object.entries(tree).flatMap(([key, node]) => {
    const here = key === '' ? path : [...path, path.length === 0 ? key : spell(key)];
    if (typeof node !== 'string') return nodeLines(node, spell, here);
    return `${here[0]}${here.length > 1 ? `(${here.slice(1).join()})` : ''}=${spell(node)}`;
  });
}

/** The stack and the locals of an error. */
export function circumstances(error: PostMortem, encoding: TextEncoding, isWhole = false): string[] {
  const spell = (bytes: string): string => spelt(bytes, encoding, isWhole);
  const variables = Object.entries(error.locals('latin1'));
  // One large array must not crowd out the other variables.
  const share = isWhole ? Infinity : 2 * Math.ceil(SHOWN_NODES / variables.length / 2);
  const nodes = variables.flatMap(([name, node]) => abridged(nodeLines({ [name]: node }, spell), share, 'nodes'));
  const locals = abridged(nodes, isWhole ? Infinity : 3 * SHOWN_NODES, 'lines');
  return [...stackLines(error.frames, isWhole), ...(locals.length > 0 ? ['with the locals', ...indented(locals)] : [])];
}
