// The file behind the region. To touch a mapped page that the file no longer has is a SIGBUS, so its size is looked at
// when it is opened, after each wait, and before a fold. Once it is found to be cut, the memory is this process's own.

import { closeSync, existsSync, fsyncSync, linkSync, openSync, rmSync, statSync } from 'node:fs';
import { findLock, mapFile, remapFile, reserve, shareByte, sizeOf } from '../../os/shared-file.js';
import { draftOf, inheritAccess } from './drafts.js';
import { damaged, onStoreFile, unusable } from './failures.js';
import { FILES, isReadOnly } from './files.js';

/** A process that may only read locks one of these bytes, to be counted. */
const [FIRST_READER, READERS] = [2 ** 32, 2 ** 40];
const NO_FILE = -1;
const CUT = 'it is cut short. Once no process has the store open, remove it, to go on without the last updates';

export class RegionFile {
  readonly path: string;
  readonly bytes: Buffer;
  readonly isReadOnly: boolean;
  /** A store may lack the file, and a process that may only read cannot make it. That sees zeros until another does. */
  fd = NO_FILE;
  readonly #treePath: string;
  readonly #leastSize: number;
  /** Which tree there was when there was no file. */
  readonly #firstTree: number | undefined;
  /** When it was last looked at. It never shrinks. */
  #size = 0;
  #reserved = 0;
  #isCut = false;

  constructor(folder: string, leastSize: number, greatestSize: number) {
    const path = (this.path = `${folder}/${FILES.region}`);
    this.#treePath = `${folder}/${FILES.tree}`;
    this.#leastSize = leastSize;
    const exists = existsSync(path);
    // One who may not write the tree must not make a file that those who may could not write.
    this.isReadOnly = isReadOnly(path) || (!exists && isReadOnly(this.#treePath));
    this.bytes = onStoreFile(path, () => {
      if (!exists && !this.isReadOnly) this.#create();
      if (exists || !this.isReadOnly) this.#open();
      return mapFile(this.fd === NO_FILE ? undefined : this.fd, greatestSize, !this.isReadOnly);
    });
    if (this.fd === NO_FILE) this.#firstTree = this.#tree;
  }

  get otherReaders(): number {
    return this.countLocks(FIRST_READER, FIRST_READER + READERS);
  }

  /** Of other processes, between two offsets. */
  countLocks(from: number, to: number): number {
    let count = 0;
    const ranges: [from: number, to: number][] = this.fd === NO_FILE ? [] : [[from, to]];
    for (const [start, end] of ranges) {
      const found = start < end ? findLock(this.fd, start, end - start) : undefined;
      if (!found) continue;
      count++;
      ranges.push([start, found.offset], [found.offset + 1, end]);
    }
    return count;
  }

  check(): void {
    if (this.#isCut) throw damaged(this.path, CUT);
    if (this.fd === NO_FILE && existsSync(this.path)) this.#openLate();
  }

  look(): void {
    if (this.fd === NO_FILE || this.#isCut) return;
    const size = sizeOf(this.fd);
    if (size >= this.#size) return void (this.#size = size);
    remapFile(this.bytes, undefined, true);
    this.#isCut = true;
  }

  reaches(end: number): boolean {
    if (end > this.#size) this.look();
    return end <= Math.max(this.#size, this.#leastSize);
  }

  grow(end: number): void {
    if (end <= this.#reserved) return;
    // To make it longer would hide a cut.
    this.look();
    this.check();
    const size = Math.ceil(end / 4096) * 4096;
    onStoreFile(this.path, () => reserve(this.fd, size));
    this.#reserved = size;
    this.look();
  }

  sync(): void {
    onStoreFile(this.path, () => fsyncSync(this.fd));
  }

  get #tree(): number | undefined {
    return statSync(this.#treePath, { throwIfNoEntry: false })?.ino;
  }

  #open(): void {
    const fd = openSync(this.path, this.isReadOnly ? 'r' : 'r+');
    try {
      this.#size = sizeOf(fd);
      if (this.#size < this.#leastSize) throw damaged(this.path, CUT);
      if (this.isReadOnly) shareByte(fd, FIRST_READER + Math.floor(Math.random() * READERS));
      // A copy of the file may have holes.
      else reserve(fd, this.#leastSize);
    } catch (error) {
      closeSync(fd);
      throw error;
    }
    this.fd = fd;
  }

  #openLate(): void {
    if (this.#tree !== this.#firstTree) throw unusable(this.#treePath, 'It was replaced while this process read it');
    onStoreFile(this.path, () => {
      this.#open();
      remapFile(this.bytes, this.fd, false);
    });
  }

  /** It has its size before it has its name, so one that is shorter has been cut. */
  #create(): void {
    const draft = draftOf(this.path);
    try {
      createBeside(this.#treePath, draft, this.#leastSize);
      try {
        linkSync(draft, this.path);
      } catch {
        // Another process was first, or the file system has no links.
        if (!existsSync(this.path)) createBeside(this.#treePath, this.path, this.#leastSize);
      }
    } finally {
      rmSync(draft, { force: true });
    }
  }
}

/** Makes a file of zeros, for the same users as the tree if there is one. */
export function createBeside(tree: string, path: string, size: number): void {
  const hasTree = existsSync(tree);
  const fd = openSync(path, 'wx', hasTree ? 0o600 : 0o666);
  try {
    if (hasTree) inheritAccess(path, tree);
    reserve(fd, size);
  } finally {
    closeSync(fd);
  }
}
