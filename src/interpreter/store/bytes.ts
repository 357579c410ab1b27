// Copies between strings of bytes and buffers. `write` and `toString` call these methods too, but first check their
// arguments at length.

interface Latin1 {
  latin1Write(text: string, offset: number, length: number): number;
  latin1Slice(start: number, end: number): string;
}

/** Up to this length, a loop is quicker than a call out of JavaScript. */
const SHORT = 40;

/** Returns the length. */
export function putBytes(buffer: Buffer, offset: number, text: string): number {
  const { length } = text;
  if (length > SHORT) return (buffer as Buffer & Latin1).latin1Write(text, offset, length);
  for (let at = 0; at < length; at++) buffer[offset + at] = text.charCodeAt(at);
  return length;
}

export const getBytes = (buffer: Buffer, start: number, end: number): string =>
  (buffer as Buffer & Latin1).latin1Slice(start, end);

/** Returns the length. */
export function copyBytes(source: Buffer, start: number, end: number, target: Buffer, offset: number): number {
  const length = end - start;
  if (length > SHORT) return source.copy(target, offset, start, end);
  for (let at = 0; at < length; at++) target[offset + at] = source[start + at]!;
  return length;
}
