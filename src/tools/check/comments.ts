// The comments of a file, which can be found even if it does not parse.

import type { ConfigText } from '../../tls/config-file.js';

/** Strings are matched too, so that a "#" in one starts no comment. */
const STRING_OR_COMMENT = /"[^"\\]*(?:\\[^][^"\\]*)*"?|(?:#|\/\/)[^\n]*|\/\*[^]*?(?:\*\/|$)/g;

export function commentsIn({ bytes }: ConfigText): { text: string; offset: number }[] {
  const matches = Array.from(bytes.matchAll(STRING_OR_COMMENT), (match) => ({ text: match[0], offset: match.index }));
  return matches.filter(({ text }) => !text.startsWith('"'));
}
