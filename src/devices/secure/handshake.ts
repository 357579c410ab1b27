// WRITE /TLS

import type { Dialect } from '../../dialect/dialect.js';
import { decodeUtf8 } from '../../common/text.js';
import { MError } from '../../errors.js';
import { checkMasked } from '../../tls/password.js';
import type { SessionRequest } from '../../tls/plugin.js';
import { TlsFailure } from '../../tls/reasons.js';
import { MAX_ID_LENGTH } from '../../tls/scopes.js';
import type { Role } from '../../tls/policy.js';
import type { SocketDevice } from '../socket-device.js';
import type { Socket } from '../sockets/socket.js';
import { deadlineAfter, hasPassed, type Steps } from '../steps.js';
import { sendAll } from '../transfer/write.js';
import { reasonOf, TlsStream } from './tls-stream.js';

interface TlsRequest extends SessionRequest {
  readonly action: string;
  readonly timeout: number | undefined;
}

type Stage = 'TLSINIT' | 'TLSCONVSOCK' | 'TLSHANDSHAKE' | 'TLSRENEGOTIATE';

const ACTIONS = ['CLIENT', 'SERVER', 'RENEGOTIATE'] as const;
const MAX_PASSWORD_LENGTH = 256;
const NOW_PLAIN = 'the peer did not answer in TLS, and the socket goes on in plaintext: CLOSE it if that is not meant';

/** Returns whether it succeeded in time, and undefined for a renegotiation that has begun. */
export function* controlTls(device: SocketDevice, given: TlsRequest): Steps<boolean | undefined> {
  const socket = device.currentSocket();
  checkArguments(socket, given);
  device.status.device = '0';
  const action = checkAction(socket, given);
  const request = {
    id: given.id || undefined,
    password: given.password || undefined,
    config: given.config || undefined,
  };
  if (action !== 'RENEGOTIATE') checkPassword(device, request);
  const { tls: plugin, dialect, hazards } = device.context;
  let stage: Stage = action === 'RENEGOTIATE' ? 'TLSRENEGOTIATE' : 'TLSINIT';
  try {
    if (action === 'RENEGOTIATE') {
      socket.tls!.renegotiate((session) => plugin.renegotiate(session, request));
      return undefined;
    }
    plugin.initialize();
    stage = 'TLSCONVSOCK';
    if (socket.hasUnread) {
      hazards?.report('tls-unread-input');
      throw new TlsFailure('unread input: READ what came in plaintext first');
    }
    const stream = streamFor(device, socket, action.toLowerCase() as Role, request);
    stage = 'TLSHANDSHAKE';
    if (yield* shakeHands(socket, stream, deadlineAfter(patienceFor(given.timeout, socket, dialect)))) return true;
  } catch (error) {
    const reason = reasonOf(error);
    // Only some dialects' text for TLSRENEGOTIATE has a place for this.
    const task = action === 'RENEGOTIATE' && socket.tls!.session.isModern ? 'update TLS session keys' : 'renegotiate';
    const raised = new MError(stage, task).because(reason.replaceAll('\n', ','));
    const hint = stage === 'TLSHANDSHAKE' && !socket.tls ? NOW_PLAIN : error instanceof TlsFailure && error.hint;
    device.fail(socket.settings.trap, reason, hint ? raised.withHint(decodeUtf8(hint)) : raised);
    return false;
  }
  if (!socket.nonBlocking) hazards?.report('tls-timeout-ignored');
  return false;
}

/** After a timeout the same handshake goes on, unless the dialect begins a new one. */
function streamFor({ context }: SocketDevice, socket: Socket, role: Role, request: SessionRequest): TlsStream {
  const { tls: plugin, dialect, hazards } = context;
  const earlier = socket.tls;
  if (earlier && !(dialect.restartsHandshake && (socket.nonBlocking || earlier.hasEnded))) return earlier;
  const stream = new TlsStream(plugin.newSession(role, request, hazards), socket.fd, socket, hazards);
  stream.hasStarted = earlier !== undefined;
  earlier?.close();
  return (socket.tls = stream);
}

/** The seconds for which a handshake may go on. */
function patienceFor(timeout: number | undefined, { nonBlocking }: Socket, dialect: Dialect): number | undefined {
  if (timeout === undefined) return undefined;
  if (!nonBlocking) return Math.max(timeout, 0) + dialect.handshakeOvertime;
  return timeout <= dialect.longestInstantHandshake ? 0 : timeout;
}

function* shakeHands(socket: Socket, stream: TlsStream, deadline: number): Steps<boolean> {
  const { session } = stream;
  try {
    while (!stream.advanceHandshake()) {
      // An interrupt's handler may have begun another handshake, and so freed this one.
      if (hasPassed(deadline) || !(yield stream.wait('read', deadline)) || socket.tls !== stream) return false;
    }
    if (stream.hasBacklog) yield* sendAll(socket, '', deadline);
    return true;
  } finally {
    // A connection that the handshake never touched is still a plain one.
    const isPlain =
      !stream.hasStarted || (stream.hasPlainPeer && !stream.isSecured && session.dialect.goesOnWithPlainPeer);
    if (isPlain && socket.tls === stream) {
      socket.unread += session.takeInput();
      stream.close();
      socket.tls = undefined;
    }
  }
}

function checkArguments(socket: Socket, { id, password }: TlsRequest): void {
  if (!socket.protocol.startsWith('TCP')) refuse('/TLS', 'but socket is not TCP');
  if (socket.listening) refuse('/TLS', 'but socket not connected');
  // GT.M looks at the password only if a tlsid was given, even an empty one.
  if (id === undefined) return;
  if (id.length > MAX_ID_LENGTH) refuse('TLSID', 'too long');
  if (password === undefined) return;
  if (id === '') refuse('passphrase', 'requires TLSID');
  if (password.length > MAX_PASSWORD_LENGTH) refuse('passphrase', 'too long');
}

/** A password argument that is not hexadecimal is an error whatever IOERROR says. */
function checkPassword(device: SocketDevice, { id, password }: SessionRequest): void {
  try {
    if (id !== undefined && password !== undefined) checkMasked(password, id, device.context.dialect);
  } catch (error) {
    const reason = reasonOf(error);
    device.fail(true, reason, new MError('TLSCONVSOCK').because(reason));
  }
}

function checkAction({ tls }: Socket, { action: given, id, config }: TlsRequest): (typeof ACTIONS)[number] {
  const word = given.toUpperCase();
  const action = ACTIONS.find((known) => known.startsWith(word) || word.startsWith(known));
  if (action === undefined) refuse(word, 'not a valid option');
  if (action === 'RENEGOTIATE') {
    if (!tls?.isSecured) refuse(word, 'but TLS not enabled');
    if (tls.session.role === 'client') refuse(word, 'not allowed when client');
  } else {
    if (tls?.isSecured) refuse(word, 'but TLS already enabled');
    if (config && !id) refuse(word, 'TLSID required for configuration string');
  }
  return action;
}

function refuse(subject: string, complaint: string): never {
  throw new MError('TLSPARAM', subject, complaint);
}
