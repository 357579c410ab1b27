// Mends the findings that have one right answer, and leaves every other byte alone.

import { replaceFile } from '../../common/files.js';
import { decodeUtf8, encodeUtf8, toBuffer } from '../../common/text.js';
import { finding, type Finding } from './findings.js';
import { checkLineEnds } from './line-ends.js';
import type { Rule } from './rules.js';
import { decodeConfigText, readSmallFile, Unreadable } from '../../tls/config-file.js';

/** A change that was made to a file. */
export interface Fix {
  /** The rule of the finding that it mends. */
  readonly rule: Rule;
  readonly file: string;
  readonly line: number;
  readonly message: string;
  /** Whether GT.M now applies a setting that it used to ignore. The message says so too. */
  readonly bringsIntoForce: boolean;
}

interface Edit {
  readonly text: string;
  readonly message: string;
}

/** Undefined if this finding has no one answer after all. */
type Mender = (text: string, found: Finding) => Edit | undefined;

const CURLY_QUOTED = /(?:\xe2\x80[\x98\x99\x9c-\x9e]|")([^\n"]*?)(?:\xe2\x80[\x98\x99\x9c\x9d]|")/y;
/** Between these an apostrophe is only an apostrophe. */
const DOUBLE_QUOTED = /(?:\xe2\x80[\x9c-\x9e]|")([^\n"]*?)(?:\xe2\x80[\x9c\x9d]|")/y;
const NAME = /[A-Za-z*][-\w*]*/y;
const STILL_IGNORED: readonly Rule[] = ['wrong-type', 'wrong-scope', 'zsocket-only', 'replication-only'];

/** In the order in which they are tried: the places of the later findings mean nothing until the first two are done. */
const MENDERS: Partial<Record<Rule, Mender>> = {
  encoding(text) {
    const { bytes } = decodeConfigText('', text, () => undefined);
    if (text.startsWith('\xef\xbb\xbf')) return { text: bytes, message: 'removed the byte order mark' };
    const isWhole = text.length % 2 === 0 && !bytes.includes(encodeUtf8('\ufffd'));
    return isWhole ? { text: bytes, message: 'changed UTF-16 to UTF-8' } : undefined;
  },
  'line-ends': (text) => ({ text: text.replace(/\r(?!\r*\n)/g, '\n'), message: 'changed the line ends from CR to LF' }),
  'smart-quotes': (text, found) =>
    [DOUBLE_QUOTED, CURLY_QUOTED]
      .map((pattern) =>
        replaceAt(text, found, pattern, ([, inner = '']) =>
          inner.endsWith('\\')
            ? undefined
            : { text: `"${inner}"`, message: 'changed typographic quotes to plain ones' },
        ),
      )
      .find(Boolean),
  'no-tls-group': (text, found) => rename(text, found, (name) => (name.toLowerCase() === 'tls' ? 'tls' : undefined)),
  'unknown-key': (text, found) => rename(text, found, () => found.replacement),
  'final-comment': (text) => ({
    text: text + (text.includes('\r\n') && !text.endsWith('\r') ? '\r\n' : '\n'),
    message: 'added a final line end',
  }),
};

/** Mends the file, but not those that it includes. Returns the findings that are left. */
export function fixFile(file: string, check: (text?: Uint8Array) => Finding[], onFix?: (fix: Fix) => void): Finding[] {
  let text: string;
  try {
    text = readSmallFile(encodeUtf8(file));
  } catch (error) {
    if (error instanceof Unreadable) return check();
    throw error;
  }
  const fixes: Fix[] = [];
  let findings = check(toBuffer(text));
  for (let next; (next = firstEdit(text, findings, file));) {
    const [found, edit] = next;
    text = edit.text;
    findings = check(toBuffer(text));
    fixes.push(describe(found, edit, findings));
  }
  if (fixes.length === 0) return findings;
  try {
    replaceFile(file, toBuffer(text));
  } catch (error) {
    const start = { file: { path: encodeUtf8(file), bytes: '' }, offset: 0 };
    const message = `cannot write the fixes, so the file is unchanged: ${(error as Error).message}`;
    return [finding('unwritable', start, message, 'check the permissions of the file and its folder'), ...check()];
  }
  for (const fix of fixes) onFix?.(fix);
  return findings;
}

function firstEdit(text: string, findings: readonly Finding[], file: string): [Finding, Edit] | undefined {
  for (const [rule, mend] of Object.entries(MENDERS)) {
    if (rule !== 'encoding' && rule !== 'line-ends' && !isAsChecked(text)) return undefined;
    for (const found of findings.filter((one) => one.rule === rule && one.file === file)) {
      const edit = mend(text, found);
      if (edit && edit.text !== text) return [found, edit];
      if (rule === 'encoding') return undefined;
    }
  }
  return undefined;
}

/** False while its encoding or its line ends are unmended, as when their rules are ignored. */
function isAsChecked(text: string): boolean {
  const decoded = decodeConfigText('', text, () => undefined);
  return decoded.bytes === text && checkLineEnds(decoded).file === decoded;
}

function describe({ rule, file, line, column, source }: Finding, { message }: Edit, left: readonly Finding[]): Fix {
  const isIgnored = left.some((one) => STILL_IGNORED.includes(one.rule) && one.line === line && one.column === column);
  // To GT.M a comment runs on over a CR.
  const hidSettings = rule === 'line-ends' && /(?:#|\/\/).*\r./.test(source);
  const bringsIntoForce = hidSettings || rule === 'no-tls-group' || (rule === 'unknown-key' && !isIgnored);
  const what = rule === 'unknown-key' ? 'this setting' : 'the settings that GT.M did not see';
  return {
    rule,
    file,
    line,
    bringsIntoForce,
    message: bringsIntoForce ? `${message}, which brings ${what} into force` : message,
  };
}

function rename(text: string, found: Finding, rightName: (name: string) => string | undefined): Edit | undefined {
  return replaceAt(text, found, NAME, ([name]) => {
    const right = rightName(name);
    return right === undefined ? undefined : { text: right, message: `renamed ${name} to ${right}` };
  });
}

function replaceAt(
  text: string,
  { line, column }: Finding,
  pattern: RegExp,
  replace: (match: RegExpExecArray) => Edit | undefined,
): Edit | undefined {
  const at = offsetOf(text, line, column);
  pattern.lastIndex = at;
  const match = pattern.exec(text);
  const edit = match && replace(match);
  return edit ? { ...edit, text: text.slice(0, at) + edit.text + text.slice(at + match[0].length) } : undefined;
}

/** A column counts characters, and a line may hold bytes that are none. */
function offsetOf(text: string, line: number, column: number): number {
  let start = 0;
  for (let count = 1; count < line; count++) start = text.indexOf('\n', start) + 1;
  let at = start + column - 1;
  while (at < text.length && decodeUtf8(text.slice(start, at + 1)).length < column) at++;
  return at;
}
