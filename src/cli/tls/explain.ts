// zsocket tls explain

import { explainTls } from '../../index.js';
import type { Command } from '../command.js';
import { columns, print } from '../output.js';
import { explanationRows } from './explanation.js';

export const explain: Command = {
  summary: 'decode a $ZSOCKET TLS string',
  operands: "'STRING'",
  run: ({ operands: [status = ''] }) => explainStatus(status),
};

function explainStatus(status: string): number {
  const rows = explanationRows(explainTls(status));
  print(rows.length > 0 ? columns(rows) : 'The socket does not use TLS.');
  return 0;
}
