// Which characters belong to an escape sequence: in output under FILTER="ESCAPE", where one may be spread over many
// WRITEs, and in what a terminal's keys send.

type State = 'outside' | 'escape' | 'intermediates' | 'parameters' | 'beforeFinal';

/** The characters that carry each state on. Any other ends the sequence, and is not part of it. */
const TRANSITIONS: Readonly<Record<State, readonly (readonly [characters: RegExp, next: State])[]>> = {
  outside: [],
  escape: [
    [/\[/, 'parameters'],
    [/O/, 'beforeFinal'],
    [/[ -/?]/, 'intermediates'],
    [/[0-~]/, 'outside'],
  ],
  intermediates: [
    [/[ -/]/, 'intermediates'],
    [/[0-~]/, 'outside'],
  ],
  parameters: [
    [/[0-?]/, 'parameters'],
    [/[ -/]/, 'beforeFinal'],
    [/[@-~]/, 'outside'],
  ],
  beforeFinal: [
    [/[ -/]/, 'beforeFinal'],
    [/[@-~]/, 'outside'],
  ],
};

export class Escapes {
  #state: State = 'outside';

  /** Takes the next character, and returns whether it is part of a sequence. */
  take(character: string): boolean {
    const next =
      character === '\x1b' ? 'escape' : TRANSITIONS[this.#state].find(([known]) => known.test(character))?.[1];
    this.#state = next ?? 'outside';
    return next !== undefined;
  }

  get isInside(): boolean {
    return this.#state !== 'outside';
  }

  reset(): void {
    this.#state = 'outside';
  }
}

/** The sequence that input begins with, or "" if it has no end yet. As in GT.M, a printable character that spoils it is its last. */
export function sequenceIn(input: string): string {
  const escapes = new Escapes();
  const [printable = ''] = /^.[ -~]*/.exec(input) ?? [];
  const last = [...printable].findIndex((character) => !escapes.take(character) || !escapes.isInside);
  return printable.slice(0, last + 1);
}
