// Will this configuration work on GT.M, and do what its author meant?

import type { Environment } from '../../common/environment.js';
import { encodeUtf8 } from '../../common/text.js';
import { hasOpenssl } from '../../os/openssl-check.js';
import { checkArguments, type CheckOptions } from './arguments.js';
import { inEachDialect, namedDialects } from './dialects.js';
import type { Finding } from './findings.js';
import { fixFile } from './fix.js';
import type { Terms } from './inspection.js';
import { runPhases } from './phases.js';
import { applyComments } from './silence.js';
import { readSource, type Source } from './source.js';

export const DEFAULT_HORIZON = 14;

/** All findings, in the order of the file. As in GT.M, relative paths start from the working directory. */
export function checkTlsConfig(path: string, env: Environment = process.env, options: CheckOptions = {}): Finding[] {
  checkArguments(path, env, options);
  if (options.fix)
    return fixFile(path, (text) => checkTlsConfig(path, env, { ...options, fix: false, text }), options.onFix);
  const { peer: peerPath, root, peerRoot = root, files, pairs = [], replication = false } = options;
  const source = readSource(path, options);
  const peer = peerPath === undefined ? undefined : readSource(peerPath, { root: peerRoot, files });
  const sources = peer ? [source, peer] : [source];
  const named = namedDialects(options.dialect, env);
  const terms: Omit<Terms, 'dialect' | 'wantsWarnings'> = {
    env,
    declared: pairs.map(([server, client]) => [encodeUtf8(server), encodeUtf8(client)]),
    judgesPairsAlone: pairs.length > 0 && (options.dialect !== undefined || replication || peer !== undefined),
    isReplication: replication,
    readsFiles: files ?? true,
    hasOpenssl: hasOpenssl(),
    profile: options.profile,
    expiresWithin: options.expiresWithin ?? DEFAULT_HORIZON,
  };
  const findings = inEachDialect(named, (dialect, wantsWarnings) =>
    unsilenced(sources, runPhases(source, peer, { ...terms, dialect, wantsWarnings }), options),
  );
  const order = [...new Set([path, ...findings.map(({ file }) => file)])];
  return findings
    .filter(({ rule }) => !options.ignore?.includes(rule))
    .sort((a, b) => order.indexOf(a.file) - order.indexOf(b.file) || a.line - b.line || a.column - b.column);
}

/** What reading the sources found and what was found after, less what a comment or an option silences. */
export function unsilenced(sources: readonly Source[], found: readonly Finding[], { ignore }: CheckOptions): Finding[] {
  const all = [...sources.flatMap(({ findings }) => findings), ...found];
  const kept = sources.flatMap(({ texts }) => texts).reduce((left, text) => applyComments(text, left), all);
  return kept.filter(({ rule }) => !ignore?.includes(rule));
}
