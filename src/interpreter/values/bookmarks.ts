// A bound on the long strings that bookmarks keep alive. Each $PIECE or $EXTRACT in a program remembers its place in the
// last string that it saw, and a program can have thousands of them.

export interface Bookmark {
  /** Lets go of its string. */
  forget(): void;
}

/** Shorter strings are not counted. */
const LONG = 2048;
const CAPACITY = 16 << 20;

const lengths = new Map<Bookmark, number>();
let total = 0;

/** Call this before a bookmark moves to another string. If there are too many by now, all forget theirs. */
export function admit(bookmark: Bookmark, { length }: string): void {
  if (length < LONG) return;
  total += length - (lengths.get(bookmark) ?? 0);
  if (total > CAPACITY) {
    for (const other of lengths.keys()) other.forget();
    lengths.clear();
    total = length;
  }
  lengths.set(bookmark, length);
}
