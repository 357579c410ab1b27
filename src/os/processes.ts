// Child processes and what joins them to their parent. Node's own calls cannot serve a process that never turns the
// event loop: they reap only there, have no pipe(), and pass on only text that is UTF-8.

import * as C from './constants.js';
import { fcntl } from './descriptors.js';
import { cString, environmentAddress } from './environment.js';
import { checked, koffi, lastErrno, native, pinnedBuffer, SystemError, type Pointer } from './ffi.js';

const POSIX_SPAWN_SETSID = 0x80;
const SYS_CLOSE_RANGE = 436;
const CLOSE_RANGE_CLOEXEC = 4;
const [F_SETFD, F_SETPIPE_SZ] = [2, 1031];
const WNOHANG = 1;
const [SIGINT, SIG_IGN] = [2, 1n];
/** More than posix_spawnattr_t, posix_spawn_file_actions_t and struct sigaction take in glibc or musl. */
const OPAQUE_SIZE = 512;

const libc = {
  spawn: native<
    [pid: Int32Array, file: Buffer, actions: Buffer, attributes: Buffer, words: Pointer, env: Pointer | null]
  >('int posix_spawnp(void *, const void *, void *, void *, void *, void *)'),
  initActions: native<[actions: Buffer]>('int posix_spawn_file_actions_init(void *)'),
  addDup: native<[actions: Buffer, from: number, to: number]>('int posix_spawn_file_actions_adddup2(void *, int, int)'),
  destroyActions: native<[actions: Buffer]>('int posix_spawn_file_actions_destroy(void *)'),
  initAttributes: native<[attributes: Buffer]>('int posix_spawnattr_init(void *)'),
  setFlags: native<[attributes: Buffer, flags: number]>('int posix_spawnattr_setflags(void *, short)'),
  syscall: native<[number: number, a: number, b: number, c: number]>('long syscall(long, long, long, long)'),
  waitpid: native<[pid: number, status: Int32Array, options: number]>('int waitpid(int, void *, int)'),
  sigaction: native<[signal: number, action: Buffer, old: Buffer | null]>('int sigaction(int, const void *, void *)'),
  setsid: native<[]>('int setsid()'),
  usleep: native<[microseconds: number]>('int usleep(unsigned int)'),
  pipe: native<[ends: Int32Array, flags: number]>('int pipe2(void *, int)'),
  socketPair: native<[family: number, type: number, protocol: number, ends: Int32Array]>(
    'int socketpair(int, int, int, void *)',
  ),
  mkfifo: native<[path: Buffer, mode: number]>('int mkfifo(const void *, unsigned int)'),
};

/** Every string is bytes, and ends at a NUL. */
export interface Program {
  /** A name without a slash is looked for in PATH. */
  readonly file: string;
  /** Its name first, and then its arguments. */
  readonly words: readonly string[];
  /** What becomes its descriptors 0, 1, 2 and so on. None may be below its own place in the list. */
  readonly descriptors: readonly number[];
  /** NAME=value. Default: this process's. */
  readonly environment?: readonly string[];
  /** Whether it leaves this process's session, and so its terminal and that terminal's signals. */
  readonly isDetached?: boolean;
}

/** How a child ended: by `signal`, or if that is 0, with `status`. */
export interface Ending {
  readonly status: number;
  readonly signal: number;
}

/** Lists of strings as C has them, in one allocation: for each list, pointers up to a null one. */
function stringLists(lists: readonly (readonly string[])[]): { memory: Buffer; addresses: Pointer[] } {
  const strings = lists.flat();
  let [slot, text] = [0, (strings.length + lists.length) * 8];
  const memory = pinnedBuffer(strings.reduce((size, { length }) => size + length + 1, text));
  const base = koffi().address(memory);
  const addresses = lists.map((list) => {
    const start = base + BigInt(slot);
    for (const string of list) {
      slot = memory.writeBigUInt64LE(base + BigInt(text), slot);
      text += memory.write(string, text, 'latin1') + 1;
    }
    slot += 8;
    return start;
  });
  return { memory, addresses };
}

const [actions, attributes] = [pinnedBuffer(OPAQUE_SIZE), pinnedBuffer(OPAQUE_SIZE)];
/** For the one or two ints that a call gives back. */
const result = new Int32Array(new ArrayBuffer(8));

/** Returns the child's id. */
export function spawn({ file, words, descriptors, environment, isDetached }: Program): number {
  // LMDB leaves its file open across exec. Before Linux 5.11 this call fails, and the child merely inherits that.
  libc.syscall(SYS_CLOSE_RANGE, 3, 0x7fffffff, CLOSE_RANGE_CLOEXEC);
  libc.initAttributes(attributes);
  if (isDetached) libc.setFlags(attributes, POSIX_SPAWN_SETSID);
  libc.initActions(actions);
  for (const [place, fd] of descriptors.entries()) {
    // Node marks even the standard streams to be closed on exec.
    if (fd === place) fcntl(fd, F_SETFD, 0);
    else libc.addDup(actions, fd, place);
  }
  const { memory, addresses } = stringLists([words, environment ?? []]);
  const variables = environment ? addresses[1]! : environmentAddress();
  const errno = libc.spawn(result, cString(file), actions, attributes, addresses[0]!, variables);
  memory.fill(0); // A use after the call keeps the memory alive during it.
  libc.destroyActions(actions);
  if (errno !== 0) throw new SystemError('posix_spawn', errno);
  return result[0]!;
}

/** Reaps any one child. Undefined if there is none, or unless it `waits`, if none has ended. */
export function reap(waits: boolean): [pid: number, ending: Ending] | undefined {
  let pid;
  do pid = libc.waitpid(-1, result, waits ? 0 : WNOHANG);
  while (pid < 0 && lastErrno() === C.EINTR);
  return pid > 0 ? [pid, { status: (result[0]! >> 8) & 0xff, signal: result[0]! & 0x7f }] : undefined;
}

/** Reaps this one child if it has ended. `reap` may have done so already. */
export const hasEnded = (pid: number): boolean => libc.waitpid(pid, result, WNOHANG) !== 0;

/** What `isDetached` does for a new program. It does nothing in one that has that already. */
export const leaveSession = (): void => void libc.setsid();

/** Runs something with SIGINT ignored, as system() does while it waits. */
export function ignoringCtrlC<Result>(run: () => Result): Result {
  const [ignore, usual] = [Buffer.alloc(OPAQUE_SIZE), Buffer.alloc(OPAQUE_SIZE)];
  ignore.writeBigUInt64LE(SIG_IGN);
  libc.sigaction(SIGINT, ignore, usual);
  try {
    return run();
  } finally {
    libc.sigaction(SIGINT, usual, null);
  }
}

/** Sleeps until a signal is caught, or for that long. */
export function nap(milliseconds: number): void {
  libc.usleep(milliseconds * 1000);
}

export function createPipe(): [reader: number, writer: number] {
  checked('pipe', libc.pipe(result, C.O_CLOEXEC));
  return [result[0]!, result[1]!];
}

/** Makes a pipe hold that many bytes, if the user's quota allows it. */
export function enlargePipe(fd: number, size: number): void {
  fcntl(fd, F_SETPIPE_SZ, size);
}

export function createSocketPair(): [number, number] {
  checked('socketpair', libc.socketPair(C.AF_UNIX, C.SOCK_STREAM | C.SOCK_CLOEXEC, 0, result));
  return [result[0]!, result[1]!];
}

export function createFifo(path: string): void {
  checked('mkfifo', libc.mkfifo(cString(path), 0o666));
}

/** For one end of a new pipe, which has no other flag to keep. */
export function stopBlocking(fd: number): void {
  checked('fcntl', fcntl(fd, C.F_SETFL, C.O_NONBLOCK));
}
