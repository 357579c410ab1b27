// SET, with $PIECE, $EXTRACT and special variables on its left.

import type { Action } from '../../machine/code.js';
import type { Slot } from '../../machine/locals.js';
import { hasSideEffect, mayChangeVariables } from '../../syntax/effects.js';
import type * as Tree from '../../syntax/tree.js';
import { BYTES, type Characters } from '../../values/characters.js';
import { Pieces, replaceExtract } from '../../values/pieces.js';
import type { Place } from '../../values/place.js';
import { Rope, ROPE_LENGTH } from '../../values/rope.js';
import { checkPieces } from '../../values/strings.js';
import { limited, text, type Value } from '../../values/value.js';
import { setAlias } from '../aliases.js';
import { constant, failing, type Context, type Expression } from '../context.js';
import { withNumbersFrom } from '../operands.js';
import { concatenation } from '../operators.js';
import { lateValues, locate, locateLate, plainSlot, type Locate } from '../references.js';
import { SPECIAL_VARIABLES } from '../special-variables.js';

/** Evaluates the subscripts and positions of a target, which comes before the value. */
type Target = () => Pick<Place, 'set'>;

export function assignment(context: Context, node: Tree.Assignment): Action {
  if (node.kind === 'alias') return setAlias(context, node);
  if (node.kind === 'endListing') return () => context.machine.locals.endListing();
  if (node.targets.length === 1) return single(context, node.targets[0]!, node.value);
  const targets = node.targets.map((one) => target(context, one, node.value));
  if (context.machine.dialect.assignmentsReadLate && node.value.kind === 'local') {
    const evaluate = lateValues(context, [node.value]);
    return () => {
      const places = targets.map((one) => one());
      const read = evaluate();
      for (const place of places) place.set(read()[0]!);
    };
  }
  const value = context.expression(node.value);
  return () => {
    const places = targets.map((one) => one());
    const result = value.value();
    for (const place of places) place.set(result);
  };
}

function single(context: Context, left: Tree.SetTarget, right: Tree.Expression): Action {
  const slot = plainSlot(context, left);
  if (left.kind === 'local' && right.kind === 'concatenation' && extendsVariable(right.terms, left.name)) {
    const start = context.expression(right.terms[0]!);
    const rest = concatenation(context, right.terms.slice(1));
    return append(context.machine.locals.slot(left.name), locate(context, left, 'set'), start, rest);
  }
  const value = context.expression(right);
  if (slot) {
    return () => {
      const result = value.value();
      slot.node.value = result;
    };
  }
  const place = target(context, left, right);
  return () => place().set(value.value());
}

/** Whether a concatenation starts with that variable, and leaves it alone meanwhile. */
function extendsVariable(terms: readonly Tree.Expression[], name: string): boolean {
  return terms[0]!.kind === 'local' && terms[0].name === name && !terms.some(mayChangeVariables);
}

/** SET x=x_more, which keeps a rope for a long string. */
function append(slot: Slot, place: Locate, start: Expression, rest: () => string): Action {
  return () => {
    const variable = place();
    const old = start.text();
    const more = rest();
    if (old.length < ROPE_LENGTH) return variable.set(limited(old + more));
    if (!slot.rope?.holds(old)) slot.rope = new Rope(old);
    variable.set(limited(slot.rope.append(more)));
  };
}

function target(context: Context, node: Tree.SetTarget, value: Tree.Expression): Target {
  if (node.kind === 'failure') return failing(node);
  if (node.kind === 'part') return part(context, node, value);
  if (node.kind !== 'special') return locate(context, node, 'set');
  const variable = { set: SPECIAL_VARIABLES[node.name].set.bind(undefined, context.machine) };
  return () => variable;
}

/** The positions of a $PIECE or an $EXTRACT in a variable. `replace` gives undefined if it changes nothing. */
class Part {
  constructor(
    private readonly variable: Place,
    private readonly delimiter: string,
    private readonly first: number,
    private readonly last: number,
    private readonly replace: (
      old: string,
      delimiter: string,
      first: number,
      last: number,
      value: string,
    ) => string | undefined,
  ) {}

  set(value: Value): void {
    // Positions that select nothing make no reference, so the naked indicator stays.
    if (this.last < Math.max(this.first, 1)) return;
    const replaced = this.replace(text(this.variable.get() ?? ''), this.delimiter, this.first, this.last, text(value));
    if (replaced !== undefined) this.variable.set(replaced);
  }
}

function part(context: Context, node: Tree.Part, value: Tree.Expression): Target {
  const { name, variable, values } = node;
  const { characters, dialect, utf8 } = context.machine;
  const isPiece = name.endsWith('PIECE');
  const checker = name === 'PIECE' && utf8 && dialect.searchesRefuseMalformed ? characters.fork() : undefined;
  const targetOf = (place: Locate, operands: readonly Expression[]): Target =>
    isPiece ? piece(place, operands, checker) : extract(name === 'EXTRACT' ? characters : BYTES, place, operands);
  const mayDelimiterChange = isPiece && values[0]!.kind === 'local' && hasSideEffect(value);
  if (!dialect.assignmentsReadLate || !(mayDelimiterChange || values.some(hasSideEffect))) {
    const operands = values.map((one) => context.expression(one));
    return targetOf(locate(context, variable, 'set'), operands);
  }
  const subscripts = partSubscripts(context, node);
  const operands = lateValues(context, withNumbersFrom(Number(isPiece), values));
  return () => {
    const [place, read] = [subscripts(), operands()];
    return { set: (result) => targetOf(place, read().map(constant))().set(result) };
  };
}

/** GT.M reads them last if a position has a side effect, unless they have one themselves. */
function partSubscripts(context: Context, { variable, values }: Tree.Part): () => Locate {
  if (variable.kind !== 'indirect' && values.some(hasSideEffect) && !variable.subscripts.some(hasSideEffect))
    return locateLate(context, variable);
  const place = locate(context, variable, 'set');
  return () => {
    const found = place();
    return () => found;
  };
}

function piece(place: Locate, [separator, from, to]: readonly Expression[], checker: Characters | undefined): Target {
  const pieces = new Pieces();
  const replace: Pieces['replace'] = (old, delimiter, first, last, value) => {
    if (checker) checkPieces(checker, old, delimiter, last);
    return pieces.replace(old, delimiter, first, last, value);
  };
  return () => {
    const found = place();
    const delimiter = separator!.text();
    const first = from ? from.integer() : 1;
    return new Part(found, delimiter, first, to ? to.integer() : first, replace);
  };
}

function extract(characters: Characters, place: Locate, [from, to]: readonly Expression[]): Target {
  const replace = (old: string, _: string, first: number, last: number, value: string): string | undefined =>
    replaceExtract(characters, old, first, last, value);
  return () => {
    const found = place();
    const first = from ? from.integer() : 1;
    return new Part(found, '', first, to ? to.integer() : first, replace);
  };
}
