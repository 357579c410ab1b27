// zsocket/testing: helpers for tests.

export { connectedPair, type ConnectedPair, type PairOptions } from './pair.js';
export { temporaryPki, type CertificateOptions, type PkiOptions, type TemporaryPki } from './pki.js';
export { faultyProxy, type FaultyProxy, type ProxyOptions } from './proxy.js';
export type { Faults } from './faults.js';
export { runM, runRoutine, type RunOptions, type RunResult } from './run.js';

export { createSandbox, type Sandbox, type StartOptions } from './sandbox.js';
export type { Path } from './checks.js';
export type { Exit } from './child.js';
export type { SandboxHazard } from './evidence.js';
export type { MValue } from './question.js';
export type { MProcess, StartedProcess } from './running.js';
export type { GlobalTree } from './tree.js';
export type { Limits } from './waiting.js';
export type { SandboxOptions } from './workplace.js';
