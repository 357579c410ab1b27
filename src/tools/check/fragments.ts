// Checks several files together, of which some may only be parts of others.

import { realpathSync } from 'node:fs';
import { basename } from 'node:path';
import type { Environment } from '../../common/environment.js';
import { decodeUtf8 } from '../../common/text.js';
import type { CheckOptions } from './arguments.js';
import { checkTlsConfig, unsilenced } from './check.js';
import type { Finding } from './findings.js';
import { fixFile } from './fix.js';
import { readSource } from './source.js';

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

/** A file that another includes is checked in its place there. `texts` has the content of those that are no files. */
export function checkTogether(
  files: readonly string[],
  texts: ReadonlyMap<string, Uint8Array>,
  env: Environment,
  options: CheckOptions,
): Report[] {
  const read = files.map((file) => {
    const source = readSource(file, { ...options, text: texts.get(file) });
    const included = source.texts.slice(1).map(({ path }) => realPath(decodeUtf8(path)));
    return { file, source, included, real: realPath(file) };
  });
  const skipped = read.flatMap(({ source }) => source.skipped.map((path) => basename(decodeUtf8(path))));
  const found = read.map(({ file, source, included, real }) => {
    // Files that include each other are checked as wholes, or else none would be.
    const isIncluded = read.some((other) => other.included.includes(real) && !included.includes(other.real));
    // Of a skipped include there is only the name to go by, and no place in which to judge more than its syntax.
    const isSkipped = skipped.includes(basename(file)) && !source.root?.has('tls');
    if (!isIncluded && !isSkipped) return () => checkTlsConfig(file, env, { ...options, text: texts.get(file) });
    const syntax = (text?: Uint8Array): Finding[] => unsilenced([readSource(file, { ...options, text })], [], options);
    // It is mended now, before the files that include it are checked.
    const own = options.fix ? fixFile(file, syntax, options.onFix) : syntax(texts.get(file));
    return () => own.filter(({ rule }) => !isIncluded || rule === 'unwritable');
  });
  const reports = new Map(files.map((file) => [file, new Map<string, Finding>()]));
  const byPath = new Map(read.map(({ file, real }) => [real, file]));
  if (options.peer !== undefined && !byPath.has(realPath(options.peer))) {
    reports.set(options.peer, new Map());
    byPath.set(realPath(options.peer), options.peer);
  }
  files.forEach((checked, index) => {
    for (const one of found[index]!()) {
      const file = one.file === checked ? checked : byPath.get(realPath(one.file));
      const named = { ...one, file: file ?? one.file };
      reports.get(file ?? checked)!.set(JSON.stringify(named), named);
    }
  });
  return [...reports].map(([file, findings]) => ({ file, findings: [...findings.values()] }));
}
