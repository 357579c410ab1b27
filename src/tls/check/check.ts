// Will this configuration work on GT.M, and do what its author meant?

import type { Environment } from '../../common/environment.js';
import { encodeUtf8, nearest } from '../../common/text.js';
import { readConfigText, Unreadable, type ConfigText, type SyntaxProblem } from '../config-file.js';
import { parseConfig, type Group } from '../parser.js';
import { checkChain } from './chain.js';
import { checkIdentity, type Identity } from './identity.js';
import { finding, Inspection, type Finding, type Section } from './inspection.js';
import { checkNames, isForEncryption } from './names.js';
import { checkPair } from './pair.js';
import { checkTrust } from './trust.js';
import { checkValues } from './values.js';

/** All findings, in the order of the file. As in GT.M, relative paths start from the working directory. */
export function checkTlsConfig(path: string, env: Environment = process.env): Finding[] {
  const problems: SyntaxProblem[] = [];
  let file: ConfigText = { path: encodeUtf8(path), bytes: '' };
  try {
    file = readConfigText(file.path, (problem) => problems.push(problem));
  } catch (error) {
    if (!(error instanceof Unreadable)) throw error;
    return [finding('unreadable', { file, offset: 0 }, `cannot read the file: ${error.message}`, 'check the path')];
  }
  const parsed = parseConfig(file, problems);
  const findings = [
    ...parsed.problems.map(({ rule, position, message, hint }) => finding(rule, position, message, hint)),
    ...(parsed.root ? inspect(parsed.root, file, env) : []),
  ];
  const files = [...new Set([path, ...findings.map((one) => one.file)])];
  return findings.sort(
    (a, b) => files.indexOf(a.file) - files.indexOf(b.file) || a.line - b.line || a.column - b.column,
  );
}

function inspect(root: Group, file: ConfigText, env: Environment): Finding[] {
  const tls = root.get('tls');
  if (tls?.type !== 'group') {
    const lookalike = tls ?? root.get(nearest('tls', root.keys(), 1) ?? 'ssl');
    if (!lookalike && isForEncryption(root)) return [];
    const hint = lookalike ? 'write it as tls: { ... };' : 'put the settings inside tls: { ... };';
    return [
      finding(
        'no-tls-group',
        lookalike?.position ?? { file, offset: 0 },
        'there is no tls group, so GT.M finds no tlsid',
        hint,
      ),
    ];
  }
  const inspection = new Inspection(tls.value, tls.position, env);
  checkNames(inspection, root);
  checkValues(inspection);
  const trust = checkTrust(inspection);
  const identities = new Map<Section, Identity>();
  try {
    for (const section of inspection.sections) {
      const identity = checkIdentity(inspection, section);
      if (!identity) continue;
      identities.set(section, identity);
      checkChain(inspection, section, identity, trust);
    }
  } finally {
    trust?.context.free();
  }
  if (inspection.findings.every(({ severity }) => severity !== 'error')) checkPair(inspection, root, identities);
  return inspection.findings;
}
