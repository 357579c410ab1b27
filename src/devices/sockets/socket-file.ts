// The file of a LOCAL listener: making room for it, its permissions, and removing it.

import fs from 'node:fs';
import { toBuffer } from '../../common/text.js';
import { ENOTSOCK } from '../../os/constants.js';
import { currentFolder } from '../../os/environment.js';
import { SystemError } from '../../os/ffi.js';

export interface FileAccess {
  /** NEWVERSION */
  replace?: boolean;
  /** Each holds any of the letters R, W and X. */
  owner?: string;
  group?: string;
  world?: string;
  uid?: number | undefined;
  gid?: number | undefined;
}

function withSystemErrors(action: () => void): void {
  try {
    action();
  } catch (error) {
    const { errno, syscall = '' } = error as NodeJS.ErrnoException;
    throw errno === undefined || error instanceof SystemError ? error : new SystemError(syscall, -errno);
  }
}

export class SocketFile {
  // Absolute, so that the right file is removed after a change of directory.
  readonly #path: Buffer;
  readonly #access: FileAccess;

  constructor(path: string, access: FileAccess) {
    this.#path = toBuffer(path.startsWith('/') ? path : `${currentFolder()}/${path}`);
    this.#access = access;
  }

  /** In bytes. */
  get path(): string {
    return this.#path.toString('latin1');
  }

  get isGone(): boolean {
    return !fs.existsSync(this.#path);
  }

  /** NEWVERSION removes an old socket file, and never any other kind. */
  makeRoom(): void {
    withSystemErrors(() => {
      const existing = fs.statSync(this.#path, { throwIfNoEntry: false });
      if (existing && !existing.isSocket()) throw new SystemError('bind', ENOTSOCK);
      if (existing && this.#access.replace) fs.unlinkSync(this.#path);
    });
  }

  protect(): void {
    const { owner, group, world, uid = -1, gid = -1 } = this.#access;
    withSystemErrors(() => {
      if (uid !== -1 || gid !== -1) fs.chownSync(this.#path, uid, gid);
      if ((owner ?? group ?? world) === undefined) return;
      const { mode } = fs.statSync(this.#path);
      const bits = (letters: string | undefined, shift: number): number =>
        letters === undefined ? mode & (7 << shift) : permissionBits(letters) << shift;
      fs.chmodSync(this.#path, bits(owner, 6) | bits(group, 3) | bits(world, 0));
    });
  }

  remove(): void {
    try {
      if (fs.statSync(this.#path).isSocket()) fs.unlinkSync(this.#path);
    } catch {
      // A path that is gone or out of reach must not keep the socket open.
    }
  }
}

function permissionBits(letters: string): number {
  return (/r/i.test(letters) ? 4 : 0) | (/w/i.test(letters) ? 2 : 0) | (/x/i.test(letters) ? 1 : 0);
}
