// The sandboxes of this process that have not been disposed of. A fake peer or a proxy belongs to none of them, and
// finds here which one it is talking to, so that the failures of each can show the other's side.

import { portsOf } from './listeners.js';
import type { Workplace } from './workplace.js';

export const openSandboxes = new Set<Workplace>();

/** Those with a socket on one of the ports. All, if the kernel shows none: there may be a proxy in between. */
export function sandboxesAt(...ports: (number | undefined)[]): Workplace[] {
  const all = [...openSandboxes];
  if (all.length <= 1) return all;
  const holders = all.filter(({ scratch }) =>
    portsOf(scratch.family.members().map(({ pid }) => pid)).some((port) => ports.includes(port)),
  );
  return holders.length > 0 ? holders : all;
}
