// Checks a certificate's dates, that GT.M would send its chain, and that chain against the file's own CAs.

import type { X509Certificate } from 'node:crypto';
import type { Setting } from '../../tls/parser.js';
import { DEFAULT_DEPTH } from '../../tls/scopes.js';
import type { Verdict } from '../../tls/verification.js';
import type { Identity } from './identity.js';
import type { Inspection, Section, TextSetting } from './inspection.js';
import { isProven } from './pair.js';
import { isSelfSigned, nameOf, pathOf } from './pem.js';
import { RULES, type Rule } from './rules.js';
import type { Trials } from './trials.js';
import { authoritiesOf, sendingHint, unsentOf } from './trust.js';
import { CRL_OUT_OF_DATE, OUT_OF_DATE, UNTRUSTED, VERIFY_ERROR } from './verify-errors.js';

const DAY = 86_400_000;

type Report = (rule: Rule, at: Setting, message: string, hint: string) => void;

/** If the tlsid works with its peers even so, an error is a warning. */
function reporter(section: Section, trials: Trials): Report {
  return (rule, at, message, hint) => {
    const isSpared = RULES[rule][0] === 'error' && isProven(section, trials);
    section.home.report(rule, at, message, hint, isSpared ? { severity: 'warning' } : {});
  };
}

/** Every CAfile that some tlsid would trust. */
const allTrusted = (inspection: Inspection): TextSetting[] => [
  ...new Set(inspection.groups.flatMap((group) => inspection.trustedFile(group) ?? [])),
];

export function checkDates(inspection: Inspection, trials: Trials): void {
  const authorities = authoritiesOf(inspection, allTrusted(inspection));
  const day = (time: number): string => new Date(time).toISOString().slice(0, 10);
  for (const [section, { setting, chain }] of inspection.identities) {
    const report = reporter(section, trials);
    for (const certificate of pathOf(chain[0]!, authorities)) {
      const [from, to] = [certificate.validFrom, certificate.validTo].map(Date.parse) as [number, number];
      const what = `the ${certificate === chain[0] ? '' : 'CA '}certificate of ${nameOf(certificate)}`;
      if (to < Date.now()) report('expired', setting, `${what} expired on ${day(to)}`, 'renew it');
      else if (from > Date.now())
        report('expired', setting, `${what} is not valid until ${day(from)}`, 'check the clock');
      else if (to < Date.now() + inspection.terms.expiresWithin * DAY)
        report('expires-soon', setting, `${what} expires on ${day(to)}`, 'renew it');
    }
  }
}

export function checkChains(inspection: Inspection, trials: Trials): void {
  const files = allTrusted(inspection);
  for (const [section, identity] of inspection.identities) checkChain(section, identity, files, trials);
}

function checkChain(section: Section, identity: Identity, files: readonly TextSetting[], trials: Trials): void {
  const [inspection, report] = [section.home, reporter(section, trials)];
  const { setting, chain } = identity;
  const leaf = chain[0]!;
  const authorities = authoritiesOf(inspection, files);
  const path = pathOf(leaf, authorities);
  const verdict = trials.verify(inspection, files, [leaf]);
  const isTrusted = !UNTRUSTED.includes(verdict.code);
  const isOwn = (one: X509Certificate): boolean => authorities.some(({ raw }) => raw.equals(one.raw));
  const [unsent] = unsentOf(section, identity);
  // The last of a chain may be a cross-signed root, which a peer that has the root itself does not need.
  if (unsent && (!isTrusted || isOwn(unsent))) {
    const message = `GT.M sends only the first certificate of "${setting.value}", so a peer that trusts just the root lacks the intermediate CA ${nameOf(unsent)}`;
    const isRootOwn = isOwn(pathOf(leaf, [...authorities, ...chain]).at(-1)!);
    const severity = isTrusted ? 'note' : isRootOwn && !isProven(section, trials) ? 'error' : 'warning';
    inspection.report('chain-incomplete', setting, message, sendingHint(section, identity), { severity });
  } else if (!isTrusted) reportForeign(report, identity, path, authorities.length > 0);
  // The file's crl and verify-depth are not for a certificate whose root only the system has.
  if (!isTrusted || !isOwn(path.at(-1)!)) return;
  if (verdict.code !== 0) explain(report, identity, inspection.text(inspection.global, 'crl'), verdict);
  const limit = peersDepth(section);
  const depth = Number(limit?.value ?? DEFAULT_DEPTH) | 0;
  if (!isProven(section, trials) && trials.verify(inspection, files, [leaf], depth).code === VERIFY_ERROR.TOO_LONG) {
    const message = `verify-depth ${depth} leaves no room for the intermediate CAs of ${section.id}'s certificate`;
    report('chain-too-deep', limit ?? setting, message, 'raise verify-depth');
  }
}

function reportForeign(report: Report, { setting }: Identity, path: readonly X509Certificate[], hasCas: boolean): void {
  const what = `the certificate of ${nameOf(path[0]!)}`;
  const message =
    path.length > 1
      ? `the CAs above ${what} do not reach a root that the file or the system has`
      : `the ${hasCas ? "file's own" : "system's"} CAs did not sign ${what}`;
  const rest = isSelfSigned(path.at(-1)!) ? '' : '; GT.M sends an intermediate CA only if it is in CAfile';
  report('foreign-certificate', setting, message, `that is fine if the peer trusts its CA${rest}`);
}

function explain(
  report: Report,
  { setting, chain }: Identity,
  crl: Setting | undefined,
  { code, depth, text }: Verdict,
): void {
  const what = `${depth > 0 ? 'a CA of ' : ''}the certificate of ${nameOf(chain[0]!)}`;
  if (code === VERIFY_ERROR.REVOKED)
    report('revoked', setting, `${what} is revoked by "${crl?.value as string}"`, 'get a new certificate');
  else if (CRL_OUT_OF_DATE.includes(code))
    report('expired', crl ?? setting, `every peer is refused: ${text}`, 'get a current CRL');
  else if (code === VERIFY_ERROR.NO_CRL)
    report(
      'chain-invalid',
      crl ?? setting,
      `crl has no list from the issuer of ${what}`,
      "add that CA's CRL to the file",
    );
  else if (!OUT_OF_DATE.includes(code))
    report('chain-invalid', setting, `${what} fails: ${text}`, 'get a new certificate');
}

/** The most generous verify-depth among the tlsids that could be this one's peer. Undefined for the default. */
function peersDepth(section: Section): Setting | undefined {
  const inspection = section.home;
  const partners = inspection.pairs
    .filter((pair) => pair.includes(section))
    .map(([one, other]) => (one === section ? other : one));
  const peers = partners.length > 0 ? partners : inspection.tried.filter((other) => other !== section);
  const users = peers.length > 0 ? peers : [{ home: inspection, group: inspection.global }];
  // As an unsigned number, the -1 that means no limit is the largest.
  const depthOf = (limit: Setting | undefined): number => Number(limit?.value ?? DEFAULT_DEPTH) >>> 0;
  const limits = users.map(({ home, group }) => home.layers(group, 'verify-depth').at(-1));
  return limits.reduce((best, limit) => (depthOf(limit) > depthOf(best) ? limit : best));
}
