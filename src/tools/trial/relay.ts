// Joins two sides that both CONNECT. GT.M's LISTEN binds every address, and a trial must be open to loopback alone.

import { once } from 'node:events';
import type { AddressInfo, Socket } from 'node:net';
import { builtin } from '../../common/builtin.js';

export interface Relay {
  /** For CONNECT. */
  readonly address: string;
  /** Hangs up on both. */
  close(): void;
}

export async function openRelay(): Promise<Relay> {
  const ends: Socket[] = [];
  const listener = builtin('node:net').createServer({ pauseOnConnect: true, noDelay: true }, (end) => {
    // A side that fails may leave with a reset, and says why by itself.
    const [first] = ends;
    ends.push(end.on('error', () => {}));
    if (!first) return;
    listener.close();
    forward(first, end);
    forward(end, first);
  });
  await once(listener.listen(0, '127.0.0.1'), 'listening');
  return {
    address: `127.0.0.1:${(listener.address() as AddressInfo).port}:TCP`,
    close() {
      listener.close();
      for (const end of ends) end.destroy();
    },
  };
}

function forward(from: Socket, to: Socket): void {
  from.on('close', () => to.end()).pipe(to);
}
