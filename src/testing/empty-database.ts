// The empty database of a sandbox on a real host. To make one takes half a second, so that is done once for each
// installation, and the files are kept in memory, as they were before anything used them.

import { closeSync, existsSync, ftruncateSync, openSync, readFileSync, statSync, writeSync } from 'node:fs';
import { join } from 'node:path';
import { globalDirectoryIn } from './scratch.js';
import type { Limits } from './waiting.js';
import type { Workplace } from './workplace.js';

/** As large as GT.M allows, like the limits of zsocket's store. */
const LAYOUT = `change -segment DEFAULT -block_size=4096 -file_name=$ZSOCKET_SANDBOX/mumps.dat
change -region DEFAULT -key_size=1019 -record_size=1048576
exit
`;
const BLOCK_SIZE = 4096;

/** Nearly all of an empty database is zeros. */
interface SparseFile {
  readonly size: number;
  readonly blocks: readonly (readonly [offset: number, bytes: Buffer])[];
}

const made = new Map<string, SparseFile[]>();

export async function provideDatabase(place: Workplace, dist: string, limits: Limits): Promise<void> {
  const { host, scratch, settings } = place;
  const paths = [globalDirectoryIn(scratch.folder), join(scratch.folder, 'mumps.dat')];
  // Of the variables, only those that name the database bear on how it is made, such as gtm_db_create_ver.
  const variables = Object.entries(settings.env).filter(([name]) => /^(?:gtm|ydb)_?db/.test(name));
  const key = JSON.stringify([dist, statSync(join(dist, 'mumps')).ctimeMs, variables]);
  const files = made.get(key);
  if (files) return files.forEach((file, index) => writeSparse(paths[index]!, file));
  for (const [name, command, input] of [
    ['GDE', [...host.run, 'GDE'], LAYOUT],
    ['MUPIP CREATE', [...host.mupip, 'create'], undefined],
  ] as const) {
    const child = await place.run(name, command, { input }, limits);
    if (child.exit!.status !== 0) throw await child.endedError('as it made the database');
  }
  // A folder from `zsocket dist` makes no such files.
  if (paths.every(existsSync)) made.set(key, paths.map(readSparse));
}

function readSparse(path: string): SparseFile {
  const [bytes, zeros] = [readFileSync(path), Buffer.alloc(BLOCK_SIZE)];
  const blocks: [number, Buffer][] = [];
  for (let offset = 0; offset < bytes.length; offset += BLOCK_SIZE) {
    const block = bytes.subarray(offset, offset + BLOCK_SIZE);
    if (!block.equals(zeros)) blocks.push([offset, Buffer.from(block)]);
  }
  return { size: bytes.length, blocks };
}

function writeSparse(path: string, { size, blocks }: SparseFile): void {
  const fd = openSync(path, 'wx');
  try {
    for (const [offset, bytes] of blocks) writeSync(fd, bytes, 0, bytes.length, offset);
    ftruncateSync(fd, size);
  } finally {
    closeSync(fd);
  }
}
