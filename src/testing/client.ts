// Connects a test to a listener of its sandbox.

import { connect, type Socket } from 'node:net';
import { connect as connectTls, type ConnectionOptions } from 'node:tls';
import type { TextEncoding } from './bytes.js';
import { Connection, reasonOf } from './connection.js';
import type { Listener } from './listeners.js';
import { Conversation } from './transcript.js';
import type { Deadline } from './waiting.js';
import type { Workplace } from './workplace.js';

export interface ClientSetting {
  readonly tls: ConnectionOptions | undefined;
  readonly encoding: TextEncoding;
  readonly deadline: Deadline;
}

export async function openClient(
  place: Workplace,
  { address, target }: Listener,
  { tls, encoding, deadline }: ClientSetting,
): Promise<Connection> {
  const where = typeof address === 'number' ? `port ${address}` : address;
  if (!target) throw new Error(`The listener on ${where} is SCTP, which only a Runtime can connect to`);
  place.checkInUse();
  const plain = connect({ ...target, allowHalfOpen: true, noDelay: true });
  // The name that the certificate must have, whatever the address.
  const socket: Socket = tls ? connectTls({ host: 'localhost', ...tls, socket: plain }) : plain;
  place.sockets.add(socket.once('close', () => place.sockets.delete(socket)));

  let outcome: true | Error | undefined;
  const settle = (result: true | Error): void => {
    outcome ??= result;
    deadline.wake();
  };
  const conversation = new Conversation(`the client of ${where}`, encoding);
  const explain = (headline: string): Promise<Error> => place.failure({ headline, conversation });
  let connection: Connection | undefined;
  socket.on('error', settle).once(tls ? 'secureConnect' : 'connect', () => {
    connection = new Connection(socket, { role: 'client', conversation, timeout: place.timeout, explain });
    place.evidence.follow(conversation);
    settle(true);
  });
  try {
    await deadline.until(() => (place.checkInUse(), outcome));
    if (connection) return connection;
    const deed = tls && !plain.connecting ? 'finish its TLS handshake on' : 'connect to';
    const reason = outcome instanceof Object ? `: ${reasonOf(outcome)}` : ` within ${deadline.seconds} s`;
    const advice = tls && !plain.connecting ? tlsAdvice(outcome, plain.bytesRead) : '';
    throw await place.failure({ headline: `The client could not ${deed} ${where}${reason}.${advice}` });
  } catch (error) {
    socket.destroy();
    throw error;
  }
}

/** A server that has no IOERROR="TRAP" goes on in plaintext when its WRITE /TLS fails. */
function tlsAdvice(outcome: true | Error | undefined, bytesRead: number): string {
  const isPlain = outcome instanceof Object && /wrong version number|packet length too long/.test(outcome.message);
  if (!isPlain && (outcome || bytesRead > 0)) return '';
  const sign = isPlain ? 'answered in plaintext' : 'sent nothing';
  return ` The server ${sign}, so its WRITE /TLS may have failed or never run. Does its sandbox have the PKI's env?`;
}
