// What an M process does about a hazard: ZSOCKET_HAZARDS chooses, and each is told once for each place.

import type { Hazard } from '../../index.js';
import { Halt } from './jumps.js';
import type { Machine } from './machine.js';
import { complain } from './report.js';

const MODES = ['warn', 'error', 'off'] as const;

/** `source` says where the word came from, for the error. */
export function hazardMode(word: string, source: string): (typeof MODES)[number] {
  const mode = MODES.find((each) => each === word);
  if (!mode) throw new RangeError(`${source} must be warn, error or off, not "${word}"`);
  return mode;
}

export function hazardListener(machine: Machine): ((hazard: Hazard) => void) | undefined {
  const { ZSOCKET_HAZARDS } = process.env;
  const mode = hazardMode(ZSOCKET_HAZARDS || machine.dialect.hazardMode, 'ZSOCKET_HAZARDS');
  if (mode === 'off') return undefined;
  const told = new Set<string>();
  return (hazard) => {
    const { place } = machine.stack.top;
    if (told.size < told.add(`${hazard.name} ${place}`).size) tell(hazard, place);
    // No M handler can catch this.
    if (mode === 'error') throw new Halt(1);
  };
}

function tell({ name, message, advice }: Hazard, place: string): void {
  complain([`zsocket: hazard at ${place}: ${message} [${name}]`, `   = ${advice}`]);
}
