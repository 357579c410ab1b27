// Socket system calls. None of them blocks, and a failure is a SystemError.
// A connected socket stays in blocking mode, because another process may share it; MSG_DONTWAIT does the work.

import { decodeAddress, encodeAddress, SOCKADDR_STORAGE_SIZE, type Address } from './address.js';
import * as C from './constants.js';
import { fcntl, own } from './descriptors.js';
import { checked, direct, lastErrno, lazyAddress, native, SystemError } from './ffi.js';

export { closeDescriptor, duplicate } from './descriptors.js';

type NameCall = [fd: number, address: Buffer, size: Int32Array];
type DataCall = [fd: number, data: number, length: number, flags: number];

const libc = direct({
  socket: native<[family: number, type: number, protocol: number]>('int socket(int, int, int)'),
  bind: native<[fd: number, address: Buffer, size: number]>('int bind(int, const void *, unsigned int)'),
  connect: native<[fd: number, address: Buffer, size: number]>('int connect(int, const void *, unsigned int)'),
  listen: native<[fd: number, backlog: number]>('int listen(int, int)'),
  shutdown: native<[fd: number, how: number]>('int shutdown(int, int)'),
  accept4: native<[...NameCall, flags: number]>('int accept4(int, void *, void *, int)'),
  getsockname: native<NameCall>('int getsockname(int, void *, void *)'),
  getpeername: native<NameCall>('int getpeername(int, void *, void *)'),
  recv: native<DataCall>('long recv(int, uintptr_t, size_t, int)'),
  send: native<DataCall>('long send(int, uintptr_t, size_t, int)'),
});

/** The most that one call moves. */
const BLOCK_SIZE = 65_536;

// No call yields while it holds this block, so every socket can share it and an idle one owns no memory.
const block = Buffer.allocUnsafeSlow(BLOCK_SIZE);
const blockAddress = lazyAddress(block);

/** Returns if the call that just failed would have blocked or was interrupted, and throws otherwise. */
export function assertWouldBlock(syscall: string): void {
  const errno = lastErrno();
  if (errno !== C.EAGAIN && errno !== C.EINTR) throw new SystemError(syscall, errno);
}

export function createSocket(family: number, protocol = 0, type = C.SOCK_STREAM): number {
  return own(checked('socket', libc.socket(family, type | C.SOCK_CLOEXEC, protocol)));
}

export function bind(fd: number, address: Address): void {
  const struct = encodeAddress(address);
  checked('bind', libc.bind(fd, struct, struct.length));
}

export function listen(fd: number, backlog: number): void {
  checked('listen', libc.listen(fd, backlog));
}

export function shutdown(fd: number, how: number): void {
  checked('shutdown', libc.shutdown(fd, how));
}

/** connect() and accept() have no MSG_DONTWAIT. Returns the flags as they were. */
function stopBlocking(fd: number): number {
  const flags = checked('fcntl', fcntl(fd, C.F_GETFL, 0));
  if ((flags & C.O_NONBLOCK) === 0) fcntl(fd, C.F_SETFL, flags | C.O_NONBLOCK);
  return flags;
}

/** Starts to connect. Returns 0 if that is done, and else the errno, which is EINPROGRESS while it goes on. */
export function startConnect(fd: number, address: Address): number {
  const struct = encodeAddress(address);
  const flags = stopBlocking(fd);
  const errno = libc.connect(fd, struct, struct.length) < 0 ? lastErrno() : 0;
  fcntl(fd, C.F_SETFL, flags);
  return errno;
}

/** Linux hands accept() the errors of the new connection, which accept(2) says to treat like EAGAIN. */
// prettier-ignore
const CONNECTION_ERRORS = new Set([C.EINTR, C.ECONNABORTED, C.ENETDOWN, C.EPROTO, C.ENOPROTOOPT, C.EHOSTDOWN, C.ENONET,
  C.EHOSTUNREACH, C.EOPNOTSUPP, C.ENETUNREACH]);

/** Takes a waiting connection, if there is one. */
export function accept(listener: number): { fd: number; peer: Address } | undefined {
  const struct = Buffer.alloc(SOCKADDR_STORAGE_SIZE);
  // The flag is never taken back: another process that shares the listener may be about to rely on it.
  stopBlocking(listener);
  const fd = libc.accept4(listener, struct, Int32Array.of(struct.length), C.SOCK_CLOEXEC);
  if (fd >= 0) return { fd: own(fd), peer: decodeAddress(struct) };
  const errno = lastErrno();
  if (errno === C.EAGAIN || CONNECTION_ERRORS.has(errno)) return undefined;
  throw new SystemError('accept', errno);
}

export function localAddress(fd: number): Address {
  const struct = Buffer.alloc(SOCKADDR_STORAGE_SIZE);
  checked('getsockname', libc.getsockname(fd, struct, Int32Array.of(struct.length)));
  return decodeAddress(struct);
}

/** Undefined for a socket that has no peer, or has lost it. */
export function peerAddress(fd: number): Address | undefined {
  const struct = Buffer.alloc(SOCKADDR_STORAGE_SIZE);
  return libc.getpeername(fd, struct, Int32Array.of(struct.length)) < 0 ? undefined : decodeAddress(struct);
}

/** Returns the bytes that have arrived, "" at the end of the stream, and undefined if there are none yet. */
export function receive(fd: number, limit = BLOCK_SIZE): string | undefined {
  const count = libc.recv(fd, blockAddress(), Math.min(limit, BLOCK_SIZE), C.MSG_DONTWAIT);
  if (count >= 0) return block.toString('latin1', 0, count);
  assertWouldBlock('recv');
  return undefined;
}

/** Lends `use` the bytes that have arrived, or none at the end of the stream. Returns false if there are none yet. */
export function receiveWith(fd: number, use: (bytes: Buffer, count: number) => void): boolean {
  const count = libc.recv(fd, blockAddress(), BLOCK_SIZE, C.MSG_DONTWAIT);
  if (count >= 0) use(block, count);
  else assertWouldBlock('recv');
  return count >= 0;
}

/** Sends as much as the kernel takes now, and returns the count. */
export function send(fd: number, bytes: string): number {
  let sent = 0;
  while (sent < bytes.length) {
    const length = block.write(sent === 0 ? bytes : bytes.slice(sent), 'latin1');
    const count = libc.send(fd, blockAddress(), length, C.MSG_DONTWAIT | C.MSG_NOSIGNAL);
    if (count < 0) assertWouldBlock('send');
    else sent += count;
    if (count < length) break;
  }
  return sent;
}
