// What goes into the message of a failure, since the folder that holds it is gone by the time that anyone looks.

import { existsSync, readdirSync, readFileSync, readlinkSync, statSync } from 'node:fs';
import { join } from 'node:path';
import type { Hazard } from '../index.js';

export interface SandboxHazard extends Hazard {
  /** Such as "serve+4^app", or "exit" for one that came as the process closed its devices. */
  readonly place: string;
  readonly pid: number;
}

/** The host appends a line of JSON for each. A last line with no end is still being written. */
export function hazardsIn(sandbox: string): SandboxHazard[] {
  const path = join(sandbox, '.hazards');
  const lines = existsSync(path) ? readFileSync(path, 'utf8').split('\n').slice(0, -1) : [];
  return lines.map((line) => JSON.parse(line) as SandboxHazard);
}

/** The error files in which JOBs have written since `since`, a time of the file system. Each is headed by its name. */
export function jobErrors(folder: string, since: number): string {
  try {
    return readdirSync(folder)
      .filter((name) => name.endsWith('.mje'))
      .flatMap((name) => {
        const stats = statSync(join(folder, name));
        const isNews = stats.isFile() && stats.size > 0 && stats.mtimeMs >= since;
        return isNews ? `\nA JOB wrote in ${name}:\n${readFileSync(join(folder, name), 'utf8')}` : [];
      })
      .join('');
  } catch {
    // The failure that is being reported matters more than this one.
    return '';
  }
}

/** M knows the folders of routines only by a sandbox's links to them, which mean nothing to a reader. */
export function withRealFolders(text: string, sandbox: string): string {
  return text
    .replaceAll(sandbox + '/.routines/', '$ZSOCKET_SANDBOX/.routines/')
    .replace(/\$ZSOCKET_SANDBOX(\/\.routines\/\d+)/g, (whole, link: string) =>
      existsSync(sandbox + link) ? readlinkSync(sandbox + link) : whole,
    );
}
