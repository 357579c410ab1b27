// A configuration and the files that it includes, read and parsed once for all dialects.

import { encodeUtf8 } from '../../common/text.js';
import {
  decodeConfigText,
  readConfigText,
  readSmallFile,
  Unreadable,
  type ConfigText,
  type SyntaxProblem,
} from '../../tls/config-file.js';
import { parseConfig, type Group } from '../../tls/parser.js';
import { finding, type Finding } from './findings.js';
import { checkLineEnds } from './line-ends.js';
import { finderFor, type Finder } from './root.js';
import { unreadableHint } from './pem.js';

export interface Source {
  readonly file: ConfigText;
  /** Undefined if it cannot be parsed. */
  readonly root: Group | undefined;
  /** What was found in reading it. */
  readonly findings: readonly Finding[];
  /** The file, and those that it includes. */
  readonly texts: readonly ConfigText[];
  /** The paths of the includes that were left out. */
  readonly skipped: readonly string[];
  readonly find: Finder;
  readonly isRooted: boolean;
}

interface Reading {
  readonly text?: string | Uint8Array | undefined;
  readonly root?: string | undefined;
  readonly files?: boolean | undefined;
}

export function readSource(name: string, { text, root, files = true }: Reading): Source {
  const [path, find] = [encodeUtf8(name), finderFor(root)];
  const [problems, findings, skipped]: [SyntaxProblem[], Finding[], string[]] = [[], [], []];
  const texts = new Map<string, ConfigText>();
  const common = { findings, skipped, find, isRooted: root !== undefined };
  const take = (original: ConfigText): ConfigText => {
    const checked = checkLineEnds(original);
    if (!texts.has(original.path)) findings.push(...checked.findings);
    texts.set(original.path, checked.file);
    return checked.file;
  };
  let file: ConfigText = { path, bytes: '' };
  try {
    const raw = text === undefined ? readSmallFile(path) : Buffer.from(text).toString('latin1');
    file = take(decodeConfigText(path, raw, (problem) => problems.push(problem)));
  } catch (error) {
    if (!(error instanceof Unreadable)) throw error;
    findings.push(
      finding(
        'unreadable',
        { file, offset: 0 },
        `cannot read the file: ${error.message}`,
        unreadableHint(error, 'check the path'),
      ),
    );
    return { ...common, file, root: undefined, texts: [] };
  }
  const parsed = parseConfig(file, problems, (included, report) => {
    // An absolute path is one of the server, which a checkout cannot have.
    if (files || root !== undefined || !included.startsWith('/')) return take(readConfigText(find(included), report));
    skipped.push(included);
    return { path: included, bytes: '' };
  });
  findings.push(...parsed.problems.map(({ rule, position, message, hint }) => finding(rule, position, message, hint)));
  return { ...common, file, root: parsed.root, texts: [...texts.values()] };
}
