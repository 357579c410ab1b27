// Checks that the tlsids "server" and "client", where a file has both, could shake hands with each other on GT.M.

import { Context } from '../context.js';
import { applyWords, OPTION, VERIFY } from '../flags.js';
import { KEY_NAMES, type KeyName } from '../keys.js';
import type { Group, Setting } from '../parser.js';
import { passwordVariable, unmaskPassword } from '../password.js';
import { resolveProfile, TlsFailure, type Profile } from '../scopes.js';
import { Session, type Role } from '../session.js';
import { verifyChain } from '../verification.js';
import type { Identity } from './identity.js';
import type { Inspection, Section } from './inspection.js';
import { attemptsAt } from './names.js';
import { nameOf } from './pem.js';

/** The object identifiers of serverAuth and clientAuth. */
const PURPOSES = { server: '1.3.6.1.5.5.7.3.1', client: '1.3.6.1.5.5.7.3.2' };
const MAX_FLIGHTS = 8;

interface Side {
  readonly role: Role;
  readonly section: Section;
  readonly identity: Identity | undefined;
  readonly profile: Profile;
  /** As GT.M V7.0-005 has it. */
  readonly verifyMode: number;
}

/** The file must have no errors so far. */
export function checkPair(inspection: Inspection, root: Group, identities: ReadonlyMap<Section, Identity>): void {
  const [server, client] = (['server', 'client'] as const).map((role) => sideOf(inspection, role, identities));
  if (!server?.identity || !client) return;
  checkAgreement(inspection, server, client);
  // On GT.M, a client verifies whatever its verify-mode says.
  checkAcceptance(inspection, root, client, server);
  if (server.verifyMode & VERIFY.PEER) {
    if (client.identity) checkAcceptance(inspection, root, server, client);
    else checkDemand(inspection, server, client);
  }
}

function sideOf(inspection: Inspection, role: Role, identities: ReadonlyMap<Section, Identity>): Side | undefined {
  const section = inspection.section(role);
  if (!section) return undefined;
  const names = KEY_NAMES.filter((name) => !['verify-mode', 'session-id-hex', 'server-name'].includes(name));
  const asRead = (group: Group): Group =>
    new Map(names.flatMap((name) => inspection.read(group, name) ?? []).map((setting) => [setting.name, setting]));
  const profile = resolveProfile([inspection.global, section.group].map(asRead), role);
  const mode = inspection.layers(section.group, 'verify-mode').at(-1)?.value ?? 'SSL_VERIFY_PEER';
  const verifyMode = applyWords('verify-mode', mode, 0);
  return { role, section, identity: identities.get(section), profile, verifyMode };
}

function checkAgreement(inspection: Inspection, server: Side, client: Side): void {
  const reason = whyNoAgreement(inspection, server, client);
  if (reason === undefined) return;
  const settingsFor = (name: KeyName): Setting[] =>
    [server, client].flatMap(({ section }) => inspection.layers(section.group, name).slice(-1));
  const ciphers = /protocol|version/.test(reason) ? [] : settingsFor('cipher-list');
  const what = ciphers.length > 0 ? "cipher that suits the server's key" : 'protocol';
  for (const setting of ciphers.length > 0 ? ciphers : settingsFor('ssl-options')) {
    const message = `server and client have no ${what} in common (${reason})`;
    inspection.report('no-agreement', setting, message, `change ${setting.name} so that they share one`);
  }
}

/** Tries a handshake in memory, with verification off. */
function whyNoAgreement(inspection: Inspection, server: Side, client: Side): string | undefined {
  const sessions: Session[] = [];
  try {
    for (const side of [client, server]) sessions.push(sessionFor(inspection, side));
    for (let flight = 0; flight < MAX_FLIGHTS; flight++) {
      const [speaker, listener] = [sessions[flight % 2]!, sessions[(flight + 1) % 2]!];
      speaker.handshake();
      const bytes = Buffer.from(speaker.takeOutput(), 'latin1');
      if (bytes.length > 0) listener.receive(bytes, bytes.length);
    }
    return undefined;
  } catch (error) {
    if (!(error instanceof TlsFailure)) throw error;
    // Without the key's password there is nothing to try.
    return sessions.length < 2 ? undefined : error.message.replace(/^.*:/, '');
  } finally {
    for (const session of sessions) session.free();
  }
}

function sessionFor({ env }: Inspection, { role, profile }: Side): Session {
  const context = new Context();
  try {
    context.setProtocol(profile);
    const password = (): Buffer => unmaskPassword(passwordVariable(env, role) ?? '', role, env);
    if (role === 'server') context.identify(role, profile.cert!, profile.key ?? profile.cert!, password);
    return new Session(role, context, { ...profile, verifyMode: VERIFY.NONE, insistsOnCheck: false }, []);
  } finally {
    context.free();
  }
}

/** A certificate from a CA that the file does not name at all is not its concern: `checkChain` leaves a note. */
function checkAcceptance(inspection: Inspection, root: Group, judge: Side, { role, identity }: Side): void {
  const { setting, chain } = identity!;
  const leaf = chain[0]!;
  const purposes = leaf.keyUsage as readonly string[] | undefined;
  if (purposes && !purposes.includes(PURPOSES[role])) {
    const message = `the certificate of ${nameOf(leaf)} is not for use by a ${role}`;
    inspection.report('chain-invalid', setting, message, `get one whose extended key usage has ${role}Auth`);
  }
  const { global } = inspection;
  const own = inspection.text(judge.section.group, 'CAfile');
  const shared = { caFile: inspection.text(global, 'CAfile')?.value, caPath: judge.profile.caPath };
  const trusts = (caFile?: string, caPath?: string): boolean => isTrusted(leaf.raw, caFile, caPath);
  if (shared.caFile !== undefined || shared.caPath !== undefined) {
    if (!own || trusts(shared.caFile, shared.caPath) || !trusts(own.value)) return;
    const message = `${judge.role} needs this CAfile to accept ${role}, and GT.M V7.0-005 uses the tls level's CAs instead`;
    inspection.report('no-trust', own, message, 'add these CAs to those of the tls level');
  } else if (!own && !trusts()) {
    const message = `${judge.role} has no CAfile or CApath that GT.M reads, and the system's CAs did not sign ${role}'s certificate`;
    const attempts = attemptsAt(['CAfile', 'CApath'], [root, global, judge.section.group]);
    const hasOthers = inspection.sections.some(({ group }) => group.has('CAfile'));
    for (const place of attempts.length > 0 ? attempts : [hasOthers ? judge.section : inspection])
      inspection.report('no-trust', place, message, 'add CAfile: "FILE"; at the tls level');
  }
}

/** With neither a file nor a folder, the system's CAs decide. */
function isTrusted(der: Buffer, caFile: string | undefined, caPath: string | undefined): boolean {
  const context = new Context();
  try {
    context.trustOrSystem({ caFile, caPath, crl: undefined });
    return verifyChain(context, [der]).code === 0;
  } catch (error) {
    if (error instanceof TlsFailure) return false;
    throw error;
  } finally {
    context.free();
  }
}

function checkDemand(inspection: Inspection, server: Side, client: Side): void {
  const isModern = ((server.profile.options | client.profile.options) & OPTION.NO_TLSv1_3) === 0;
  const neverAsks = isModern && (server.verifyMode & VERIFY.POST_HANDSHAKE) !== 0;
  if (neverAsks || (server.verifyMode & VERIFY.FAIL_IF_NO_PEER_CERT) === 0) return;
  const [attempt] = attemptsAt(['cert'], [client.section.group, inspection.global]);
  const mode = inspection.layers(server.section.group, 'verify-mode').at(-1)!;
  const hint = 'give client a cert and a key, or drop SSL_VERIFY_FAIL_IF_NO_PEER_CERT';
  inspection.report('missing-cert', attempt ?? client.section, 'client has no cert, and server demands one', hint);
  if (!attempt) inspection.report('no-agreement', mode, 'this demands a certificate that client does not have', hint);
}
