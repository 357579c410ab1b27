// The facts of a $ZSOCKET TLS string and the faults behind an error, for people.

import type { TlsExplanation, TlsFault } from '../../index.js';
import { columns, visible } from '../output.js';

const LABELS: Readonly<Record<string, string>> = {
  id: 'tlsid',
  options: 'ssl-options',
  verifyMode: 'verify-mode',
  secureRenegotiation: 'secure renegotiation',
  sessionId: 'session id',
  sessionExpires: 'session expires',
};

export function explanationRows(facts: TlsExplanation): string[][] {
  return Object.entries(facts).flatMap(([name, value]) => {
    const lines = Array.isArray(value)
      ? (value as string[])
      : [typeof value === 'boolean' ? (value ? 'yes' : 'no') : String(value)];
    return (lines.length > 0 ? lines : ['none']).map((line, index) => [
      index > 0 ? '' : (LABELS[name] ?? name),
      visible(line),
    ]);
  });
}

const SIDES: Readonly<Record<TlsFault['side'], string>> = {
  server: 'the server',
  client: 'the client',
  both: 'both: they disagree',
  this: 'this side, which gave the text',
  other: 'the other side',
};

export function describeFault({ side, key, cause, hint }: TlsFault): string {
  const rows = Object.entries({ side: SIDES[side], key, cause, hint });
  return columns(rows.flatMap(([label, text]) => (text === undefined ? [] : [[label, visible(text)]])));
}
