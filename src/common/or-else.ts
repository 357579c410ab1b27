/** The result of a call, or the fallback if it throws. */
export function orElse<Result>(fallback: Result, call: () => Result): Result {
  try {
    return call();
  } catch {
    return fallback;
  }
}
