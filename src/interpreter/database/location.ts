// Where the store is: the folder that ZSOCKET_DB names, or else a temporary one that a run shares with the processes
// that it starts. Each of those leaves a file in it, and the last to end removes the folder.

import { mkdirSync, mkdtempSync, readdirSync, readFileSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { resolve } from 'node:path';
import { encodeUtf8 } from '../../common/text.js';
import { MError } from '../../index.js';
import { systemError } from '../io/system-error.js';
import { startTime } from '../process/processes.js';

const FORMAT = 1;
const MEMBER = /^member\.(\d+)$/;

export class Location {
  #temporary: string | undefined;
  #lasting: string | undefined;

  constructor() {
    const { env } = process;
    if (env.ZSOCKET_DB) env.ZSOCKET_DB = resolve(env.ZSOCKET_DB);
    else if (env.ZSOCKET_TEMPORARY_DB) this.#join(env.ZSOCKET_TEMPORARY_DB);
  }

  /** Whether it has been named or made, so that it may hold something. */
  get isKnown(): boolean {
    return Boolean(process.env.ZSOCKET_DB || this.#temporary);
  }

  get directory(): string {
    const named = process.env.ZSOCKET_DB;
    if (named) return (this.#lasting ??= prepare(named));
    this.share();
    return this.#temporary!;
  }

  /** Call before starting a process, which finds the store through the environment. */
  share(): void {
    if (this.isKnown) return;
    try {
      this.#join(mkdtempSync(resolve(tmpdir(), 'zsocket-')));
    } catch (error) {
      throw unusable(tmpdir()).because(systemError(error));
    }
  }

  leave(): void {
    const folder = this.#temporary;
    if (folder === undefined) return;
    try {
      rmSync(`${folder}/member.${process.pid}`);
      const members = readdirSync(folder).map((name) => Number(MEMBER.exec(name)?.[1] ?? 0));
      if (members.every((pid) => startTime(pid) === undefined)) rmSync(folder, { recursive: true, force: true });
    } catch {
      // Another member has removed it already.
    }
  }

  #join(folder: string): void {
    // The folder is removed in the end, so it must be one that was made for this.
    if (!/\/zsocket-\w{6}$/.test(folder)) return;
    try {
      writeFileSync(`${folder}/member.${process.pid}`, '');
      process.env.ZSOCKET_TEMPORARY_DB = this.#temporary = folder;
    } catch {
      // Its run has ended, so this process starts one of its own.
    }
  }
}

export const unusable = (path: string): MError => new MError('DBFILERR', encodeUtf8(path));

/** Makes a lasting store if there is none, and checks its format. */
function prepare(folder: string): string {
  const [path, draft] = [`${folder}/format`, `${folder}/format.${process.pid}`];
  let found;
  try {
    mkdirSync(folder, { recursive: true });
    if (!readdirSync(folder).includes('format')) {
      writeFileSync(draft, `zsocket store ${FORMAT}\n`);
      renameSync(draft, path);
    }
    found = /^zsocket store (\d+)\s*$/.exec(readFileSync(path, 'latin1'))?.[1];
  } catch (error) {
    throw unusable(folder).because(systemError(error));
  }
  if (found === undefined) throw unusable(folder).because('Its file "format" was not written by zsocket');
  if (Number(found) > FORMAT) {
    throw unusable(folder).because(
      `The store has format ${found}, and this zsocket reads up to ${FORMAT}: upgrade zsocket`,
    );
  }
  return folder;
}
