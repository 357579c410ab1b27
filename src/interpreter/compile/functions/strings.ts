// The functions of strings on which servers spend their time. Each has a closure of its own.

import type { Slot } from '../../machine/locals.js';
import type * as Tree from '../../syntax/tree.js';
import { BYTES, type Characters } from '../../values/characters.js';
import * as pieces from '../../values/pieces.js';
import { ROPE_LENGTH, type Rope } from '../../values/rope.js';
import * as strings from '../../values/strings.js';
import { Translation } from '../../values/translation.js';
import type { Context } from '../context.js';
import { operands } from '../references.js';
import type { Twin } from './row.js';

function slotOf({ machine }: Context, [node]: readonly Tree.Expression[]): Slot | undefined {
  return node!.kind === 'local' ? machine.locals.slot(node.name) : undefined;
}

/** The rope that can answer for a variable's string. */
function ropeOf(slot: Slot | undefined, string: string, characters: Characters): Rope | undefined {
  if (string.length < ROPE_LENGTH || !slot?.rope) return undefined;
  if (!slot.rope.answersFor(string)) return (slot.rope = undefined);
  return characters === BYTES || slot.rope.isUtf8 ? slot.rope : undefined;
}

const countOf = (rope: Rope, characters: Characters): number => (characters === BYTES ? rope.length : rope.count);

const extractFrom = (rope: Rope, characters: Characters, first: number, last: number): string =>
  characters === BYTES ? rope.extract(first, last) : rope.extractCharacters(first, last);

export const ascii: Twin = (context, nodes, characters) => {
  const [whole, position] = operands(context, nodes);
  const slot = slotOf(context, nodes);
  return () => {
    const string = whole!.text();
    const at = position ? position.integer() : 1;
    const rope = ropeOf(slot, string, characters);
    return rope
      ? strings.ascii(characters, extractFrom(rope, characters, at, at), 1)
      : strings.ascii(characters, string, at);
  };
};

export const extract: Twin = (context, nodes, characters) => {
  const [whole, from, to] = operands(context, nodes);
  const slot = slotOf(context, nodes);
  return () => {
    const string = whole!.text();
    const first = from ? from.integer() : 1;
    const last = to ? to.integer() : first;
    const rope = ropeOf(slot, string, characters);
    return rope ? extractFrom(rope, characters, first, last) : pieces.extract(characters, string, first, last);
  };
};

export const find: Twin = (context, nodes, characters) => {
  const [whole, part, from] = operands(context, nodes);
  const slot = slotOf(context, nodes);
  return () => {
    const string = whole!.text();
    const wanted = part!.text();
    const first = from ? from.integer() : 1;
    const rope = first > 1 ? ropeOf(slot, string, characters) : undefined;
    // A rope helps a search of what has lately been appended.
    if (!rope || countOf(rope, characters) - first > ROPE_LENGTH)
      return strings.find(characters, string, wanted, first);
    const found = strings.find(characters, extractFrom(rope, characters, first, rope.length), wanted, 1);
    return found === 0 ? 0 : found + first - 1;
  };
};

export const length: Twin = (context, nodes, characters) => {
  const [whole, delimiter] = operands(context, nodes);
  if (delimiter) {
    const bookmark = new pieces.Pieces();
    return () => bookmark.count(characters.checked(whole!.text()), delimiter.text());
  }
  if (characters === BYTES) return () => whole!.text().length;
  const slot = slotOf(context, nodes);
  return () => {
    const string = whole!.text();
    return ropeOf(slot, string, characters)?.count ?? characters.count(string);
  };
};

export const piece: Twin = (context, nodes, characters) => {
  const [whole, separator, from, to] = operands(context, nodes);
  const bookmark = new pieces.Pieces();
  return () => {
    const string = whole!.text();
    const delimiter = separator!.text();
    const first = from ? from.integer() : 1;
    return characters.checked(bookmark.get(string, delimiter, first, to ? to.integer() : first));
  };
};

export const translate: Twin = (context, nodes, characters) => {
  const [whole, from, to] = operands(context, nodes);
  const translation = new Translation(characters);
  return () => translation.apply(whole!.text(), from ? from.text() : '', to ? to.text() : '');
};
