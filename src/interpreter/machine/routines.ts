// Finds routines through $ZROUTINES, and the lines that entry references name.

import { readFileSync } from 'node:fs';
import { basename } from 'node:path';
import { toBuffer } from '../../common/text.js';
import { MError } from '../../index.js';
import { systemError } from '../system/system-error.js';
import { absolute } from '../system/paths.js';
import { sourceFolders } from '../system/search-path.js';
import { expandVariables } from '../system/variables.js';
import { unsupported } from '../values/unsupported.js';
import type { Machine } from './machine.js';
import { Routine } from './routine.js';
import { isRefusedUtility, utility } from './utilities.js';

export interface Entry {
  readonly label: string;
  readonly offset: number | undefined;
  readonly routine: string | undefined;
}

export interface Target {
  readonly routine: Routine;
  readonly line: number;
}

const ABSENT = ['ENOENT', 'ENOTDIR', 'EISDIR', 'ERR_INVALID_ARG_VALUE'];

export class Routines {
  /** Counts ZLINKs, after each of which a name may mean new code. */
  links = 0;
  /** The files that were linked by their path, by the name of their routine. */
  readonly files = new Map<string, string>();
  readonly #loaded = new Map<string, Routine>();
  readonly #machine: Machine;

  constructor(
    machine: Machine,
    /** $ZROUTINES */
    public searchPath: string,
  ) {
    this.#machine = machine;
  }

  get names(): string[] {
    return [...this.#loaded.keys()].sort();
  }

  /** The routines in the order in which they were linked. */
  get linked(): Routine[] {
    return [...this.#loaded.values()];
  }

  find(name: string): Routine | undefined {
    return this.#loaded.get(name) ?? this.#search(name);
  }

  /** ZLINK: reads a routine afresh, by its name or from a path. */
  link(file: string): Routine {
    const stem = expandVariables(file).replace(/\.[mo]$/, '');
    const name = basename(stem).replace(/^_/, '%');
    const old = this.#loaded.get(name);
    const routine = stem.includes('/') ? this.#load(name, `${stem}.m`) : this.#search(name);
    if (!routine) throw this.#notFound(stem);
    if (old && this.#mustStay(old, routine)) {
      this.#loaded.set(name, old);
      throw new MError('LOADRUNNING', name).withHint('VIEW "LINK":"RECURSIVE" allows it');
    }
    if (stem.includes('/')) this.files.set(name, absolute(`${stem}.m`));
    this.links++;
    if (old) this.#machine.breakpoints.drop(old);
    return routine;
  }

  resolve(entry: Entry, current: Routine): Target {
    const routine = entry.routine === undefined ? current : this.#named(entry.routine, current);
    if (!routine) throw this.#notFound(entry.routine!);
    let line = lineOf(routine, entry);
    if (line === undefined) throw new MError('LABELMISSING', entry.label);
    // An offset that leads back to line 0 runs the routine.
    if (line === -1 && entry.label !== '') line = 0;
    if (entry.offset !== undefined && !routine.line(line)) throw new MError('OFFSETINV', entry.label, entry.offset);
    return { routine, line: line === 0 ? routine.entryLine : line };
  }

  /** The code of `zsocket exec` has a name, and no file. */
  #named(name: string, current: Routine): Routine | undefined {
    return this.#loaded.get(name) ?? (name === current.name ? current : this.#search(name));
  }

  /** A routine that is running may only be replaced by the same text. */
  #mustStay(old: Routine, next: Routine): boolean {
    const { settings, stack } = this.#machine;
    const isRunning = stack.top.chain().some(({ routine }) => routine === old);
    return isRunning && settings.LINK !== 'RECURSIVE' && old.source !== next.source;
  }

  #search(name: string): Routine | undefined {
    const file = this.files.get(name);
    if (file !== undefined) return this.#load(name, file);
    for (const folder of sourceFolders(this.searchPath)) {
      const routine = this.#load(name, `${expandVariables(folder)}/${name.replace(/^%/, '_')}.m`);
      if (routine) return routine;
    }
    const builtIn = utility(name, this.#machine.dialect);
    return builtIn === undefined ? undefined : this.#keep(name, builtIn);
  }

  #load(name: string, path: string): Routine | undefined {
    let bytes;
    try {
      bytes = readFileSync(toBuffer(path), 'latin1');
    } catch (error) {
      if (ABSENT.includes((error as NodeJS.ErrnoException).code ?? '')) return undefined;
      throw new MError('ZLINKFILE', path).because(systemError(error));
    }
    if (/^(?:\xff\xfe|\xfe\xff)/.test(bytes))
      throw new MError('ZLINKFILE', path).because('The file is UTF-16: save it as UTF-8');
    if (!bytes.includes('\n') && /\r./s.test(bytes))
      throw new MError('ZLINKFILE', path).because('The lines of the file end in CR alone: save it with LF or CRLF');
    return this.#keep(name, bytes, absolute(path));
  }

  #keep(name: string, bytes: string, file?: string): Routine {
    const routine = new Routine(name, this.#machine.compiler.source(bytes), file);
    this.#loaded.delete(name);
    this.#loaded.set(name, routine);
    return routine;
  }

  #notFound(name: string): MError {
    if (isRefusedUtility(name)) return unsupported(`^${name}`);
    const stem = name.replace(/^%/, '_');
    const missing = (extension: string): MError => new MError('FILENOTFND', stem + extension);
    const error = new MError('ZLINKFILE', stem).because(missing('.m')).because(missing('.o'));
    return stem.includes('/') ? error : error.withHint(`$ZROUTINES is "${this.searchPath}"`);
  }
}

/** The index of the line, which may lie outside the routine. Undefined if the label is missing. */
export function lineOf(routine: Routine, { label, offset }: Entry): number | undefined {
  if (label === '') return (offset ?? 1) - 1;
  const start = routine.find(label);
  return start === undefined ? undefined : start + (offset ?? 0);
}
