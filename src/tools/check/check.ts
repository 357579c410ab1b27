// Will this configuration work on GT.M, and do what its author meant?

import type { Environment } from '../../common/environment.js';
import { encodeUtf8, nearest } from '../../common/text.js';
import {
  decodeConfigText,
  readConfigText,
  readSmallFile,
  Unreadable,
  type ConfigText,
  type SyntaxProblem,
} from '../../tls/config-file.js';
import { fixFile, type Fix } from './fix.js';
import { parseConfig, type Group } from '../../tls/parser.js';
import { checkArguments } from './arguments.js';
import { checkChain } from './chain.js';
import { checkHasCert, checkIdentity, type Identity } from './identity.js';
import { finding, Inspection, type Finding, type Section, type Surroundings } from './inspection.js';
import { checkLineEnds } from './line-ends.js';
import { checkNames, isForEncryption } from './names.js';
import { checkPairNames, checkPairs, isProven } from './pair.js';
import { checkRoles } from './roles.js';
import { environmentUnder, finderFor } from './root.js';
import { applyComments } from './silence.js';
import { Stores } from './stores.js';
import { Trials } from './trials.js';
import { checkSharing, checkTrust } from './trust.js';
import { checkValues } from './values.js';

const FILE_KEYS = ['cert', 'key', 'CAfile', 'CApath', 'crl'] as const;

export interface CheckOptions {
  /** Tlsids that must be able to shake hands. What would stop them is an error. */
  readonly pairs?: readonly (readonly [serverId: string, clientId: string])[] | undefined;
  /** False leaves out all that needs a certificate, a key or a password, and says so in one note. */
  readonly files?: boolean | undefined;
  /** The folder under which the absolute paths in the file are found, as in an image or a chroot. */
  readonly root?: string | undefined;
  /** The rules whose findings are left out. */
  readonly ignore?: readonly string[] | undefined;
  /** The content of the file. The path is then only its name. */
  readonly text?: string | Uint8Array | undefined;
  /** True first makes the changes that have one right answer, in the file itself. */
  readonly fix?: boolean | undefined;
  /** Called for each of those changes, once they are written. */
  readonly onFix?: ((fix: Fix) => void) | undefined;
}

/** All findings, in the order of the file. As in GT.M, relative paths start from the working directory. */
export function checkTlsConfig(path: string, env: Environment = process.env, options: CheckOptions = {}): Finding[] {
  checkArguments(path, env, options);
  if (options.fix)
    return fixFile(path, (text) => checkTlsConfig(path, env, { ...options, fix: false, text }), options.onFix);
  const findings = findAll(encodeUtf8(path), env, options).filter(({ rule }) => !options.ignore?.includes(rule));
  const files = [...new Set([path, ...findings.map((one) => one.file)])];
  return findings.sort(
    (a, b) => files.indexOf(a.file) - files.indexOf(b.file) || a.line - b.line || a.column - b.column,
  );
}

function findAll(path: string, env: Environment, options: CheckOptions): Finding[] {
  const problems: SyntaxProblem[] = [];
  let file: ConfigText = { path, bytes: '' };
  try {
    const raw = options.text === undefined ? readSmallFile(path) : Buffer.from(options.text).toString('latin1');
    file = decodeConfigText(path, raw, (problem) => problems.push(problem));
  } catch (error) {
    if (!(error instanceof Unreadable)) throw error;
    return [finding('unreadable', { file, offset: 0 }, `cannot read the file: ${error.message}`, 'check the path')];
  }
  const findings: Finding[] = [];
  const texts = new Map<string, ConfigText>();
  const take = (original: ConfigText): ConfigText => {
    const checked = checkLineEnds(original);
    if (!texts.has(original.path)) findings.push(...checked.findings);
    texts.set(original.path, checked.file);
    return checked.file;
  };
  const find = finderFor(options.root);
  file = take(file);
  const parsed = parseConfig(file, problems, (name, report) => take(readConfigText(find(name), report)));
  findings.push(...parsed.problems.map(({ rule, position, message, hint }) => finding(rule, position, message, hint)));
  const declared = (options.pairs ?? []).map(([server, client]) => [encodeUtf8(server), encodeUtf8(client)] as const);
  const surroundings = { env: environmentUnder(find, env), find, declared };
  if (parsed.root) findings.push(...inspect(parsed.root, file, surroundings, options.files ?? true));
  return [...texts.values()].reduce((kept, text) => applyComments(text, kept), findings);
}

function inspect(root: Group, file: ConfigText, surroundings: Surroundings, readsFiles: boolean): Finding[] {
  const tls = root.get('tls');
  if (tls?.type !== 'group') {
    const lookalike = tls ?? root.get(nearest('tls', root.keys(), 1) ?? 'ssl');
    if (!lookalike && isForEncryption(root) && surroundings.declared.length === 0) return [];
    const hint = lookalike ? 'write it as tls: { ... };' : 'put the settings inside tls: { ... };';
    const position = lookalike?.position ?? { file, offset: 0 };
    return [finding('no-tls-group', position, 'there is no tls group, so GT.M finds no tlsid', hint)];
  }
  const inspection = new Inspection(root, tls.value, tls.position, surroundings);
  checkNames(inspection);
  checkPairNames(inspection);
  checkValues(inspection);
  for (const section of inspection.sections) checkHasCert(inspection, section);
  if (readsFiles) inspectWithFiles(inspection);
  else {
    noteSkipped(inspection);
    checkHandshakes(inspection, new Trials(inspection, new Map(), undefined));
  }
  return inspection.findings;
}

function inspectWithFiles(inspection: Inspection): void {
  const caFiles = checkTrust(inspection);
  const identities = new Map<Section, Identity>();
  for (const section of inspection.sections) {
    const identity = checkIdentity(inspection, section);
    if (identity) identities.set(section, identity);
  }
  const stores = new Stores(inspection, caFiles, identities);
  try {
    const trials = new Trials(inspection, identities, stores);
    for (const [section, identity] of identities)
      checkChain(inspection, section, identity, stores, isProven(inspection, trials, section));
    checkSharing(inspection, trials, caFiles);
    checkHandshakes(inspection, trials);
  } finally {
    stores.free();
  }
}

/** The pairs come first: a tlsid that fails with its peer need not be told that it would fail with others. */
function checkHandshakes(inspection: Inspection, trials: Trials): void {
  checkPairs(inspection, trials);
  for (const section of inspection.tlsids) checkRoles(inspection, trials, section);
}

function noteSkipped(inspection: Inspection): void {
  const groups = [inspection.global, ...inspection.sections.map(({ group }) => group)];
  const keys = FILE_KEYS.filter((name) => groups.some((group) => inspection.text(group, name)));
  if (keys.length === 0) return;
  const message = `the files of ${keys.join(', ')} were skipped, so certificates, keys, passwords and trust were not checked`;
  inspection.report('files-skipped', inspection, message, 'check again where those files are');
}
