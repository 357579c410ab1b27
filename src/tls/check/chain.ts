// Checks a certificate's dates, and its chain to the file's own CAs.

import type { X509Certificate } from 'node:crypto';
import type { Setting } from '../parser.js';
import { DEFAULT_DEPTH } from '../scopes.js';
import { verifyChain, type Verdict } from '../verification.js';
import type { Identity } from './identity.js';
import type { Inspection, Section } from './inspection.js';
import { nameOf } from './pem.js';
import type { OwnTrust } from './trust.js';

const DAY = 86_400_000;
const WARNING_DAYS = 14;
const PARTNERS = new Map(Object.entries({ server: 'client', client: 'server' }));

/** OpenSSL's X509_V_ERR_ numbers. */
const [NO_ISSUER, NO_CRL, TOO_LONG, REVOKED] = [2, 3, 22, 23];
const OUT_OF_DATE = [9, 10];
const CRL_OUT_OF_DATE = [11, 12];
const UNTRUSTED = [18, 19, 20, 21];

export function checkChain(
  inspection: Inspection,
  section: Section,
  identity: Identity,
  trust: OwnTrust | undefined,
): void {
  const { setting, chain } = identity;
  const leaf = chain[0]!;
  for (const certificate of pathOf(leaf, trust?.authorities ?? []))
    checkDates(inspection, setting, certificate, certificate === leaf);
  if (!trust) return;
  const verify = (sent: readonly X509Certificate[], depth?: number): Verdict =>
    verifyChain(
      trust.context,
      sent.map(({ raw }) => raw),
      depth,
    );
  // GT.M sends only the first certificate of the file.
  const verdict = verify([leaf]);
  if (UNTRUSTED.includes(verdict.code)) {
    if (UNTRUSTED.includes(verify(chain).code)) {
      const message = `the file's own CAs did not sign the certificate of ${nameOf(leaf)}`;
      return inspection.report('foreign-certificate', setting, message, 'that is fine if the peer trusts its CA');
    }
    const message = `GT.M V7.0-005 sends only the first certificate of "${setting.value}", so the peer lacks the intermediate CA`;
    return inspection.report('chain-incomplete', setting, message, 'add the intermediate CA to CAfile');
  }
  if (verdict.code !== 0) explain(inspection, identity, trust, verdict);
  const limit = peersDepth(inspection, section);
  const depth = Number(limit?.value ?? DEFAULT_DEPTH) | 0;
  if (verify([leaf], depth).code === TOO_LONG) {
    const message = `verify-depth ${depth} leaves no room for the intermediate CAs of ${section.id}'s certificate`;
    inspection.report('chain-too-deep', limit ?? setting, message, 'raise verify-depth');
  }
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

function checkDates(inspection: Inspection, setting: Setting, certificate: X509Certificate, isLeaf: boolean): void {
  const [from, to] = [certificate.validFrom, certificate.validTo].map(Date.parse) as [number, number];
  const what = `the ${isLeaf ? '' : 'CA '}certificate of ${nameOf(certificate)}`;
  const day = (time: number): string => new Date(time).toISOString().slice(0, 10);
  if (to < Date.now()) inspection.report('expired', setting, `${what} expired on ${day(to)}`, 'renew it');
  else if (from > Date.now())
    inspection.report('expired', setting, `${what} is not valid until ${day(from)}`, 'check the clock');
  else if (to < Date.now() + WARNING_DAYS * DAY)
    inspection.report('expires-soon', setting, `${what} expires on ${day(to)}`, 'renew it');
}

function explain(
  inspection: Inspection,
  { setting, chain }: Identity,
  { crl, authorities }: OwnTrust,
  { code, depth, text }: Verdict,
): void {
  const what = `${depth > 0 ? 'a CA of ' : ''}the certificate of ${nameOf(chain[0]!)}`;
  if (code === REVOKED)
    inspection.report('revoked', setting, `${what} is revoked by "${crl?.value}"`, 'get a new certificate');
  else if (CRL_OUT_OF_DATE.includes(code))
    inspection.report('expired', crl ?? setting, `every peer is refused: ${text}`, 'get a current CRL');
  else if (code === NO_CRL) {
    inspection.report(
      'chain-invalid',
      crl ?? setting,
      `crl has no list from the issuer of ${what}`,
      "add that CA's CRL to the file",
    );
  } else if (code === NO_ISSUER) {
    inspection.report(
      'chain-incomplete',
      setting,
      `the CAs above ${what} do not reach a root`,
      'add the root CA to CAfile or CApath',
    );
  } else if (!OUT_OF_DATE.includes(code))
    inspection.report('chain-invalid', setting, `${what} fails: ${text}`, 'check it with: openssl verify');
  else if (depth >= pathOf(chain[0]!, authorities).length)
    inspection.report('expired', setting, `${what}: ${text}`, 'renew it');
}

/** The most generous verify-depth among the tlsids that could be this one's peer. Undefined for the default. */
function peersDepth(inspection: Inspection, section: Section): Setting | undefined {
  const inherited = inspection.read(inspection.global, 'verify-depth');
  const partner = inspection.section(PARTNERS.get(section.id) ?? '');
  const peers = partner ? [partner] : inspection.sections.filter((other) => other !== section);
  const limits =
    peers.length > 0 ? peers.map(({ group }) => inspection.read(group, 'verify-depth') ?? inherited) : [inherited];
  const depthOf = (limit: Setting | undefined): number => Number(limit?.value ?? DEFAULT_DEPTH);
  return limits.reduce((best, limit) => (depthOf(limit) > depthOf(best) ? limit : best));
}
