// Settings of V8 that suit an M process. The host owns its process, so it may change them; the library never does.

import { readFileSync } from 'node:fs';
import { builtin } from '../../common/builtin.js';

/** Without its middle tier of compiler, which came with Node 22, V8 takes thousands of messages to warm up. */
export function tuneEngine(): void {
  const { setFlagsFromString } = builtin('node:v8');
  if (process.versions.node.startsWith('20.')) setFlagsFromString('--interrupt-budget=20000');
}

let hasGrown = false;

/** V8 stops at 1 MB, though Linux gives the main thread 8 MB unless it is told otherwise. */
export function growNativeStack(): void {
  if (hasGrown) return;
  hasGrown = true;
  const limits = readFileSync('/proc/self/limits', 'latin1');
  const kilobytes = Math.min(Number(/stack size +(\d+)/.exec(limits)?.[1] ?? Infinity) / 1024, 8192) * 0.85;
  builtin('node:v8').setFlagsFromString(`--stack-size=${Math.floor(kilobytes)}`);
  // V8 reads the flag when it next runs a script.
  builtin('node:vm').runInNewContext('');
}
