// Judges a tlsid by itself: can it serve a client with default settings, and can it be a client?

import { OPTION } from '../../tls/flags.js';
import { KEY_HINT, offersAtFault } from './causes.js';
import { protocolOf } from './ciphers.js';
import { unusualKeyOf } from './identity.js';
import type { Inspection, Section } from './inspection.js';
import { isProven } from './pair.js';
import { isFor, nameOf } from './pem.js';
import { mayServe, type Trials } from './trials.js';

export function checkRoles(inspection: Inspection, trials: Trials): void {
  for (const section of inspection.tlsids) if (inspection.isSound(section)) checkRole(inspection, trials, section);
}

function checkRole(inspection: Inspection, trials: Trials, section: Section): void {
  const identity = inspection.identities.get(section);
  const leaf = identity?.chain[0];
  const kind = leaf && unusualKeyOf(leaf);
  if (kind) {
    const message = `${section.id} has ${kind}, which ${kind.includes('DSA') ? 'TLS 1.3 cannot use' : 'no peer with default settings takes'}`;
    inspection.report('unusable-key', identity.setting, message, KEY_HINT);
  } else if (leaf && !isFor('server', leaf) && !isFor('client', leaf)) {
    const message = `the certificate of ${nameOf(leaf)} is for use by neither a server nor a client`;
    inspection.report(
      'unusable-key',
      identity.setting,
      message,
      'get one whose extended key usage has serverAuth or clientAuth',
    );
  } else if (mayServe(section)) checkServing(inspection, trials, section);
  else checkConnecting(inspection, trials, section);
}

/** What works with another tlsid was probably meant to, so it earns only a note. */
function severityFor(inspection: Inspection, trials: Trials, section: Section): 'note' | 'warning' {
  const others = inspection.tried.filter((other) => other !== section);
  const isClient = !inspection.plays('server', section.group);
  const hasPeer =
    isProven(section, trials) ||
    others.some((other) => trials.serves(section, other) || (isClient && trials.serves(other, section)));
  return hasPeer ? 'note' : 'warning';
}

function checkServing(inspection: Inspection, trials: Trials, section: Section): void {
  const { id, group } = section;
  const identity = inspection.identities.get(section);
  const type = identity?.chain[0]!.publicKey.asymmetricKeyType?.toUpperCase();
  const suiting = `ciphers that are in common use${type ? ` and suit its ${type} key` : ''}`;
  const failure = trials.withStranger(section, 'server');
  if (failure?.when === 'before') return;
  if (failure) {
    const { what, settings } = offersAtFault([section], failure.reason);
    const hint = what === 'cipher-list' ? `name ${suiting}` : settings[0] ? 'leave TLS 1.2 and TLS 1.3 on' : KEY_HINT;
    const message = `${id} cannot serve a client with default settings (${failure.reason})`;
    const severity = severityFor(inspection, trials, section);
    return inspection.report('cannot-serve', settings[0] ?? identity?.setting ?? section, message, hint, { severity });
  }
  const list = inspection.layers(group, 'cipher-list').at(-1);
  if (!list || inspection.profileOf(group).options & OPTION.NO_TLSv1_2 || protocolOf(list.value) !== 'TLSv1.2') return;
  if (!trials.withStranger(section, 'server', OPTION.NO_TLSv1_3)) return;
  const message = `${id} can serve only on TLS 1.3, which does not use this list`;
  inspection.report('cannot-serve', list, message, `for TLS 1.2, name ${suiting}`, {
    severity: severityFor(inspection, trials, section),
  });
}

function checkConnecting(inspection: Inspection, trials: Trials, section: Section): void {
  const failure = trials.withStranger(section, 'client');
  if (!failure || failure.when === 'before') return;
  const { what, settings } = offersAtFault([section], failure.reason);
  const message = `${section.id} cannot be the client of a server with default settings (${failure.reason})`;
  const hint = what === 'cipher-list' ? 'name ciphers that are in common use' : 'leave TLS 1.2 and TLS 1.3 on';
  inspection.report('cannot-connect', settings[0] ?? section, message, hint, {
    severity: severityFor(inspection, trials, section),
  });
}
