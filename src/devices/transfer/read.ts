// READ on a socket. It ends at a delimiter, at its length, at its timeout or at the end of the stream;
// with neither delimiter nor length, also when the data pauses for MOREREADTIME.

import { MAX_STRING_LENGTH } from '../../common/text.js';
import { MError } from '../../errors.js';
import { POLLIN } from '../../os/constants.js';
import { ZA_ERROR, type ReadRequest, type ReadResult } from '../device.js';
import { reasonOf } from '../secure/tls-stream.js';
import type { SocketDevice } from '../socket-device.js';
import { DEFAULT_MORE_READ_TIME } from '../sockets/settings.js';
import type { Socket } from '../sockets/socket.js';
import { deadlineAfter, hasPassed, isInstant, isNegative, type Outcome, type Steps } from '../steps.js';
import { badCharacter, BYTE_ORDER_MARK, M, promisedSize, UTF16, UTF16BE, UTF16LE, UTF8 } from '../text/charsets.js';
import { MessageReader, type Message } from '../text/message-reader.js';
import { readNothing } from './null-principal.js';
import { reportReadHazards } from './read-hazards.js';

const ZB_LENGTH = 15;
/** The most bytes that a READ gets in a dialect where it does not wait for more. */
const PROMPT_READ_SIZE = 32_768;
const END_OF_STREAM = 'Connection reset by peer';

export function read(device: SocketDevice, request: ReadRequest): Outcome<ReadResult> {
  if (!device.sockets.current) {
    if (device.isNull) return readNothing(device);
    device.status.za = ZA_ERROR;
  }
  const socket = device.currentSocket();
  if (socket.lastUse !== 'read') {
    if (socket.lastUse === 'pass') throw new MError('SOCKPASSDATAMIX');
    if (socket.lastUse === 'write') device.status.x = 0;
    socket.lastUse = 'read';
    socket.seemsReadable = false;
  }
  if (device.context.hazards) reportReadHazards(device.context.hazards, device, socket, request);
  device.sockets.events.served(socket, POLLIN);
  const buffered = takeBufferedLine(device, socket, request);
  if (buffered) return buffered;
  if (isInstant(request.timeout) && lags(device, socket)) return readReceived(device, socket, request);
  const arrival = socket.hasUnread ? 'data' : receiveMore(socket);
  return takeBufferedLine(device, socket, request) ?? receiveMessage(device, socket, request, arrival);
}

type Arrival = 'data' | 'nothing' | 'end' | { readonly failure: string };

function receiveMore(socket: Socket): Arrival {
  try {
    return socket.fill();
  } catch (error) {
    return { failure: reasonOf(error) };
  }
}

/** The commonest READ, of bytes up to a delimiter that has already arrived, needs no reader and no generator. */
function takeBufferedLine(device: SocketDevice, socket: Socket, { length }: ReadRequest): ReadResult | undefined {
  const { list } = socket.settings.delimiters;
  if (list.length !== 1 || length !== undefined || device.ichset.current !== M) return undefined;
  const delimiter = list[0]!;
  const end = socket.countBefore(delimiter);
  if (end < 0 || end + delimiter.length > MAX_STRING_LENGTH) return undefined;
  const text = socket.take(end, delimiter.length);
  socket.inputIsFresh = false;
  recordSuccess(device, end + delimiterColumns(device, delimiter), delimiter);
  return { text, timedOut: false };
}

/** GT.M adds a delimiter's bytes to $X and takes its characters off again, even from a socket that has only bytes. */
function delimiterColumns({ context, ichset }: SocketDevice, delimiter: string): number {
  if (!context.utf8 || !context.dialect.countsBytesInX || ichset.current !== M) return 0;
  return delimiter.length - UTF8.measure(delimiter, Infinity).characters;
}

function* receiveMessage(
  device: SocketDevice,
  socket: Socket,
  { length, timeout }: ReadRequest,
  first: Arrival,
): Steps<ReadResult> {
  const { delimiters, moreReadTime = DEFAULT_MORE_READ_TIME } = socket.settings;
  const endsAtPause = length === undefined && delimiters.list.length === 0;
  const deadline = deadlineAfter(timeout);
  const { dialect, hazards } = device.context;
  const isPrompt = endsAtPause && timeout === undefined && !dialect.untimedReadWaitsForMore;
  const getsOne =
    isPrompt && socket.inputIsFresh && device.ichset.current === UTF8 && dialect.firstReadGetsOneCharacter;
  const [characters, bytes] = [getsOne ? 1 : (length ?? Infinity), isPrompt ? PROMPT_READ_SIZE : Infinity];
  const newReader = (): MessageReader =>
    new MessageReader(socket, device.ichset.current, delimiters, characters, bytes);
  let reader = newReader();
  device.status.key = ''; // An interrupt handler can see it.
  try {
    for (let arrival = first; ; arrival = receiveMore(socket)) {
      if (arrival === 'data') {
        if (startsInput(device, socket)) reader = newReader();
        const message = socket.inputIsFresh || !socket.hasUnread ? undefined : reader.next();
        if (message) return deliver(device, socket, message, false);
        if (isPrompt && reader.hasText) return deliver(device, socket, reader.finish(), false);
        continue;
      }
      if (arrival !== 'nothing') {
        return endOfStream(device, socket, reader.finish(), timeout, arrival === 'end' ? undefined : arrival.failure);
      }
      // Only half a character is left unread here, and its other half is waited for.
      const pauseEnds =
        endsAtPause && reader.hasText && !socket.hasUnread ? performance.now() + moreReadTime : Infinity;
      if (!hasPassed(deadline) && (yield socket.moreInput(Math.min(deadline, pauseEnds)))) continue;
      const result = deliver(device, socket, reader.finish(), deadline <= pauseEnds);
      if (isNegative(timeout) && pauseEnds === Infinity) hazards?.report('negative-timeout');
      return result;
    }
  } finally {
    if (reader.hasText) socket.lostInput = 'abandoned-read';
    reader.abandon();
  }
}

/** Whether GT.M, which then looks at its input before it takes any, runs out of time between the two. */
function lags({ context, ichset }: SocketDevice, socket: Socket): boolean {
  if (!context.dialect.instantReadLags || ichset.current === M) return false;
  return socket.settings.delimiters.longest > 0 || (socket.inputIsFresh && !socket.hasUnread);
}

/** Takes only what earlier READs have received. What has come since is left for the next, and the end goes unseen. */
function readReceived(device: SocketDevice, socket: Socket, { length = Infinity }: ReadRequest): ReadResult {
  startsInput(device, socket);
  const reader = new MessageReader(socket, device.ichset.current, socket.settings.delimiters, length);
  const message = reader.next();
  if (message) return deliver(device, socket, message, false);
  const rest = reader.finish();
  receiveMore(socket);
  return deliver(device, socket, rest, true);
}

/** Returns true if the bytes that have come begin the stream or settle the device's byte order. */
function startsInput(device: SocketDevice, socket: Socket): boolean {
  const { ichset } = device;
  if (!socket.hasUnread) return false;
  if (socket.inputIsFresh ? !takeByteOrderMark(device, socket) : ichset.current !== UTF16) return false;
  if (ichset.current === UTF16) ichset.choose(UTF16BE);
  return true;
}

/** Drops a byte order mark from the front of the stream. Returns false while too few bytes have come to tell. */
function takeByteOrderMark(device: SocketDevice, socket: Socket): boolean {
  const charset = device.ichset.current;
  if (socket.unread.length < charset.unit) return false;
  for (const marked of charset === M ? [] : charset === UTF8 ? [UTF8] : [UTF16BE, UTF16LE]) {
    const mark = marked.encode(BYTE_ORDER_MARK);
    if (socket.unread.length < mark.length && mark.startsWith(socket.unread)) return false;
    if (!socket.unread.startsWith(mark)) continue;
    socket.unread = socket.unread.slice(mark.length);
    socket.inputIsFresh = false;
    if (charset === UTF16) device.ichset.choose(marked);
    if (device.ichset.current === marked) break;
    socket.inputIsFresh = device.context.dialect.rechecksByteOrderMark;
    device.status.za = ZA_ERROR;
    device.status.key = device.status.zb = '';
    throw new MError('BOMMISMATCH', marked.name, charset.name);
  }
  socket.inputIsFresh = false;
  return true;
}

function recordSuccess({ status, page }: SocketDevice, characters: number, delimiter: string): void {
  // To GT.M these two are C strings. For so few bytes, a loop costs less than a search.
  let size = 0;
  while (size < delimiter.length && delimiter.charCodeAt(size) !== 0) size++;
  const key = size < delimiter.length ? delimiter.slice(0, size) : delimiter;
  status.key = key;
  status.zb = key.length > ZB_LENGTH ? key.slice(0, ZB_LENGTH) : key;
  status.za = 0;
  status.device = '0';
  status.zeof = false;
  if (characters > 0) page.passOver(characters);
}

function deliver(device: SocketDevice, socket: Socket, message: Message, timedOut: boolean): ReadResult {
  const { text, characters, delimiter, malformed } = message;
  if (malformed) refuseCharacter(device, socket, message);
  recordSuccess(device, characters + delimiterColumns(device, delimiter), delimiter);
  return { text, timedOut };
}

function refuseCharacter(device: SocketDevice, socket: Socket, { text, malformed }: Message): void {
  const charset = device.ichset.current;
  const isInBlock = text !== '' && socket.settings.delimiters.longest === 0;
  const longest = isInBlock && charset === UTF8 ? device.context.dialect.longestBadRun : 0;
  let bytes = malformed;
  while (bytes.length < longest && UTF8.measure(socket.unread, 1).malformed > 0) bytes += socket.take(1);
  // GT.M drops all the bytes that the character promised, or the rest of a block that it took whole.
  if (socket.hasUnread && (isInBlock || bytes.length < promisedSize(bytes.charCodeAt(0))))
    socket.lostInput = 'after-badchar';
  recordSuccess(device, 0, bytes);
  device.fail(true, 'BADCHAR error raised on input', badCharacter(bytes, charset).withPartial(text));
}

/** Peers also leave by a reset, by a TLS alert, or without TLS's goodbye. In GT.M only the READ after is an error then. */
const PEER_HAS_LEFT = /^Connection reset by peer| alert |unexpected eof/;

/** `failure` is the system's reason, or undefined if the peer simply closed. */
function endOfStream(
  device: SocketDevice,
  socket: Socket,
  { text, characters }: Message,
  timeout: number | undefined,
  failure: string | undefined,
): ReadResult {
  const { status } = device;
  const reason = failure ?? END_OF_STREAM;
  const isPrincipal = socket.origin === 'PRINCIPAL';
  if (isPrincipal && status.zeof) throw new MError('NOPRINCIO', 'READ from', 0, 'a socket', reason);
  const isQuiet = PEER_HAS_LEFT.test(reason) || (socket.tls?.isSecured && !device.context.dialect.raisesTlsDamage);
  const isError = status.zeof || isPrincipal || device.hasException || !isQuiet;
  if (text === '') status.x = 0;
  recordSuccess(device, characters, '');
  status.za = ZA_ERROR;
  status.zeof = true;
  const raises = isError && socket.settings.trap;
  if (raises && text !== '') device.context.hazards?.report('partial-message');
  device.fail(raises, reason, new MError('IOEOF').because(reason).withPartial(text));
  return { text, timedOut: timeout !== undefined && timeout <= 0 };
}
