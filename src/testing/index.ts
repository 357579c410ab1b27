// zsocket/testing: helpers for tests.

export { connectedPair, type ConnectedPair, type PairOptions } from './pair.js';
export { temporaryPki, type CertificateOptions, type PkiOptions, type TemporaryPki } from './pki.js';
export { faultyProxy, type FaultyProxy, type ProxyFaults, type ProxyOptions } from './proxy.js';
export { fakePeer, type FakePeer, type PeerOptions, type PeerScript } from './peer.js';
export type { Faults } from './faults.js';
export { runM, runRoutine, type RunOptions, type RunResult } from './run.js';

export { createSandbox, type Sandbox, type ShellOptions, type StartOptions } from './sandbox.js';
export type { ReadOptions } from './bytes.js';
export type { Path } from './checks.js';
export type { Exit } from './child.js';
export type { Connection } from './connection.js';
export type { SandboxHazard } from './evidence.js';
export type { MProcess } from './m-process.js';
export type { SandboxError } from './post-mortem.js';
export type { ConnectOptions, StartedProcess } from './running.js';
export type { SandboxOptions } from './settings.js';
export type { Shell } from './shell.js';
export type { Transcript } from './transcript.js';
export type { GlobalTree, MValue } from './tree.js';
export type { Limits } from './waiting.js';
