// Descriptors over a LOCAL socket: sendmsg and recvmsg with SCM_RIGHTS.

import * as C from './constants.js';
import { closeDescriptor, own } from './descriptors.js';
import { koffi, native, pinnedBuffer, SystemError } from './ffi.js';
import { assertWouldBlock } from './sockets.js';

/** The kernel's SCM_MAX_FD. */
export const MAX_DESCRIPTORS = 253;

const MSGHDR = { size: 56, iov: 16, iovCount: 24, control: 32, controlSize: 40, flags: 48 };
const IOVEC_SIZE = 16;
const CMSGHDR_SIZE = 16;

const sendmsg = native<[fd: number, header: Buffer, flags: number]>('long sendmsg(int, const void *, int)');
const recvmsg = native<[fd: number, header: Buffer, flags: number]>('long recvmsg(int, void *, int)');

/** A msghdr with its iovec, control message and data in one allocation, so that its pointers stay valid. */
function message(dataSize: number, descriptors: number): { header: Buffer; control: Buffer; data: Buffer } {
  const controlAt = MSGHDR.size + IOVEC_SIZE;
  const dataAt = controlAt + CMSGHDR_SIZE + Math.ceil(descriptors / 2) * 8;
  const header = pinnedBuffer(dataAt + dataSize);
  const base = koffi().address(header);
  header.writeBigUInt64LE(base + BigInt(MSGHDR.size), MSGHDR.iov);
  header.writeUInt32LE(1, MSGHDR.iovCount);
  header.writeBigUInt64LE(base + BigInt(controlAt), MSGHDR.control);
  header.writeUInt32LE(dataAt - controlAt, MSGHDR.controlSize);
  header.writeBigUInt64LE(base + BigInt(dataAt), MSGHDR.size);
  header.writeUInt32LE(dataSize, MSGHDR.size + 8);
  return { header, control: header.subarray(controlAt, dataAt), data: header.subarray(dataAt) };
}

/** Sends a short message with descriptors attached. Returns false if the socket has no room yet. */
export function sendDescriptors(fd: number, bytes: string, descriptors: readonly number[]): boolean {
  const { header, control, data } = message(bytes.length, descriptors.length);
  data.write(bytes, 'latin1');
  control.writeUInt32LE(CMSGHDR_SIZE + descriptors.length * 4, 0);
  control.writeInt32LE(C.SOL_SOCKET, 8);
  control.writeInt32LE(C.SCM_RIGHTS, 12);
  descriptors.forEach((descriptor, index) => control.writeInt32LE(descriptor, CMSGHDR_SIZE + index * 4));
  if (sendmsg(fd, header, C.MSG_DONTWAIT | C.MSG_NOSIGNAL) >= 0) return true;
  assertWouldBlock('sendmsg');
  return false;
}

/** Receives up to `size` bytes and the descriptors attached to them; undefined if nothing has arrived. */
export function receiveDescriptors(fd: number, size: number): { bytes: string; descriptors: number[] } | undefined {
  const { header, control, data } = message(size, MAX_DESCRIPTORS);
  const count = recvmsg(fd, header, C.MSG_DONTWAIT | C.MSG_CMSG_CLOEXEC);
  if (count < 0) {
    assertWouldBlock('recvmsg');
    return undefined;
  }
  const hasRights = control.readInt32LE(8) === C.SOL_SOCKET && control.readInt32LE(12) === C.SCM_RIGHTS;
  const length = hasRights ? (control.readUInt32LE(0) - CMSGHDR_SIZE) / 4 : 0;
  const descriptors = Array.from({ length }, (_, index) => own(control.readInt32LE(CMSGHDR_SIZE + index * 4)));
  // There is room for any message, so a cut means that the process ran out of descriptors.
  if (header.readInt32LE(MSGHDR.flags) & C.MSG_CTRUNC) {
    descriptors.forEach(closeDescriptor);
    throw new SystemError('recvmsg', C.EMFILE);
  }
  return { bytes: data.toString('latin1', 0, count), descriptors };
}
