// zsocket/testing: helpers for tests.

export { connectedPair, type ConnectedPair, type PairOptions } from './pair.js';
export { temporaryPki, type TemporaryPki } from './pki.js';
export { runM, runRoutine, type RunOptions, type RunResult } from './run.js';
