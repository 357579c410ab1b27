// Where replication's receiver and source depart from a socket's server and client.

import type { Dialect } from '../../dialect/dialect.js';
import { VERIFY } from '../../tls/flags.js';
import type { Group, Setting } from '../../tls/parser.js';
import type { Role } from '../../tls/policy.js';
import type { Profile } from '../../tls/scopes.js';
import type { Inspection, Pair, Section } from './inspection.js';
import type { Failure } from './wire.js';

const FALLBACKS = ['plaintext-fallback', 'post-handshake-fallback'] as const;
/** From GT.M's manual. */
const DEFAULT_CIPHERS = 'ALL:!ADH:!LOW:!EXP:!MD5:@STRENGTH';

const isNumber = ({ type }: Setting): boolean => type === 'integer' || type === 'long';

/** The setting that turns a fallback on for a tlsid, if the dialect reads it. */
function fallbackOf(home: Inspection, group: Group, name: (typeof FALLBACKS)[number]): Setting | undefined {
  const setting = home.layers(group, name).findLast(isNumber);
  return home.dialect.readsFallbackKeys && Number(setting?.value) > 0 ? setting : undefined;
}

/** The rules by which a tlsid plays its role, given those of a socket. */
export function rulesFor(
  { home, group }: Section,
  role: Role,
  socket: Profile,
): { dialect: Dialect; profile: Profile } {
  const { dialect, terms } = home;
  if (!terms.isReplication || !home.plays(role, group)) return { dialect, profile: socket };
  const lists = socket.cipherLists.map((list) => list || DEFAULT_CIPHERS);
  const profile = { ...socket, cipherLists: [DEFAULT_CIPHERS, ...lists] };
  if (role === 'client') return { dialect, profile };
  if (dialect.receiverDemandsCertificate && home.layers(group, 'verify-mode').length === 0)
    profile.verifyMode |= VERIFY.FAIL_IF_NO_PEER_CERT;
  const asksAtOnce = dialect.receiverAsksAtOnce || fallbackOf(home, group, 'post-handshake-fallback');
  return { dialect: asksAtOnce ? { ...dialect, postHandshakeRequest: 'during' } : dialect, profile };
}

export function checkFallbacks(inspection: Inspection): void {
  const { dialect, terms, report } = inspection;
  if (terms.isReplication && !dialect.replicationIsMeasured && inspection.cast.server.length > 0) {
    const message = `the replication of ${dialect.program} is not measured, so the pair was judged as two sockets`;
    report('not-measured', inspection, message, 'name the --dialect that you run, or try it on a test system');
  }
  for (const setting of inspection.groups.flatMap((group) =>
    FALLBACKS.flatMap((name) => inspection.read(group, name) ?? []),
  )) {
    const { name } = setting;
    if (!terms.isReplication)
      report(
        'replication-only',
        setting,
        `${name} is for replication: a socket never falls back`,
        '--replication checks it',
      );
    else if (!isNumber(setting))
      report('wrong-type', setting, `${name} is not a number, so GT.M ignores it`, 'write 1 or 0, without quotes');
    else if (!dialect.readsFallbackKeys && dialect.replicationIsMeasured)
      report('ignored-value', setting, `${dialect.program} ignores ${name}`, 'remove it');
    else if (name === 'plaintext-fallback' && mayFallBack(inspection, setting)) {
      const message =
        'if the other side allows it too, a failed handshake goes on in clear text, and nobody is verified';
      report('plaintext-fallback', setting, message, 'remove it, or write plaintext-fallback: 0;');
    }
  }
}

/** A tlsid of the pair may turn off what the tls level allows. */
function mayFallBack(inspection: Inspection, setting: Setting): boolean {
  const groups = Object.values(inspection.cast).flatMap((ids) => ids.map((id) => inspection.section(id)?.group));
  const inForce = groups.map((group) =>
    inspection.layers(group ?? inspection.global, 'plaintext-fallback').findLast(isNumber),
  );
  return Number(setting.value) > 0 && inForce.some((one) => one === setting);
}

/** A side that cannot even start TLS does not fall back. */
export function checkClearText(pair: Pair<Section>, { when, reason }: Failure): void {
  const [receiver, source] = pair;
  const settings = pair.flatMap(({ home, group }) => fallbackOf(home, group, 'plaintext-fallback') ?? []);
  if (!receiver.home.terms.isReplication || when !== 'during' || settings.length < 2) return;
  const message = `${source.id} would replicate to ${receiver.id} in clear text, since their handshake fails (${reason})`;
  for (const setting of settings)
    receiver.home.report('clear-text', setting, message, 'mend the handshake, and remove plaintext-fallback');
}
