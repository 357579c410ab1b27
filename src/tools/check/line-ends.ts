// Lines that end in CR alone. To GT.M a CR is a blank: it ends no comment, and starts no line for an @include.

import type { ConfigText } from '../../tls/config-file.js';
import { commentsIn } from './comments.js';
import { finding, type Finding } from './findings.js';

const LONE_CR = /(?<!\r)\r+(?![\r\n])/g;

/** Gives a file whose lines mostly end so with LF in their place, so that the rest of it can be checked. */
export function checkLineEnds(original: ConfigText): { file: ConfigText; findings: Finding[] } {
  const { path, bytes } = original;
  const offset = bytes.search(LONE_CR);
  if (offset < 0) return { file: original, findings: [] };
  const hint = 'save the file with LF line ends';
  if (bytes.match(LONE_CR)!.length < bytes.split('\n').length) {
    const message = 'there is a CR alone here, which GT.M takes for a blank and not for a line end';
    return {
      file: original,
      findings: [{ ...finding('line-ends', { file: original, offset }, message, hint), severity: 'warning' }],
    };
  }
  const file = { path, bytes: bytes.replace(LONE_CR, (run) => '\n'.repeat(run.length)) };
  const runsOn = commentsIn(original).some(({ text }) => !text.startsWith('/*') && text.search(LONE_CR) >= 0);
  const harm = runsOn ? 'a comment swallows the lines after it' : /\r[ \t]*@include/.test(bytes) && 'an @include fails';
  const message = `the lines end in CR alone (a carriage return), which is no line end to GT.M, so ${harm || 'a # comment would swallow the rest'}`;
  return {
    file,
    findings: [{ ...finding('line-ends', { file, offset: 0 }, message, hint), severity: harm ? 'error' : 'warning' }],
  };
}
