// A node of a local or a global variable, named by its subscripts. It need not exist.

import { quote } from '../../common/zwrite.js';
import { isNumberKey, text, type Key, type Value } from './value.js';

export const MAX_SUBSCRIPTS = 31;

export type Direction = 1 | -1;

export interface Place {
  /** A global's starts with "^". */
  readonly name: string;
  readonly keys: readonly Key[];
  get(): Value | undefined;
  /** `operation` is for the message of an error. */
  set(value: Value, operation?: string): void;
  /** $DATA */
  data(): number;
  kill(): void;
  /** ZKILL: removes the value and keeps the descendants. */
  killValue(): void;
  /** $INCREMENT */
  increment(amount: Value): Value;
  /** $ORDER: the next last subscript, or without subscripts the next name. "" stands for both ends. */
  sibling(direction: Direction): Key;
  /** The subscripts and values of this node and all below it, in order. */
  walk(): Iterable<readonly [keys: readonly Key[], value: Value]>;
  /** $QUERY: the subscripts of the next node that has a value. */
  following(): readonly Key[] | undefined;
  /** $QUERY backwards. */
  preceding(): readonly Key[] | undefined;
  /** Another node of the same variable. */
  at(keys: readonly Key[]): Place;
}

export function formatName(name: string, keys: readonly Key[], utf8: boolean): string {
  if (keys.length === 0) return name;
  let result = name;
  for (let index = 0; index < keys.length; index++) {
    const key = keys[index]!;
    result += (index === 0 ? '(' : ',') + (isNumberKey(key) ? text(key) : quote(text(key), utf8));
  }
  return `${result})`;
}

export function startsWith(keys: readonly Key[], prefix: readonly Key[]): boolean {
  return prefix.every((key, index) => key === keys[index]);
}
