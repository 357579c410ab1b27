// A process that has waited may find that others have changed its files meanwhile. This says when to look.

const listeners: (() => void)[] = [];

/** The listener must not throw. */
export const afterEachWait = (listener: () => void): void => void listeners.push(listener);

export function noteWait(): void {
  for (const listener of listeners) listener();
}
