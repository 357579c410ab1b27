// $ZUSEDSTOR and its like. Programs read them to find their own leaks, and V8's heap grows and shrinks for its own
// reasons. So this is an estimate from what the program holds: its local variables and its devices.

import { text } from '../values/value.js';
import type { Machine } from './machine.js';

const [AT_START, PER_NODE, PER_DEVICE_LINE, BLOCK] = [0x80000, 128, 1024, 0x10000];

export function storageInUse({ locals, runtime }: Machine): number {
  let bytes = runtime.showDevices().length * PER_DEVICE_LINE;
  for (const { node } of locals.defined())
    for (const [, value] of node.walk([])) bytes += PER_NODE + text(value).length;
  return AT_START + Math.ceil(bytes / BLOCK) * BLOCK;
}
