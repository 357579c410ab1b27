// zsocket tls try

import { tryTlsConfig } from '../../index.js';
import type { Command } from '../command.js';
import { print, visible } from '../output.js';

export const trial: Command = {
  summary: 'shake hands between two tlsids of a file, over loopback',
  operands: 'FILE SERVER_ID CLIENT_ID',
  run: ({ operands: [file = '', serverId = '', clientId = ''] }) => attempt(file, serverId, clientId),
};

async function attempt(file: string, serverId: string, clientId: string): Promise<number> {
  const { succeeded, server, client } = await tryTlsConfig(file, serverId, clientId);
  for (const [role, { status, failure }] of Object.entries({ server, client }))
    print(visible(`${role}: ${status ?? `failed: ${failure}`}`));
  return succeeded ? 0 : 1;
}
