// What a process does about a hazard. ZSOCKET_HAZARDS chooses, and each is told once for each place.

import { resolve } from 'node:path';
import type { Dialect } from '../../dialect/dialect.js';
import type { Hazard } from '../../index.js';
import { isStderrAConnection } from '../system/standard-error.js';
import { append, complain } from './report.js';

const MODES = ['warn', 'error', 'off'] as const;
/** Takes the place of a stderr that leads to a peer. */
const SPARE_FILE = 'zsocket-hazards.log';

/** `source` says where the word came from, for the error. */
export function hazardMode(word: string, source: string): (typeof MODES)[number] {
  const mode = MODES.find((each) => each === word);
  if (!mode) throw new RangeError(`${source} must be warn, error or off, not "${word}"`);
  return mode;
}

interface Process {
  place(): string;
  isJob(): boolean;
  /** What to throw to end it. */
  ending(): Error;
}

/** Undefined if hazards are off. A sandbox collects them, even where they are off only by default. */
export function hazardListener(dialect: Dialect, own: Process): ((hazard: Hazard) => void) | undefined {
  const { ZSOCKET_HAZARDS: given, ZSOCKET_SANDBOX: sandbox } = process.env;
  const mode = hazardMode(given || dialect.hazardMode, 'ZSOCKET_HAZARDS');
  if (mode === 'off' && (given || !sandbox)) return undefined;
  const told = new Set<string>();
  return (hazard) => {
    const place = own.place();
    const key = `${hazard.name} ${place}`;
    if (!told.has(key)) {
      told.add(key);
      if (sandbox) append(resolve(sandbox, '.hazards'), JSON.stringify({ ...hazard, place, pid: process.pid }));
      if (mode !== 'off') tell(hazard, place, own.isJob());
    }
    if (mode === 'error') throw own.ending();
  };
}

function tell({ name, message, advice }: Hazard, place: string, isJob: boolean): void {
  const lines = [`zsocket: hazard at ${place}: ${message} [${name}]`, `   = ${advice}`];
  if (isStderrAConnection(isJob)) append(SPARE_FILE, lines.join('\n'));
  else complain(lines);
}
