// Checks that the tlsids which are meant for each other can shake hands, or else that some two of them can.

import { nearest } from '../../common/text.js';
import { causesOf } from './causes.js';
import type { Inspection, Pair, Section } from './inspection.js';
import { checkClearText } from './replication.js';
import { mayServe, type Trials } from './trials.js';

/** Those that exist. In some dialects a client's tlsid need not, and then has the settings of the tls level. */
export function pairsOf(ids: readonly Pair<string>[], servers: Inspection, home: Inspection): Pair<Section>[] {
  const mayBeAbsent = home.hasTls && home.terms.declared.length > 0 && !home.dialect.clientNeedsItsTlsid;
  return ids.flatMap(([serverId, id]) => {
    const server = servers.section(serverId);
    const client = home.section(id) ?? (mayBeAbsent && { id, position: home.position, group: new Map(), home });
    return server && client ? [[server, client] as const] : [];
  });
}

export function checkPairNames(inspection: Inspection): void {
  const { cast, dialect, terms } = inspection;
  const ids = inspection.sections.map(({ id }) => id);
  if (terms.declared.length === 0) return;
  for (const id of [...cast.server, ...cast.client].filter((one) => !ids.includes(one))) {
    const guess = nearest(id, ids);
    const hint = guess ? `did you mean ${guess}?` : 'add it to the tls group';
    const isNeeded = cast.server.includes(id) || dialect.clientNeedsItsTlsid;
    const message = `there is no tlsid ${id}${isNeeded ? '' : ', so GT.M connects with no certificate'}`;
    inspection.report('unknown-tlsid', inspection, message, hint, isNeeded ? {} : { severity: 'warning' });
  }
}

/** Whether the tlsid is meant for certain peers, and can shake hands with them all. */
export function isProven(section: Section, trials: Trials): boolean {
  const own = section.home.pairs.filter((pair) => pair.includes(section));
  return section.home.terms.hasOpenssl && own.length > 0 && own.every((pair) => trials.serves(...pair));
}

export function checkPairs(inspection: Inspection, trials: Trials): void {
  const isDeclared = inspection.terms.declared.length > 0;
  for (const pair of inspection.pairs.filter(([{ home }]) => home === inspection)) {
    const failures = trials.failures(...pair);
    if (failures[0]) checkClearText(pair, failures[0]);
    if (!pair.every((section) => section.home.isSound(section))) continue;
    for (const { rule, at, message, hint, isForeign } of failures.flatMap((one) => causesOf(trials, ...pair, one)))
      if (isDeclared || !isForeign) inspection.report(rule, at, message, hint);
  }
}

export function checkAnyPair(inspection: Inspection, trials: Trials): void {
  const { tried, tlsids, terms, findings } = inspection;
  if (terms.declared.length > 0 || findings.faulty.size > 0 || tried.length < tlsids.length) return;
  const servers = tried.filter(({ group }) => inspection.hasCert(group));
  const others = servers.flatMap((server) =>
    tried.filter((one) => one !== server).map((client) => [server, client] as const),
  );
  const candidates = [...inspection.pairs, ...others];
  if (candidates.length === 0 || candidates.some((pair) => trials.serves(...pair))) return;
  const [server, client] = candidates.find(([one]) => mayServe(one)) ?? candidates[0]!;
  for (const { at, message, hint } of causesOf(trials, server, client, trials.between(server, client)!)) {
    const fault = `no two tlsids can shake hands. With ${server.id} as the server and ${client.id} as the client, ${message}`;
    inspection.report('no-pair', at, fault, `${hint}; that is not needed if their peers have another file`);
  }
}

/** Where only the pairs are judged and they all work, any error so far is in something that they do not use. */
export function spareTheRest({ terms, pairs, findings }: Inspection, trials: Trials): void {
  const allWork =
    terms.judgesPairsAlone && pairs.length === terms.declared.length && pairs.every((pair) => trials.serves(...pair));
  if (allWork)
    findings.all = findings.all.map((one) =>
      one.severity === 'error'
        ? { ...one, severity: 'warning', message: `${one.message}; the pairs work even so` }
        : one,
    );
}
