// The checker's findings, as a compiler prints them or as JSON.

import type { Finding } from '../index.js';
import { print, visible } from './output.js';

const SHOWN_BEFORE = 80;
const SHOWN_AFTER = 120;

export function printFindings(file: string, findings: readonly Finding[], asJson: boolean): void {
  if (asJson) {
    const fields = ['findings', 'severity', 'rule', 'file', 'line', 'column', 'message', 'hint'];
    // JSON escapes the controls below 20 itself.
    return print(
      JSON.stringify({ findings }, fields).replace(
        /[\x7f-\x9f]/g,
        (control) => `\\u00${control.charCodeAt(0).toString(16)}`,
      ),
    );
  }
  const counts = ['error', 'warning', 'note'].map((severity) => {
    const count = findings.filter((finding) => finding.severity === severity).length;
    return `${count} ${severity}${count === 1 ? '' : 's'}`;
  });
  print([...findings.map(format), `${visible(file)}: ${counts.join(', ')}`].join('\n'));
}

function format({ severity, rule, file, line, column, message, hint, source }: Finding): string {
  // A mistaken key may hold a password.
  const safe = source.replace(/((?:pass|pwd|secret)[-\w]*\s*[:=]\s*)(?:"[^"]*"?|[^\s;]+)/gi, '$1"..."');
  const before = visible(safe.slice(Math.max(column - 1 - SHOWN_BEFORE, 0), column - 1));
  const gutter = ' '.repeat(String(line).length);
  const excerpt = [
    ` ${line} | ${before}${visible(safe.slice(column - 1, column + SHOWN_AFTER))}`,
    ` ${gutter} | ${before.replace(/[^\t]/gu, ' ')}^`,
  ];
  const heading = visible(`${file}:${line}:${column}: ${severity}: ${message} [${rule}]`);
  return [heading, ...(source === '' ? [] : excerpt), ` ${gutter} = ${visible(hint)}`, ''].join('\n');
}
