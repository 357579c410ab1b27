// M's arrays as objects. _zsocket.m has them as lists: 1 and the value, or 0; then 1, the subscript and the list of
// each child; then 0.

import { isUint8Array } from 'node:util/types';
import { wrongType } from '../runtime/arguments.js';
import { decode, textEncoding, type Decoded, type Encoding, type TextEncoding } from './bytes.js';

/** A number is given to M in its canonical form, so 0.5 is ".5". A Buffer is given as its bytes. */
export type MValue = string | number | Uint8Array;

/**
 * Part of a global or local, by subscript. A node with nothing below it is its value. Any other has its value, if it has
 * one, under "", which is never a subscript.
 */
export interface GlobalTree<Value = string> {
  [subscript: string]: Value | GlobalTree<Value>;
}

const MAX_SUBSCRIPTS = 31;
/** A local may have the empty subscript, whose key is taken. */
const EMPTY_SUBSCRIPT = '""';

/** Under jest, an object's prototype is not always this module's. */
export const isTree = (value: unknown): value is GlobalTree<MValue> =>
  Object.prototype.toString.call(value) === '[object Object]';

export const isValue = (value: unknown): value is MValue =>
  typeof value === 'string' || typeof value === 'number' || isUint8Array(value);

/** An assignment would take the subscript "__proto__" for the prototype. */
function put(tree: object, key: string, value: unknown): void {
  Object.defineProperty(tree, key, { value, enumerable: true, writable: true, configurable: true });
}

/** Takes one array from a list. Subscripts are strings even where values are Buffers, and then `text` decodes them. */
export function readTree<As extends Encoding>(
  list: Iterator<string, undefined>,
  encoding: As,
  text: TextEncoding,
): GlobalTree<Decoded<As>> {
  const next = (): string => list.next().value!;
  const tree: GlobalTree<Decoded<As>> = next() === '1' ? { '': decode(next(), encoding) } : {};
  while (next() === '1') {
    const key = decode(next(), textEncoding(encoding, text));
    const child = readTree(list, encoding, text);
    put(tree, key || EMPTY_SUBSCRIPT, '' in child && Object.keys(child).length === 1 ? child[''] : child);
  }
  return tree;
}

/** Gives `add` the items of an array's list, in order. A node that is undefined is left out. */
export function writeTree(
  what: string,
  node: unknown,
  add: (what: string, item: MValue) => void,
  isGlobal: boolean,
  depth = 0,
): void {
  if (!isValue(node) && !isTree(node))
    throw wrongType(what, 'a string, a number, a Buffer or an object of those', node);
  if (depth > MAX_SUBSCRIPTS) throw new RangeError(`${what} is deeper than M's ${MAX_SUBSCRIPTS} subscripts`);
  const { '': value, ...children } = isValue(node) ? { '': node } : node;
  add(what, value === undefined ? 0 : 1);
  if (value !== undefined) add(what, value as MValue);
  for (const [key, child] of Object.entries(children)) {
    if (child === undefined) continue;
    add(what, 1);
    add(
      `A key of ${what.replace(/^\w/, (letter) => letter.toLowerCase())}`,
      key === EMPTY_SUBSCRIPT && !isGlobal ? '' : key,
    );
    writeTree(`${what}[${JSON.stringify(key)}]`, child, add, isGlobal, depth + 1);
  }
  add(what, 0);
}

/** Makes a test's own object hold what came back. One that is frozen stays as it is. */
export function refill(tree: object, from: object): void {
  if (Object.isFrozen(tree)) return;
  for (const key of Object.keys(tree)) delete (tree as Record<string, unknown>)[key];
  for (const [key, value] of Object.entries(from)) put(tree, key, value);
}
