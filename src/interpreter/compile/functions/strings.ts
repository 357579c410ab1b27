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

/** The rope that can answer for a variable's string, in which each byte is then a character. */
function ropeOf(slot: Slot | undefined, string: string, characters: Characters): Rope | undefined {
  if (string.length < ROPE_LENGTH || !slot?.rope) return undefined;
  if (!slot.rope.answersFor(string)) return (slot.rope = undefined);
  return characters === BYTES || slot.rope.isAscii ? slot.rope : undefined;
}

export const ascii: Twin = (context, nodes, characters) => {
  const [whole, position] = operands(context, nodes);
  const slot = slotOf(context, nodes);
  return () => {
    const string = whole!.text();
    const at = position ? position.integer() : 1;
    const rope = ropeOf(slot, string, characters);
    return rope ? strings.ascii(BYTES, rope.extract(at, at), 1) : strings.ascii(characters, string, at);
  };
};

export const extract: Twin = (context, nodes, characters) => {
  const [whole, from, to] = operands(context, nodes);
  const slot = slotOf(context, nodes);
  return () => {
    const string = whole!.text();
    const first = from ? from.integer() : 1;
    const last = to ? to.integer() : first;
    return ropeOf(slot, string, characters)?.extract(first, last) ?? pieces.extract(characters, string, first, last);
  };
};

export const length: Twin = (context, nodes, characters) => {
  const [whole, delimiter] = operands(context, nodes);
  if (delimiter) return () => pieces.countPieces(characters.checked(whole!.text()), delimiter.text());
  if (characters === BYTES) return () => whole!.text().length;
  const slot = slotOf(context, nodes);
  return () => {
    const string = whole!.text();
    return ropeOf(slot, string, characters) ? string.length : characters.split(string).length;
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
