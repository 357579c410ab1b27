// Checks a certificate's dates, that GT.M would send its chain, and that chain against the file's own CAs.

import type { X509Certificate } from 'node:crypto';
import type { Setting } from '../../tls/parser.js';
import { DEFAULT_DEPTH } from '../../tls/scopes.js';
import { verifyChain, type Verdict } from '../../tls/verification.js';
import type { Identity } from './identity.js';
import type { Inspection, Section } from './inspection.js';
import { isSelfSigned, nameOf } from './pem.js';
import { RULES, type Rule } from './rules.js';
import type { Store, Stores } from './stores.js';
import { CRL_OUT_OF_DATE, OUT_OF_DATE, UNTRUSTED, VERIFY_ERROR } from './verify-errors.js';

const DAY = 86_400_000;
const WARNING_DAYS = 14;

type Report = (rule: Rule, at: Setting, message: string, hint: string) => void;

/** `isProven` says that the tlsid works with its peers even so, which makes an error a warning. */
export function checkChain(
  inspection: Inspection,
  section: Section,
  identity: Identity,
  stores: Stores,
  isProven: boolean,
): void {
  const report: Report = (rule, at, message, hint) =>
    inspection.report(rule, at, message, hint, isProven && RULES[rule][0] === 'error' ? { severity: 'warning' } : {});
  const { setting, chain } = identity;
  const leaf = chain[0]!;
  const { context, authorities } = stores.all;
  const path = pathOf(leaf, authorities);
  for (const certificate of path) checkDates(report, setting, certificate, certificate === leaf);
  const verify = (sent: readonly X509Certificate[], depth?: number): Verdict =>
    verifyChain(
      context,
      sent.map(({ raw }) => raw),
      depth,
    );
  const verdict = verify([leaf]);
  const isTrusted = !UNTRUSTED.includes(verdict.code);
  const isOwn = (one: X509Certificate): boolean => authorities.some(({ raw }) => raw.equals(one.raw));
  const [unsent] = unsentOf(identity, stores.of(section));
  // The last of a chain may be a cross-signed root, which a peer that has the root itself does not need.
  if (unsent && (!isTrusted || isOwn(unsent))) {
    const message = `GT.M V7.0-005 sends only the first certificate of "${setting.value}", so a peer that trusts just the root lacks the intermediate CA ${nameOf(unsent)}`;
    const isRootOwn = isOwn(pathOf(leaf, [...authorities, ...chain]).at(-1)!);
    const severity = isTrusted ? 'note' : isRootOwn && !isProven ? 'error' : 'warning';
    inspection.report('chain-incomplete', setting, message, sendingHint(inspection, section, identity), { severity });
  } else if (!isTrusted) reportForeign(report, identity, path, authorities.length > 0);
  // The file's crl and verify-depth are not for a certificate whose root only the system has.
  if (!isTrusted || !isOwn(path.at(-1)!)) return;
  if (verdict.code !== 0) explain(report, identity, inspection.text(inspection.global, 'crl'), verdict);
  const limit = peersDepth(inspection, section);
  const depth = Number(limit?.value ?? DEFAULT_DEPTH) | 0;
  if (!isProven && verify([leaf], depth).code === VERIFY_ERROR.TOO_LONG) {
    const message = `verify-depth ${depth} leaves no room for the intermediate CAs of ${section.id}'s certificate`;
    report('chain-too-deep', limit ?? setting, message, 'raise verify-depth');
  }
}

/** The intermediate CAs of a certificate's file that GT.M leaves out, since it sends only those that it trusts. */
export function unsentOf({ chain }: Identity, { authorities }: Store): X509Certificate[] {
  const sent = pathOf(chain[0]!, authorities);
  return pathOf(sent.at(-1)!, chain)
    .slice(1)
    .filter((one) => !isSelfSigned(one));
}

export function sendingHint(inspection: Inspection, { id, group }: Section, { setting }: Identity): string {
  const file = inspection.trustedFile(group);
  const where = inspection.text(inspection.global, 'CApath') ? 'the tls level' : id;
  const step = file
    ? `add the intermediate CA to CAfile "${file.value}"`
    : `add CAfile: "${setting.value}"; to ${where}`;
  return `${step}, since GT.M sends the CAs that it trusts`;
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

/** A certificate and those of its issuers that are among `authorities`. */
function pathOf(leaf: X509Certificate, authorities: readonly X509Certificate[]): X509Certificate[] {
  const path = [leaf];
  for (;;) {
    const issuers = authorities.filter((authority) => path.at(-1)!.checkIssued(authority));
    // A CA that has been renewed may be in the file twice.
    const [issuer] = issuers.sort((a, b) => Date.parse(b.validTo) - Date.parse(a.validTo));
    if (!issuer || path.some(({ raw }) => raw.equals(issuer.raw))) return path;
    path.push(issuer);
  }
}

function checkDates(report: Report, setting: Setting, certificate: X509Certificate, isLeaf: boolean): void {
  const [from, to] = [certificate.validFrom, certificate.validTo].map(Date.parse) as [number, number];
  const what = `the ${isLeaf ? '' : 'CA '}certificate of ${nameOf(certificate)}`;
  const day = (time: number): string => new Date(time).toISOString().slice(0, 10);
  if (to < Date.now()) report('expired', setting, `${what} expired on ${day(to)}`, 'renew it');
  else if (from > Date.now()) report('expired', setting, `${what} is not valid until ${day(from)}`, 'check the clock');
  else if (to < Date.now() + WARNING_DAYS * DAY)
    report('expires-soon', setting, `${what} expires on ${day(to)}`, 'renew it');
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
function peersDepth(inspection: Inspection, section: Section): Setting | undefined {
  const partners = inspection.pairs
    .filter((pair) => pair.includes(section))
    .map(([one, other]) => (one === section ? other : one));
  const peers = partners.length > 0 ? partners : inspection.tried.filter((other) => other !== section);
  const groups = peers.length > 0 ? peers.map(({ group }) => group) : [inspection.global];
  // As an unsigned number, the -1 that means no limit is the largest.
  const depthOf = (limit: Setting | undefined): number => Number(limit?.value ?? DEFAULT_DEPTH) >>> 0;
  const limits = groups.map((group) => inspection.layers(group, 'verify-depth').at(-1));
  return limits.reduce((best, limit) => (depthOf(limit) > depthOf(best) ? limit : best));
}
