// The facts of a $ZSOCKET TLS string, for people.

import type { TlsExplanation } from '../../index.js';
import { visible } from '../output.js';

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
