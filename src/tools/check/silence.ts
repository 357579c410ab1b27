// The comment "zsocket-ignore RULE[,RULE]", which silences rules on its own line or, if it stands alone, on the next.

import { decodeUtf8, nearest } from '../../common/text.js';
import { lineOf, type ConfigText } from '../../tls/config-file.js';
import { commentsIn } from './comments.js';
import { finding, type Finding } from './findings.js';
import { isRule, RULE_NAMES } from './rules.js';

/** A reason may follow the rules. */
const DIRECTIVE = /^[#/*\s]+zsocket-ignore(?![-\w]):?\s*(\w[-\w]*(?:\s*,\s*\w[-\w]*)*)?/;
const MAX_MISTAKES = 100;

/** The findings that no comment of this file silences, and one for each mistake in such a comment. */
export function applyComments(file: ConfigText, findings: readonly Finding[]): Finding[] {
  const silenced = new Map<number, Set<string>>();
  const mistakes: Finding[] = [];
  for (const { text: comment, offset } of file.bytes.includes('zsocket-ignore') ? commentsIn(file) : []) {
    const directive = DIRECTIVE.exec(comment);
    if (!directive) continue;
    const names = directive[1]?.split(/\s*,\s*/) ?? [''];
    for (const name of names) {
      if (isRule(name) || mistakes.length === MAX_MISTAKES) continue;
      const [message, hint] = name
        ? [`${name} is not a rule, so it silences nothing`, `did you mean ${nearest(name, RULE_NAMES)}?`]
        : ['this comment names no rule, so it silences nothing', 'write zsocket-ignore RULE'];
      mistakes.push(finding('unknown-rule', { file, offset }, message, hint));
    }
    const [line, end] = [lineOf({ file, offset }), offset + comment.length];
    const target = standsAlone(file.bytes, offset, end) ? lineOf({ file, offset: end }) + 1 : line;
    // Comments that stand one above the other add up.
    const rules = silenced.get(target) ?? silenced.get(line) ?? new Set();
    for (const name of names) rules.add(name);
    silenced.set(target, rules);
  }
  const path = decodeUtf8(file.path);
  return [...findings, ...mistakes].filter((one) => one.file !== path || !silenced.get(one.line)?.has(one.rule));
}

function standsAlone(bytes: string, start: number, end: number): boolean {
  const [before, after] = [/(?<=(?:^|\n)[ \t]*)/y, /[ \t\r]*(?:\n|$)/y];
  [before.lastIndex, after.lastIndex] = [start, end];
  return before.test(bytes) && after.test(bytes);
}
