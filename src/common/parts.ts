// Parts of strings that do not keep the whole alive.
//
// V8 cuts a part without copying: the part points into the whole, which lives as long as the part does. So a program
// that keeps a line of each block that it reads would keep every block. Here lengths fall into classes, each four times
// as long as the one before, and a part is copied when it is of a lower class than its whole. So even a part of a part
// keeps at most four times its own length, and a loop that eats a string from one end copies it only once.

/** The end of the lowest class: any part may keep this many bytes alive. A copy costs several times as much as a cut. */
const SHARED_LENGTH = 512;

/** V8 copies a shorter part by itself. */
const SHORTEST_SLICE = 13;

/** It falls as the length grows. */
const classOf = (length: number): number => (Math.clz32((length - 1) | (SHARED_LENGTH - 1)) + 1) >> 1;

/** A string that was made of parts of `whole`, or a copy of it. */
export function apartFrom(whole: string, part: string): string {
  if (whole.length <= SHARED_LENGTH || part.length < SHORTEST_SLICE) return part;
  // To cut a concatenation, V8 first copies it into one string.
  return classOf(part.length) > classOf(whole.length) ? ` ${part}`.slice(1) : part;
}

/** `slice`, for a part that may be kept. */
export const partOf = (whole: string, start: number, end = whole.length): string =>
  apartFrom(whole, whole.slice(start, end));
