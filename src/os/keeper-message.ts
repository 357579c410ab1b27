// What linger.ts and its keeper agree on. Each message on their channel comes with one descriptor.

/** The keeper's name, as `ps` shows it. */
export const KEEPER_NAME = 'zsocket-keeper';

/** More than the few TLS records that a stream holds back. */
export const LONGEST_MESSAGE = 262_144;

export interface Closing {
  /** The bytes that did not fit in the send buffer. */
  rest: string;
  mayBeShared: boolean;
}

export const describeClosing = ({ rest, mayBeShared }: Closing): string => (mayBeShared ? 'S' : '-') + rest;
export const parseClosing = (message: string): Closing => ({ rest: message.slice(1), mayBeShared: message[0] === 'S' });
