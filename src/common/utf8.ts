// UTF-8 in strings of bytes, with GT.M's idea of a valid character.

const SMALLEST_CODE_OF_SIZE = [0, 0, 0x80, 0x800, 0x10000];

/** A string, or what can stand for one. */
export type Bytes = Pick<string, 'length' | 'charCodeAt'>;

/** The size of the character at `at`: 0 if it is cut short, and negative if that many bytes are malformed. */
export function utf8Size(bytes: Bytes, at: number): number {
  const lead = bytes.charCodeAt(at);
  if (lead < 0x80) return 1;
  if (lead < 0xc2 || lead > 0xf4) return -1;
  const size = lead < 0xe0 ? 2 : lead < 0xf0 ? 3 : 4;
  let code = lead & (0xff >> (size + 1));
  for (let next = 1; next < size; next++) {
    if (at + next >= bytes.length) return 0;
    const byte = bytes.charCodeAt(at + next);
    if ((byte & 0xc0) !== 0x80) return -next;
    code = (code << 6) | (byte & 0x3f);
  }
  return code >= SMALLEST_CODE_OF_SIZE[size]! && isCharacterCode(code) ? size : -size;
}

/** GT.M refuses surrogates and Unicode's noncharacters. */
export function isCharacterCode(code: number): boolean {
  const isSurrogate = code >= 0xd800 && code <= 0xdfff;
  const isNoncharacter = (code >= 0xfdd0 && code <= 0xfdef) || (code & 0xfffe) === 0xfffe;
  return code >= 0 && code <= 0x10ffff && !isSurrogate && !isNoncharacter;
}

export const withoutBom = (bytes: string): string => bytes.replace(/^\xef\xbb\xbf/, '');
