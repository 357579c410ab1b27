// Checks several files together, of which some may only be parts of others.

import { realpathSync } from 'node:fs';
import { basename } from 'node:path';
import type { Environment } from '../../common/environment.js';
import { decodeUtf8 } from '../../common/text.js';
import type { CheckOptions } from './arguments.js';
import { checkTlsConfig, unsilenced } from './check.js';
import type { Finding } from './findings.js';
import { readSource, type Source } from './source.js';

export interface Report {
  readonly file: string;
  readonly findings: readonly Finding[];
}

function realPath(path: string): string {
  try {
    return realpathSync(path);
  } catch {
    return path;
  }
}

interface Part {
  readonly file: string;
  readonly real: string;
  readonly source: Source;
  /** The real paths of what it includes, and the names of the includes that were skipped. */
  readonly included: readonly string[];
  readonly skipped: readonly string[];
}

const partOf = (file: string, source: Source): Part => ({
  file,
  real: realPath(file),
  source,
  included: source.texts.slice(1).map(({ path }) => realPath(decodeUtf8(path))),
  skipped: source.skipped.map((path) => basename(decodeUtf8(path))),
});

const includes = (outer: Part, inner: Part): boolean => outer.included.includes(inner.real);

/** There is only the name to go by, so a file that can stand alone is not taken for a skipped include. */
const skips = (outer: Part, { file, source }: Part): boolean =>
  outer.skipped.includes(basename(file)) && !['tls', 'database', 'files'].some((name) => source.root?.has(name));

/** A file that another includes is checked in its place there. `texts` has the content of those that are no files. */
export function checkTogether(
  files: readonly string[],
  texts: ReadonlyMap<string, Uint8Array>,
  env: Environment,
  { fix, ...options }: CheckOptions,
): Report[] {
  // All are mended first, since each may bear on the others.
  const unwritable = fix
    ? files.flatMap((file) =>
        checkTlsConfig(file, env, { ...options, fix }).filter(({ rule }) => rule === 'unwritable'),
      )
    : [];
  const given = files.map((file) => partOf(file, readSource(file, { ...options, text: texts.get(file) })));
  const peer =
    options.peer === undefined
      ? undefined
      : partOf(options.peer, readSource(options.peer, { ...options, root: options.peerRoot ?? options.root }));
  const parts = peer && !given.some(({ real }) => real === peer.real) ? [...given, peer] : given;
  // Files that take each other in are checked as wholes, or else none would be.
  const isIn = (takes: typeof includes, part: Part): boolean =>
    parts.some((outer) => takes(outer, part) && !takes(part, outer));
  const wholes = given.filter((part) => !isIn(includes, part) && !isIn(skips, part));
  // A pattern such as *.conf names the peer too, which has no server.
  const servers = wholes.filter(({ real }) => real !== peer?.real);
  const checked = servers.length > 0 ? servers : wholes.length > 0 ? wholes : given;
  const reports = new Map(parts.map(({ file }) => [file, new Map<string, Finding>()]));
  const keep = (findings: readonly Finding[], from: string): void => {
    for (const one of findings) {
      const file = reports.has(one.file) ? one.file : parts.find(({ real }) => real === realPath(one.file))?.file;
      const named = { ...one, file: file ?? one.file };
      reports.get(file ?? from)!.set(JSON.stringify(named), named);
    }
  };
  keep(unwritable, '');
  for (const part of given) {
    const { file, source } = part;
    if (checked.includes(part)) keep(checkTlsConfig(file, env, { ...options, text: texts.get(file) }), file);
    // A skipped include has no place in which more than its syntax could be judged.
    else if (isIn(skips, part)) keep(unsilenced([source], [], options), file);
  }
  return [...reports].map(([file, findings]) => ({ file, findings: [...findings.values()] }));
}
