// The checker's phases, in their order, with what each needs.

import { checkChains, checkDates } from './chain.js';
import { checkCiphers } from './ciphers.js';
import { checkEncryption, checkEncryptionFiles, encryptionKeys } from './encryption.js';
import { Findings, type Finding } from './findings.js';
import { checkCipherProfile, checkHardening, checkKeyModes, checkSystemTrust } from './hardening.js';
import { checkHasCerts, checkIdentities, checkStrengths } from './identity.js';
import { Inspection, type Terms } from './inspection.js';
import { checkHasTls, checkNames } from './names.js';
import { checkAnyPair, checkPairNames, checkPairs, pairsOf, spareTheRest } from './pair.js';
import { checkFallbacks } from './replication.js';
import { checkRoles } from './roles.js';
import type { Source } from './source.js';
import { Trials } from './trials.js';
import { checkSharing, checkTrust } from './trust.js';
import { checkValues } from './values.js';

const NEEDS = {
  tls: ({ hasTls }) => hasTls,
  /** With an include left out, what seems to be missing may be there. */
  includes: ({ source }) => source.skipped.length === 0,
  files: ({ terms }) => terms.readsFiles,
  openssl: ({ terms }) => terms.hasOpenssl,
  /** Such a phase finds no errors. */
  warnings: ({ terms }) => terms.wantsWarnings,
} satisfies Record<string, (inspection: Inspection) => boolean>;

type Phase = readonly [run: (inspection: Inspection, trials: Trials) => void, ...needs: (keyof typeof NEEDS)[]];

/** A later phase passes over what already has an error, since the earlier one explains it better. */
const PHASES: readonly Phase[] = [
  [checkHasTls, 'includes'],
  [checkNames, 'tls'],
  [checkPairNames, 'tls', 'includes'],
  [checkValues, 'tls'],
  [checkFallbacks, 'tls'],
  [checkCiphers, 'tls', 'openssl'],
  [checkHasCerts, 'includes'],
  [checkTrust, 'files'],
  [checkIdentities, 'files'],
  [checkStrengths, 'files', 'openssl'],
  [checkDates, 'files'],
  [checkChains, 'files', 'openssl'],
  [checkSharing, 'files', 'openssl', 'warnings'],
  [checkPairs, 'includes', 'openssl'],
  [checkAnyPair, 'includes', 'openssl', 'warnings'],
  [checkRoles, 'includes', 'openssl', 'warnings'],
  [spareTheRest, 'includes', 'openssl'],
  [checkEncryption],
  [checkEncryptionFiles, 'files'],
  [checkHardening, 'tls', 'warnings'],
  [checkCipherProfile, 'tls', 'openssl', 'warnings'],
  [checkKeyModes, 'files', 'warnings'],
  [checkSystemTrust, 'warnings'],
];

const FILE_KEYS = ['cert', 'key', 'CAfile', 'CApath', 'crl'] as const;

/** Checks a file under one dialect. The clients of the pairs are in `peer`, if there is one. */
export function runPhases(source: Source, peer: Source | undefined, terms: Terms): Finding[] {
  const ids = terms.declared.length > 0 ? terms.declared : [['server', 'client'] as const];
  const [server, client] = [ids.map(([id]) => id), ids.map(([, id]) => id)];
  const [findings, trials] = [new Findings(), new Trials()];
  const own = new Inspection(source, terms, { server, client: peer ? [] : client }, findings);
  const other = peer ? new Inspection(peer, terms, { server: [], client }, findings) : own;
  const inspections = [...new Set([own, other])].filter((one) => one.source.root);
  if (inspections.every(NEEDS.includes)) own.pairs = other.pairs = pairsOf(ids, own, other);
  try {
    for (const [run, ...needs] of PHASES)
      for (const one of inspections) if (needs.every((need) => NEEDS[need](one))) run(one, trials);
  } finally {
    trials.dispose();
  }
  inspections.forEach(noteSkipped);
  return findings.all;
}

function noteSkipped(inspection: Inspection): void {
  const { groups, source, terms, hasTls } = inspection;
  const keys: string[] = FILE_KEYS.filter((name) => groups.some((group) => inspection.text(group, name)));
  if (encryptionKeys(inspection.root).length > 0) keys.push('encryption keys');
  const lacksOpenssl = hasTls && !terms.hasOpenssl;
  const parts = [
    !terms.readsFiles &&
      keys.length > 0 &&
      `the files of ${keys.join(', ')} were skipped, so certificates, keys, passwords and trust were not checked`,
    source.skipped.length > 0 &&
      `@include "${source.skipped[0]}" was skipped, so nothing was checked that needs the whole configuration`,
    lacksOpenssl && 'ciphers, chains and handshakes were skipped, since they need Node on Linux with the package koffi',
  ].filter(Boolean);
  if (parts.length === 0) return;
  // What was asked for by name must not pass unchecked.
  const isAsked = lacksOpenssl
    ? terms.declared.length > 0 || terms.profile
    : source.skipped.length > 0 && terms.declared.length > 0;
  const hint = 'check again on the machine that runs GT.M';
  inspection.report('files-skipped', inspection, parts.join('; '), hint, isAsked ? { severity: 'warning' } : {});
}
