// SIGHUP, which means something to a $PRINCIPAL that is a socket or a terminal.

import type { Machine } from './machine.js';

/** Raises the error that HUPENABLE asks for. Returns whether the process outlives the signal. */
export function takeHangUp({ devices: { keyboard }, traps, runtime, options }: Machine): boolean {
  const error = keyboard?.hangUp();
  if (!error) return runtime.hangUp() || options.ignoresHangUp === true;
  if (keyboard?.exception) traps.noteException(keyboard.exception, error);
  throw error;
}
