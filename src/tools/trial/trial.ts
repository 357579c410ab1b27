// A real handshake between two tlsids, over loopback.

import type { Environment } from '../../common/environment.js';
import type { DialectName } from '../../dialect/columns.js';
import { chooseDialect, defaultDialect, realDialects } from '../../dialect/dialect.js';
import { checkOptions, checkString } from '../../runtime/arguments.js';
import { explainTlsFailure, type TlsFault } from '../explain/explain.js';
import { differencesIn, summaryOf, type TlsDifference } from './differences.js';
import { tryOnInstallation } from './installation.js';
import { tryInDialect } from './model.js';
import { failureWithHint, withConfig, type Side, type TlsTrialSide } from './side.js';

export interface TlsTrialOptions {
  /** The program whose rules to follow. Default: ZSOCKET_DIALECT, or else zsocket's own. */
  readonly dialect?: DialectName | undefined;
  /** The file that has the client's tlsid. Default: the server's. */
  readonly peer?: string | undefined;
  /** The folder of a real GT.M or YottaDB, which then does the handshake. */
  readonly gtmDist?: string | undefined;
}

export interface TlsTrial {
  readonly succeeded: boolean;
  readonly server: TlsTrialSide;
  readonly client: TlsTrialSide;
  /** What is behind a failure, likeliest first. */
  readonly faults: readonly TlsFault[];
  /** With no dialect, where the real programs would end otherwise. */
  readonly differences: readonly TlsDifference[];
  /** With `gtmDist`, what that installation calls itself. */
  readonly program?: string;
}

type Outcome = Pick<TlsTrial, 'server' | 'client' | 'program'>;

/** Connects two tlsids, and sends a line each way. */
export async function tryTlsConfig(
  path: string,
  serverId: string,
  clientId: string,
  env: Environment = process.env,
  options: TlsTrialOptions = {},
): Promise<TlsTrial> {
  const { dialect: name, peer = path, gtmDist, ...others } = checkOptions(options);
  const [unknown] = Object.keys(others);
  if (unknown !== undefined) throw new TypeError(`${unknown} is not an option: there are dialect, peer and gtmDist`);
  for (const [what, value] of Object.entries({ path, serverId, clientId, peer })) checkString(what, value);
  const server: Side = { role: 'server', id: serverId, env: withConfig(env, path) };
  const client: Side = { role: 'client', id: clientId, env: withConfig(env, peer) };

  if (gtmDist !== undefined) {
    if (name !== undefined) throw new TypeError('gtmDist contradicts dialect: an installation is its own dialect');
    return judge(await tryOnInstallation(server, client, checkString('gtmDist', gtmDist)));
  }
  const dialect = chooseDialect(name, env);
  const trial = judge(await tryInDialect(server, client, dialect));
  if (dialect !== defaultDialect()) return trial;
  const differences: TlsDifference[] = [];
  for (const real of realDialects()) {
    const attempt = async ([first, second]: Side[]): Promise<string | undefined> =>
      causeOf(judge(await tryInDialect(first!, second!, real)));
    differences.push(...(await differencesIn(real, [server, client], causeOf(trial), attempt)));
  }
  return { ...trial, differences };
}

function judge(outcome: Outcome): TlsTrial {
  const [server, client] = [outcome.server, outcome.client].map(failureWithHint);
  const succeeded = server === undefined && client === undefined;
  return { succeeded, ...outcome, faults: explainTlsFailure({ server, client }), differences: [] };
}

/** Why it failed, in one line. */
function causeOf({ server, client, faults: [fault] }: TlsTrial): string | undefined {
  return fault ? summaryOf(fault) : (failureWithHint(server) ?? failureWithHint(client));
}
