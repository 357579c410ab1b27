import type * as ChildProcess from 'node:child_process';
import type * as Crypto from 'node:crypto';
import type * as Net from 'node:net';
import type * as Tty from 'node:tty';
import type * as V8 from 'node:v8';

interface Builtins {
  'node:child_process': typeof ChildProcess;
  'node:crypto': typeof Crypto;
  'node:net': typeof Net;
  'node:tty': typeof Tty;
  'node:v8': typeof V8;
}

/** Loads one of Node's larger modules when it is needed, since each would add milliseconds to every start. */
export const builtin = <Name extends keyof Builtins>(name: Name): Builtins[Name] => process.getBuiltinModule(name);
