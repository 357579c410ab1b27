// The lines in which ZWRITE and ZSHOW "V" list variables. SET reads them back, aliases included.

import { zwrite } from '../../common/zwrite.js';
import type { Place } from '../values/place.js';
import { text, type Key, type Value } from '../values/value.js';
import type { References } from './aliases.js';
import { LocalPlace } from './locals.js';
import type { Node } from './node.js';
import type { Machine } from './machine.js';

type Accepts = (keys: readonly Key[]) => boolean;

const BRACKET = '$ZWRTAC=""';

export function assignmentText({ utf8 }: Machine, name: string, value: Value): string {
  return `${name}=${zwrite(text(value), utf8)}`;
}

/** The nodes at and below a place. */
export function* linesOf(machine: Machine, place: Place, accepts: Accepts): Generator<string> {
  if (place instanceof LocalPlace) {
    const listing = new Listing(machine);
    if (place.node) yield* listing.lines(place.name, place.node, place.keys, accepts);
    return yield* listing.end();
  }
  for (const [keys, value] of place.walk()) {
    if (accepts(keys)) yield assignmentText(machine, machine.nameOf({ name: place.name, keys }), value);
  }
}

/** A variable with several names is listed under the first. */
export function localLines(machine: Machine, hasName: (name: string) => boolean = () => true): string[] {
  const listing = new Listing(machine);
  const lines = machine.locals.all().flatMap(({ name, node }) => {
    if (!hasName(name)) return [];
    const first = listing.census.get(node)!.names.find(hasName)!;
    return first === name ? [...listing.lines(name, node)] : `*${name}=${first}`;
  });
  return [...lines, ...listing.end()];
}

class Listing {
  /** The names made up for variables that only containers refer to. */
  readonly #madeUp = new Map<Node, string>();
  #census: Map<Node, References> | undefined;

  constructor(private readonly machine: Machine) {}

  get census(): Map<Node, References> {
    return (this.#census ??= this.machine.aliases.census());
  }

  *lines(name: string, start: Node, above: readonly Key[] = [], accepts: Accepts = () => true): Generator<string> {
    const { machine } = this;
    for (const [keys, value, held] of machine.aliases.nodesOf(start, above)) {
      if (!accepts(keys)) continue;
      const reference = machine.nameOf({ name, keys });
      const isShared = keys.length === 0 && (name[0] === '$' || this.census.get(start)!.all > 1);
      if (held) yield* this.#container(reference, held);
      else yield assignmentText(machine, reference, value) + (isShared ? ' ;*' : '');
    }
  }

  end(): string[] {
    return this.#madeUp.size > 0 ? [BRACKET] : [];
  }

  *#container(reference: string, held: Node): Generator<string> {
    const known = this.census.get(held)!.names[0] ?? this.#madeUp.get(held);
    const name = known ?? `$ZWRTAC${this.#madeUp.size + 1}`;
    if (!known && this.#madeUp.size === 0) yield BRACKET;
    yield `*${reference}=${name}`;
    if (known) return;
    this.#madeUp.set(held, name);
    yield* this.lines(name, held);
  }
}
