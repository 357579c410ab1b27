// Checks that the tlsids which are meant for each other can shake hands, or else that some two of them can.

import { nearest } from '../../common/text.js';
import { causesOf } from './causes.js';
import type { Inspection, Section } from './inspection.js';
import type { Trials } from './trials.js';

export function checkPairNames(inspection: Inspection): void {
  const ids = inspection.sections.map(({ id }) => id);
  for (const id of inspection.declared.flat().filter((one) => !ids.includes(one))) {
    const guess = nearest(id, ids);
    const hint = guess ? `did you mean ${guess}?` : 'add it to the tls group';
    inspection.report('unknown-tlsid', inspection, `there is no tlsid ${id}`, hint);
  }
}

/** Whether the tlsid is meant for certain peers, and can shake hands with them all. */
export function isProven(inspection: Inspection, trials: Trials, section: Section): boolean {
  const own = inspection.pairs.filter((pair) => pair.includes(section));
  return own.length > 0 && own.every(([server, client]) => trials.serves(server, client));
}

/** A pair is passed over if it has an error already, which is then the better explanation. */
export function checkPairs(inspection: Inspection, trials: Trials): void {
  const isDeclared = inspection.declared.length > 0;
  const sound = inspection.pairs.filter((pair) => pair.every((section) => inspection.isSound(section)));
  for (const [server, client] of sound.filter(([{ group }]) => inspection.hasCert(group))) {
    const causes = trials.failures(server, client).flatMap((one) => causesOf(inspection, trials, server, client, one));
    for (const { rule, at, message, hint, isForeign } of causes)
      if (isDeclared || !isForeign) inspection.report(rule, at, message, hint);
  }
  if (!isDeclared && inspection.findings.every(({ severity }) => severity !== 'error'))
    checkAnyPair(inspection, trials);
}

function checkAnyPair(inspection: Inspection, trials: Trials): void {
  const { tried, tlsids } = inspection;
  if (tried.length < tlsids.length) return;
  const servers = tried.filter(({ group }) => inspection.hasCert(group));
  const others = servers.flatMap((server) =>
    tried.filter((one) => one !== server).map((client) => [server, client] as const),
  );
  const candidates = [...inspection.pairs, ...others];
  if (candidates.length === 0 || candidates.some(([server, client]) => trials.serves(server, client))) return;
  const [server, client] = candidates.find(([one]) => trials.mayServe(one)) ?? candidates[0]!;
  for (const { at, message, hint } of causesOf(inspection, trials, server, client, trials.between(server, client)!)) {
    const fault = `no two tlsids can shake hands. With ${server.id} as the server and ${client.id} as the client, ${message}`;
    inspection.report('no-pair', at, fault, `${hint}; that is not needed if their peers have another file`);
  }
}
