// V8 keeps to 1 MB of stack, which holds fewer calls than GT.M allows. A process gets more once it comes deep.

import { growStack } from '../../os/v8.js';

/** Most processes never reach this level, and so pay nothing at their start. */
export const DEEP_LEVEL = 100;
const DEEP_SIZE = 6 * 2 ** 20;
let isDeepened = false;

export function deepenStack(): void {
  if (!isDeepened) growStack(DEEP_SIZE);
  isDeepened = true;
}
