/** What a read or write moved, or undefined if it would have had to wait. `failure` gives the error to throw. */
export function attempt(call: () => number, failure: (error: NodeJS.ErrnoException) => Error): number | undefined {
  try {
    return call();
  } catch (thrown) {
    const error = thrown as NodeJS.ErrnoException;
    if (error.code === 'EAGAIN' || error.code === 'EINTR') return undefined;
    throw failure(error);
  }
}
