// This process's variables, folder and name, in bytes. Node reads each as UTF-8, and damages what is not.

import { realpathSync } from 'node:fs';
import type { Environment } from '../common/environment.js';
import { encodeUtf8, isAscii } from '../common/text.js';
import { addressOfSymbol, bytesAt, checked, koffi, native, type Pointer } from './ffi.js';

const PR_SET_NAME = 15;

const libc = {
  strlen: native<[text: Pointer]>('size_t strlen(void *)'),
  getenv: native<[name: Buffer], Pointer | null>('void *getenv(const void *)'),
  setenv: native<[name: Buffer, value: Buffer, overwrites: number]>('int setenv(const void *, const void *, int)'),
  unsetenv: native<[name: Buffer]>('int unsetenv(const void *)'),
  memcpy: native<[to: Pointer, from: Buffer, size: number], void>('void memcpy(void *, const void *, size_t)'),
  clearenv: native<[]>('int clearenv()'),
  fchdir: native<[fd: number]>('int fchdir(int)'),
  prctl: native<[option: number, name: string]>('int prctl(int, const char *)'),
};

export const cString = (bytes: string): Buffer => Buffer.from(`${bytes}\0`, 'latin1');
const stringAt = (text: Pointer): string => bytesAt(text, libc.strlen(text)).toString('latin1');
const textAt = (address: Pointer): string | null => koffi().decode(address, 'const char *') as string | null;
const pointerAt = (address: Pointer): Pointer | null => koffi().decode(address, 'void *') as Pointer | null;

const isDamaged = (text: string): boolean => text.includes('\ufffd');

let environ: Pointer | undefined;

/** C's `environ`, which `process.env` reads and writes. */
export const environmentAddress = (): Pointer | null => pointerAt((environ ??= addressOfSymbol('environ')));

/** Each variable as NAME=value. */
export function readEnvironment(): string[] {
  const entries = [];
  // koffi's own decoding is the quicker, and is right for ASCII.
  for (let slot = environmentAddress(), entry; slot && (entry = textAt(slot)) !== null; slot += 8n)
    entries.push(isAscii(entry) ? entry : stringAt(pointerAt(slot)!));
  return entries;
}

/** Of two entries with one name, the later counts. */
export function replaceEnvironment(entries: readonly string[]): void {
  libc.clearenv();
  for (const entry of entries) {
    const equals = entry.indexOf('=');
    if (equals > 0) libc.setenv(cString(entry.slice(0, equals)), cString(entry.slice(equals + 1)), 1);
  }
}

/** V8 keeps the time zone until TZ is changed through Node. */
export function noteTimeZone(): void {
  const { TZ } = process.env;
  if (TZ === undefined) delete process.env.TZ;
  else process.env.TZ = TZ;
}

/**
 * /proc shows the variables with which a program was started. A process that was given this one, as long as the room
 * that it needs, can show others there.
 */
export const ROOM_VARIABLE = 'ZSOCKET_ROOM';

/** Call it before the environment is replaced. What it returns shows as many of the entries as fit. */
export function roomForEnvironment(): (entries: readonly string[]) => void {
  const value = libc.getenv(cString(ROOM_VARIABLE));
  const size = value ? libc.strlen(value) + ROOM_VARIABLE.length + 1 : 0;
  return (entries) => {
    if (!value) return;
    const bytes = Buffer.alloc(size);
    bytes.write(entries.join('\0'), 'latin1');
    libc.memcpy(value - BigInt(ROOM_VARIABLE.length + 1), bytes, size);
  };
}

export function readVariable(name: string): string | undefined {
  if (/[\0=]/.test(name)) return undefined;
  // Asking Node first spares a process the loading of koffi.
  if (/^[a-z]\w*$/i.test(name)) {
    const text = process.env[name];
    if (typeof text !== 'string') return undefined;
    if (!isDamaged(text)) return encodeUtf8(text);
  }
  const value = libc.getenv(cString(name));
  return value ? stringAt(value) : undefined;
}

/** Without a value, it removes the variable. */
export function writeVariable(name: string, value: string | undefined): void {
  if (value === undefined) checked('unsetenv', libc.unsetenv(cString(name)));
  else checked('setenv', libc.setenv(cString(name), cString(value), 1));
}

/** Replaces each $NAME in a path that names a variable, as GT.M does. */
export function expandVariables(path: string, environment: Environment = process.env): string {
  return path.replace(/\$(\w+)/g, (reference, name: string) => {
    const text = environment[name];
    if (typeof text !== 'string') return reference;
    return (environment === process.env ? readVariable(name) : undefined) ?? encodeUtf8(text);
  });
}

export function currentFolder(): string {
  const text = process.cwd();
  return isDamaged(text) ? realpathSync.native('.', 'latin1') : encodeUtf8(text);
}

export function enterFolder(fd: number): void {
  checked('fchdir', libc.fchdir(fd));
  process.chdir('.'); // Node remembers the folder until this call.
}

/** What `ps` shows as the command line. Node would also cut the process's short name from it. */
export function setCommandLine(text: string): void {
  process.title = text;
  libc.prctl(PR_SET_NAME, 'node');
}
