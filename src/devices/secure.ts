// WRITE /TLS

import { MError } from '../errors.js';
import type { SessionRequest } from '../tls/plugin.js';
import { MAX_ID_LENGTH, TlsFailure } from '../tls/scopes.js';
import type { Role } from '../tls/session.js';
import type { SocketDevice } from './socket-device.js';
import type { Socket } from './socket.js';
import { deadlineAfter, hasPassed, type Steps } from './steps.js';
import { reasonOf, TlsStream } from './tls-stream.js';
import { sendAll } from './write.js';

interface TlsRequest extends SessionRequest {
  readonly action: string;
  readonly timeout: number | undefined;
}

type Stage = 'TLSINIT' | 'TLSCONVSOCK' | 'TLSHANDSHAKE' | 'TLSRENEGOTIATE';

const ACTIONS = ['CLIENT', 'SERVER', 'RENEGOTIATE'] as const;
const MAX_PASSWORD_LENGTH = 256;

/** Returns whether it succeeded in time, and undefined for a renegotiation that has begun. */
export function* controlTls(device: SocketDevice, request: TlsRequest): Steps<boolean | undefined> {
  const socket = device.currentSocket();
  const action = checkRequest(socket, request);
  const plugin = device.context.tls;
  let stage: Stage = action === 'RENEGOTIATE' ? 'TLSRENEGOTIATE' : 'TLSINIT';
  device.status.device = '0';
  try {
    if (action === 'RENEGOTIATE') {
      if (socket.unread !== '') throw new TlsFailure('unread input');
      socket.tls!.renegotiate((session) => plugin.renegotiate(session, request));
      return undefined;
    }
    plugin.initialize();
    stage = 'TLSCONVSOCK';
    if (socket.unread !== '') throw new TlsFailure('unread input: READ what came in plaintext first');
    // After a timeout, the same handshake goes on.
    socket.tls ??= new TlsStream(plugin.newSession(action.toLowerCase() as Role, request), socket.fd, socket);
    stage = 'TLSHANDSHAKE';
    return yield* shakeHands(socket, socket.tls, deadlineAfter(request.timeout));
  } catch (error) {
    const reason = reasonOf(error);
    device.fail(socket.settings.trap, reason, new MError(stage).because(reason));
    return false;
  }
}

function* shakeHands(socket: Socket, stream: TlsStream, deadline: number): Steps<boolean> {
  try {
    while (!stream.advanceHandshake()) if (hasPassed(deadline) || !(yield stream.wait('read', deadline))) return false;
    if (stream.hasBacklog) yield* sendAll(socket, '', deadline);
    return true;
  } finally {
    // A connection that the handshake never touched is still a plain one.
    if (!stream.hasStarted && socket.tls === stream) {
      stream.close();
      socket.tls = undefined;
    }
  }
}

function checkRequest(socket: Socket, { action: given, id, password, config }: TlsRequest): (typeof ACTIONS)[number] {
  const word = given.toUpperCase();
  const action = ACTIONS.find((known) => known.startsWith(word) || word.startsWith(known));
  const isSecured = socket.tls?.isSecured ?? false;
  const faults: (readonly [applies: boolean, subject: string, complaint: string])[] = [
    [socket.listening, '/TLS', 'but socket not connected'],
    [!socket.protocol.startsWith('TCP'), '/TLS', 'but socket is not TCP'],
    [(id?.length ?? 0) > MAX_ID_LENGTH, 'TLSID', 'too long'],
    [(password?.length ?? 0) > MAX_PASSWORD_LENGTH, 'passphrase', 'too long'],
    [action === undefined, word, 'not a valid option'],
    [action === 'RENEGOTIATE' && !isSecured, word, 'but TLS not enabled'],
    [action === 'RENEGOTIATE' && socket.tls?.session.role === 'client', word, 'not allowed when client'],
    [action !== 'RENEGOTIATE' && isSecured, word, 'but TLS already enabled'],
    [
      action !== 'RENEGOTIATE' && config !== undefined && id === undefined,
      word,
      'TLSID required for configuration string',
    ],
  ];
  const [, subject, complaint] = faults.find(([applies]) => applies) ?? [];
  if (subject !== undefined) throw new MError('TLSPARAM', subject, complaint!);
  return action!;
}
