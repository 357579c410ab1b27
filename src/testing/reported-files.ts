// The files that a report shows: those that JOBs print to by default, the failures that raised no error, and the trace.

import { closeSync, openSync, readdirSync, readSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { orElse } from '../common/or-else.js';
import { ending, SHOWN_BYTES } from './paragraphs.js';

const MOST_OF_A_WHOLE_FILE = 1 << 24;
const SHOWN_FAILURES = 5;

export const failuresIn = (folder: string): string => join(folder, '.failures');

/** The last `most` bytes of a file, which may be too large to read. None if it cannot be read. */
function endOfFile(path: string, most = SHOWN_BYTES + 1): string {
  return orElse('', () => {
    const { size } = statSync(path);
    const bytes = Buffer.alloc(Math.min(size, most));
    if (size === 0) return '';
    const fd = openSync(path, 'r');
    try {
      return bytes.toString('latin1', 0, readSync(fd, bytes, { position: size - bytes.length }));
    } finally {
      closeSync(fd);
    }
  });
}

export class ReportedFiles {
  readonly #folders = new Set<string>();
  readonly #failures: string;
  #since = 0;
  readonly #trace: string | undefined;
  #last: string[] | undefined;

  constructor(cwd: string, scratch: string, trace?: string) {
    this.#failures = failuresIn(scratch);
    this.forget();
    this.#trace = trace;
    this.watch(cwd);
  }

  watch(cwd: string): void {
    this.#folders.add(cwd);
  }

  /** Only what is written from now on counts. A file tells the time, since the file system's clock lags ours. */
  forget(): void {
    writeFileSync(this.#failures, '');
    this.#since = statSync(this.#failures).mtimeMs;
  }

  /** Reads them for the last time, before the folder goes. */
  freeze(): void {
    this.#last = this.paragraphs();
  }

  /** The name, the end and the time of the last change of each that has news. */
  ofJobs(extension: '.mje' | '.mjo', most?: number): [name: string, bytes: string, time: number][] {
    return [...this.#folders].flatMap((folder) =>
      orElse([], () => readdirSync(folder)).flatMap((name): [string, string, number][] => {
        const path = join(folder, name);
        const time = (): number => orElse(0, () => statSync(path).mtimeMs);
        const bytes = name.endsWith(extension) && time() >= this.#since && endOfFile(path, most);
        // It is asked again, so that the time is never older than the bytes.
        return bytes ? [[name, bytes, time()]] : [];
      }),
    );
  }

  paragraphs(isWhole = false): string[] {
    if (this.#last) return this.#last;
    const most = isWhole ? MOST_OF_A_WHOLE_FILE : undefined;
    const files = [...this.ofJobs('.mje', most), ...this.ofJobs('.mjo', most)];
    const ofJobs = files.map(([name, bytes]) => `A JOB wrote in ${name}:\n${ending(bytes, isWhole)}`);
    const trace = this.#trace && endOfFile(this.#trace);
    const failures = endOfFile(this.#failures)
      .split('\n')
      .slice(-SHOWN_FAILURES - 1)
      .join('\n');
    return [
      failures && `These failed and raised no error, for want of IOERROR="TRAP":\n${ending(failures)}`,
      ...ofJobs,
      trace && `The last device operations:\n${ending(trace)}`,
    ].filter((paragraph): paragraph is string => Boolean(paragraph));
  }
}
