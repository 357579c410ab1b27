// From a failed handshake between two tlsids to the settings that are at fault.

import type { KeyName } from '../../tls/keys.js';
import type { Role } from '../../tls/policy.js';
import type { Place } from './findings.js';
import { unusualKeyOf, type Identity } from './identity.js';
import type { Section, TextSetting } from './inspection.js';
import { attemptsAt } from './names.js';
import { nameOf } from './pem.js';
import type { Rule } from './rules.js';
import type { Trials } from './trials.js';
import { authoritiesOf, sendingHint, unsentOf } from './trust.js';
import { CRL_OUT_OF_DATE, OUT_OF_DATE, UNTRUSTED, VERIFY_ERROR } from './verify-errors.js';
import type { Failure } from './wire.js';

export interface Cause {
  readonly rule: Rule;
  readonly at: Place;
  readonly message: string;
  readonly hint: string;
  /** The certificate is from a CA that the file does not name, so it may well be meant for a peer elsewhere. */
  readonly isForeign?: boolean;
}

interface Refusal {
  readonly judge: Section;
  readonly owner: Section;
  /** The owner's. */
  readonly role: Role;
  readonly identity: Identity;
}

const PROTOCOL_REASON = /protocol|version|fallback/;

export const KEY_HINT = 'use an RSA, P-256, P-384, P-521 or Ed25519 key';

const identityOf = (section: Section): Identity | undefined => section.home.identities.get(section);
const modeOf = (section: Section): Place => section.home.layers(section.group, 'verify-mode').at(-1) ?? section;

/** Never empty. */
export function causesOf(trials: Trials, server: Section, client: Section, failure: Failure): Cause[] {
  const sender = failure.by === 'server' ? server : client;
  if (failure.when === 'before') {
    const message = `${sender.id} cannot start TLS as a ${failure.by}: ${failure.reason}`;
    return [{ rule: 'no-agreement', at: sender, message, hint: 'mend what that names' }];
  }
  if (failure.reason === 'extension not received') return lateRequest(server, client);
  if (failure.code !== undefined) {
    const [judge, owner, role] =
      failure.by === 'server' ? ([server, client, 'client'] as const) : ([client, server, 'server'] as const);
    const refusal = { judge, owner, role, identity: identityOf(owner)! };
    return UNTRUSTED.includes(failure.code) ? distrust(trials, refusal, failure) : [flaw(refusal, failure)];
  }
  const weak = /too (?:small|weak)/.test(failure.reason) && identityOf(sender);
  if (weak) {
    const message = `OpenSSL will not send the chain of ${sender.id} (${failure.reason})`;
    return [
      { rule: 'chain-invalid', at: weak.setting, message, hint: 'use CAs with SHA-256 and keys of 2048 bits or more' },
    ];
  }
  const lacksCertificate = failure.reason === 'peer did not return a certificate';
  if (lacksCertificate && !client.home.hasCert(client.group)) return demand(server, client);
  const isClients = lacksCertificate || (failure.by === 'server' && /wrong (?:curve|signature)/.test(failure.reason));
  const identity = identityOf(isClients ? client : server);
  const kind = !identity || PROTOCOL_REASON.test(failure.reason) ? undefined : unusualKeyOf(identity.chain[0]!);
  const causes = disagreement(server, client, failure.reason);
  if (!identity || (!kind && !isClients && causes.length > 0)) {
    const message = `${server.id} and ${client.id} cannot shake hands (${failure.reason})`;
    return causes.length > 0 ? causes : [{ rule: 'no-agreement', at: server, message, hint: 'compare their settings' }];
  }
  const [owner, other] = isClients ? [client, server] : [server, client];
  const message = `${owner.id} cannot use ${kind ?? 'its certificate'} with ${other.id} (${failure.reason})`;
  return [
    {
      rule: 'no-agreement',
      at: identity.setting,
      message,
      hint: kind ? KEY_HINT : 'get a certificate with a key of 2048 bits, for digital signatures',
    },
  ];
}

/** The settings that decide what these tlsids offer, of the kind that OpenSSL's reason points to. */
export function offersAtFault(sections: readonly Section[], reason: string): { what: string; settings: Place[] } {
  const settingsFor = (name: KeyName): Place[] => [
    ...new Set(sections.flatMap(({ home, group }) => home.layers(group, name).slice(-1))),
  ];
  const [ciphers, options] = [settingsFor('cipher-list'), settingsFor('ssl-options')];
  const isProtocol = ciphers.length === 0 || (options.length > 0 && PROTOCOL_REASON.test(reason));
  return isProtocol ? { what: 'ssl-options', settings: options } : { what: 'cipher-list', settings: ciphers };
}

function disagreement(server: Section, client: Section, reason: string): Cause[] {
  const { what, settings } = offersAtFault([server, client], reason);
  const lack = what === 'cipher-list' ? `cipher in common that suits the key of ${server.id}` : 'protocol in common';
  const message = `${server.id} and ${client.id} have no ${lack} (${reason})`;
  return settings.map((at) => ({ rule: 'no-agreement', at, message, hint: `change ${what} so that they share one` }));
}

function demand(server: Section, client: Section): Cause[] {
  const [attempt] = attemptsAt(['cert'], [client.group, client.home.global]);
  const mode = modeOf(server);
  const hint = `give ${client.id} a cert and a key, or give ${server.id} verify-mode: "SSL_VERIFY_PEER";`;
  const lack: Cause = {
    rule: 'missing-cert',
    at: attempt ?? client,
    message: `${client.id} has no cert, and ${server.id} demands one`,
    hint,
  };
  const message = `this demands a certificate that ${client.id} does not have`;
  return attempt ? [lack] : [lack, { rule: 'no-agreement', at: mode, message, hint }];
}

function lateRequest(server: Section, client: Section): Cause[] {
  const message = `${server.id} asks for a certificate after the handshake, which ${client.id} does not allow without SSL_VERIFY_PEER`;
  const hint = `remove SSL_VERIFY_POST_HANDSHAKE from ${server.id}, or give ${client.id} SSL_VERIFY_PEER`;
  return [server, client].map((side) => ({ rule: 'no-agreement', at: modeOf(side), message, hint }));
}

function flaw({ judge, owner, role, identity }: Refusal, { code = 0, reason }: Failure): Cause {
  const message = `${judge.id} refuses the certificate of ${owner.id}: ${reason}`;
  const cause = (rule: Rule, key: KeyName | undefined, hint: string): Cause => {
    const setting = key && judge.home.layers(judge.group, key).at(-1);
    return { rule, at: setting ?? identity.setting, message, hint };
  };
  if (code === VERIFY_ERROR.TOO_LONG) return cause('chain-too-deep', 'verify-depth', 'raise verify-depth');
  if (code === VERIFY_ERROR.REVOKED) return cause('revoked', undefined, 'get a new certificate');
  if (code === VERIFY_ERROR.NO_CRL)
    return cause('chain-invalid', 'crl', 'add the CRL of each CA in its chain to the file');
  if (OUT_OF_DATE.includes(code)) return cause('expired', undefined, 'renew it, or its CA');
  if (CRL_OUT_OF_DATE.includes(code)) return cause('expired', 'crl', 'get a current CRL');
  if (code !== VERIFY_ERROR.WRONG_PURPOSE) return cause('chain-invalid', undefined, 'get a new certificate');
  return {
    ...cause('chain-invalid', undefined, `get one for digital signatures whose extended key usage has ${role}Auth`),
    message: `the certificate of ${nameOf(identity.chain[0]!)} is not for use by a ${role}`,
  };
}

function distrust(trials: Trials, refusal: Refusal, { code }: Failure): Cause[] {
  const { judge, owner, identity } = refusal;
  const inspection = judge.home;
  const { global, root, sections } = inspection;
  const trusted = inspection.trustedFile(judge.group);
  const sent = [identity.chain[0]!, ...authoritiesOf(owner.home, [owner.home.trustedFile(owner.group)])];
  const reachesRoot = (file: TextSetting | undefined, chain: Identity['chain']): boolean =>
    !UNTRUSTED.includes(trials.verify(inspection, file ? [file] : [], chain).code);
  if (unsentOf(owner, identity).length > 0 && reachesRoot(trusted, [...sent, ...identity.chain])) {
    const message = `GT.M sends only the first certificate of "${identity.setting.value}", so ${judge.id} lacks the intermediate CA`;
    return [{ rule: 'chain-incomplete', at: identity.setting, message, hint: sendingHint(owner, identity) }];
  }
  const own = inspection.text(judge.group, 'CAfile');
  const used = trusted ?? inspection.text(global, 'CApath');
  if (own && own !== used && reachesRoot(own, sent)) {
    const message = `${judge.id} needs this CAfile to accept ${owner.id}, and GT.M uses the tls level's CAs instead`;
    return [{ rule: 'no-trust', at: own, message, hint: 'add these CAs to those of the tls level' }];
  }
  if (used && code === VERIFY_ERROR.NO_ROOT) {
    const message = `the CAs that ${judge.id} has above the certificate of ${owner.id} do not reach a root`;
    return [{ rule: 'chain-incomplete', at: identity.setting, message, hint: `add the root CA to ${used.name}` }];
  }
  if (used) {
    const message = `no CA that ${judge.id} trusts signed the certificate of ${owner.id}`;
    return [
      { rule: 'no-trust', at: used, message, hint: `add its CA, and any above that, to ${used.name}`, isForeign: true },
    ];
  }
  const message = `${judge.id} has no CAfile or CApath that GT.M reads, and the system's CAs did not sign ${owner.id}'s certificate`;
  const attempts = attemptsAt(['CAfile', 'CApath'], [root, global, judge.group]);
  const fallback = sections.some(({ group }) => group.has('CAfile')) ? judge : inspection;
  const places = attempts.length > 0 ? attempts : [fallback];
  return places.map((at) => ({ rule: 'no-trust', at, message, hint: 'add CAfile: "FILE"; at the tls level' }));
}
