// How wide text is on a screen. As in GT.M, what is not printable takes no room, nor does what joins the character before.

import { eastAsianWidth } from 'get-east-asian-width';

const SOFT_HYPHEN = 0xad;

function columnsOfCharacter(character: string): number {
  const code = character.codePointAt(0)!;
  if ((code >= 0x20 && code < 0x7f) || code === SOFT_HYPHEN) return 1;
  // The two ranges are the vowels and the final consonants of Hangul.
  return /[\p{C}\p{Mn}\p{Me}\p{Zl}\p{Zp}\u1160-\u11ff\ud7b0-\ud7ff]/u.test(character) ? 0 : eastAsianWidth(code);
}

/** Of decoded text. */
export function columnsOf(text: string): number {
  let columns = 0;
  for (const character of text) columns += columnsOfCharacter(character);
  return columns;
}
