// zsocket tls try

import { tryTlsConfig, type TlsTrial } from '../../index.js';
import { failureWithHint } from '../../tools/trial/side.js';
import { onlyValue, type Command, type Given } from '../command.js';
import { print, toJson, UsageError, visible, warn } from '../output.js';
import { DIALECT_FLAGS } from '../run.js';
import { describeFault } from './explanation.js';

export const trial: Command = {
  summary: 'shake hands between two tlsids, over loopback',
  operands: 'FILE SERVER_ID CLIENT_ID',
  details: `With no dialect it follows zsocket's own rules, and says where the real programs would differ.
The exit status is 1 if a line did not go each way.`,
  flags: {
    ...DIALECT_FLAGS,
    peer: { value: 'FILE', meaning: "take the client's tlsid from this file" },
    'gtm-dist': { value: 'DIR', meaning: 'have this installation of GT.M or YottaDB do the handshake' },
    json: { meaning: 'print one JSON object' },
  },
  run: attempt,
};

async function attempt(given: Given): Promise<number> {
  const [file = '', serverId = '', clientId = ''] = given.operands;
  const [peer, gtmDist] = [onlyValue(given, 'peer'), onlyValue(given, 'gtm-dist')];
  if (onlyValue(given, 'dialect') !== undefined && gtmDist !== undefined)
    throw new UsageError('--gtm-dist contradicts --dialect: an installation is its own dialect');
  const result = await tryTlsConfig(file, serverId, clientId, process.env, { peer, gtmDist });
  if (given.flags.has('json')) print(toJson(result));
  else {
    // An unset password is a matter of this shell and not of the file, so it stays out of the result that scripts read.
    const unset = result.differences.filter(
      ({ succeeded, cause }) => !succeeded && /gtmtls_passwd_\S+ is not set/.test(cause),
    );
    print(describe({ ...result, differences: result.differences.filter((one) => !unset.includes(one)) }));
    if (unset.length > 0) warn(describeDifferences(unset));
  }
  return result.succeeded ? 0 : 1;
}

function describe({ server, client, program, faults, differences }: TlsTrial): string {
  const sides = Object.entries({ server, client }).map(([role, side]) =>
    visible(`${role}: ${side.status ?? `failed: ${failureWithHint(side)}`}`),
  );
  return [
    sides.join('\n'),
    program && `That was ${visible(program)}.`,
    faults.length > 1 && 'These may be the cause, the likeliest first.',
    ...faults.map(describeFault),
    describeDifferences(differences),
  ]
    .filter(Boolean)
    .join('\n\n');
}

/** Programs that differ in the same way share a line. */
export function describeDifferences(differences: TlsTrial['differences']): string {
  const programs = new Map<string, string[]>();
  for (const { program, succeeded, cause } of differences) {
    const fate = `would ${succeeded ? 'succeed' : 'fail'}: ${visible(cause)}`;
    programs.set(fate, [...(programs.get(fate) ?? []), program]);
  }
  return [...programs].map(([fate, names]) => `${names.join(', ').replace(/, (?!.*,)/, ' and ')} ${fate}`).join('\n');
}
