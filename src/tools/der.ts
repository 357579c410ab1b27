// Writes ASN.1 in DER, as far as certificates need it. Each function gives one whole value: tag, length and content.

export const BOOLEAN = 0x01;
export const INTEGER = 0x02;
export const BIT_STRING = 0x03;
export const OCTET_STRING = 0x04;
export const NULL = 0x05;
export const PRINTABLE_STRING = 0x13;
export const SET = 0x31;
/** Added to the number of a field, as in [3]. The first wraps whole values, and the second stands for a value's own tag. */
export const [EXPLICIT, IMPLICIT] = [0xa0, 0x80];
const [OBJECT_IDENTIFIER, UTC_TIME, GENERALIZED_TIME, SEQUENCE] = [0x06, 0x17, 0x18, 0x30];

/** Big-endian, in as few bytes as it takes. */
export function bytesOf(number: number | bigint): Buffer {
  const hex = number.toString(16);
  return Buffer.from(hex.length % 2 === 0 ? hex : `0${hex}`, 'hex');
}

export function tagged(tag: number, ...parts: (Uint8Array | readonly number[])[]): Buffer {
  const content = Buffer.concat(parts.map((part) => Buffer.from(part)));
  const length = bytesOf(content.length);
  const head = content.length < 0x80 ? [tag] : [tag, 0x80 + length.length];
  return Buffer.concat([Buffer.from(head), length, content]);
}

export const sequence = (...items: Buffer[]): Buffer => tagged(SEQUENCE, ...items);

export function identifier(dotted: string): Buffer {
  const [first = 0, second = 0, ...rest] = dotted.split('.').map(Number);
  const base128 = (arc: number, more = 0): number[] => [
    ...(arc > 0x7f ? base128(arc >> 7, 0x80) : []),
    (arc & 0x7f) | more,
  ];
  return tagged(OBJECT_IDENTIFIER, ...[first * 40 + second, ...rest].map((arc) => base128(arc)));
}

/** RFC 5280 has years of two digits until 2049. */
export function time(date: Date): Buffer {
  const text = Buffer.from(date.toISOString().replace(/[-T:]|\.\d+/g, ''));
  return date.getUTCFullYear() < 2050 ? tagged(UTC_TIME, text.subarray(2)) : tagged(GENERALIZED_TIME, text);
}
