// zsocket tls try

import { tryTlsConfig, type TlsFault, type TlsTrial } from '../../index.js';
import { failureWithHint } from '../../tools/trial/side.js';
import { lastValue, type Command, type Given } from '../command.js';
import { columns, print, toJson, UsageError, visible } from '../output.js';
import { DIALECT_FLAGS } from '../run.js';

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
  const [peer, gtmDist] = [lastValue(given, 'peer'), lastValue(given, 'gtm-dist')];
  if (gtmDist !== undefined && given.flags.has('dialect'))
    throw new UsageError('--gtm-dist contradicts --dialect: an installation is its own dialect');
  const result = await tryTlsConfig(file, serverId, clientId, process.env, { peer, gtmDist });
  print(given.flags.has('json') ? toJson(result) : describe(result));
  return result.succeeded ? 0 : 1;
}

function describe({ server, client, program, faults, differences }: TlsTrial): string {
  const sides = Object.entries({ server, client }).map(([role, side]) =>
    visible(`${role}: ${side.status ?? `failed: ${failureWithHint(side)}`}`),
  );
  const explained = merged(faults, ({ side }) => side, describeFault);
  return [
    sides.join('\n'),
    program && `That was ${visible(program)}.`,
    explained.length > 1 && 'These may be the cause, the likeliest first.',
    ...explained,
    describeDifferences(differences),
  ]
    .filter(Boolean)
    .join('\n\n');
}

function describeFault({ cause, key, hint }: TlsFault, side: string): string {
  const rows = Object.entries({ side, cause, key, fix: hint });
  return columns(rows.flatMap(([label, value]) => (value === undefined ? [] : [[label, visible(value)]])));
}

export const describeDifferences = (differences: TlsTrial['differences']): string =>
  merged(
    differences,
    ({ program }) => program,
    ({ succeeded, cause }, programs) => `${programs} would ${succeeded ? 'succeed' : 'fail'}: ${visible(cause)}`,
  ).join('\n');

/** Items that differ only in whom they are about share one text. */
function merged<Item>(
  items: readonly Item[],
  nameOf: (item: Item) => string,
  textOf: (item: Item, names: string) => string,
): string[] {
  const texts = items.map((item) => {
    const names = items.filter((other) => textOf(other, '') === textOf(item, '')).map(nameOf);
    return textOf(item, names.join(', ').replace(/, (?!.*,)/, ' and '));
  });
  return [...new Set(texts)];
}
