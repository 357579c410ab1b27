// GT.M holds a blocking socket's TLS output back, until a timer fires or "!", "#", a READ or CLOSE sends it. zsocket
// sends it at once, but knows what would be held, because USE :FLUSH and CLOSE go wrong there over it.

import { MError } from '../../errors.js';
import type { Format } from '../device.js';
import type { Socket } from '../sockets/socket.js';

type Item = string | Format;

/** In milliseconds. */
const FLUSH_TIMER = 400;

const flushes = (item: Item): boolean => typeof item !== 'string' && (item.control === '!' || item.control === '#');

/** The arguments of a WRITE in the groups that GT.M sends together. */
export function flushedGroups(items: readonly Item[]): Item[][] {
  const groups: Item[][] = [];
  for (const [index, item] of items.entries()) {
    if (index === 0 || flushes(items[index - 1]!)) groups.push([]);
    groups.at(-1)!.push(item);
  }
  return groups;
}

/** `last` is the last argument of a WRITE. Text that does not fit in the buffer is not held. */
export function noteTlsWrite({ tls, settings }: Socket, last: Item | undefined): void {
  if (!tls || !last) return;
  const isHeld = typeof last === 'string' ? last.length <= settings.bufferSize : !flushes(last);
  tls.heldUntil = isHeld ? performance.now() + FLUSH_TIMER : 0;
}

/** USE :FLUSH sends what is held, and then goes on holding it. */
export function wouldRepeatOutput({ tls, lastUse }: Socket): boolean {
  return tls !== undefined && lastUse === 'write' && performance.now() < tls.heldUntil;
}

/** What a failed WRITE had put in the buffer stays there, and CLOSE fails to send it too. */
export function refusalToClose({ tls, settings, nonBlocking }: Socket): MError | undefined {
  const failed = tls?.failedWrite;
  if (!failed || failed.size > settings.bufferSize || !settings.trap || nonBlocking) return undefined;
  return new MError('TLSIOERROR', 'send')
    .because(failed.reason)
    .withHint('an earlier WRITE failed: USE the socket with IOERROR="NOTRAP" before CLOSE');
}
