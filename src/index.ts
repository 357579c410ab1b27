// The public API.

export { MError, type ErrorCode } from './errors.js';
export { Runtime } from './runtime/runtime.js';
export type { AsyncRuntime } from './runtime/async-runtime.js';
export type { SocketTarget } from './runtime/descriptors.js';
export type { DeviceDescription, KernelValue, SocketDescription } from './runtime/keywords.js';
export type * from './runtime/options.js';

// Socket options.
export { formatSocketOption, getSocketOption, setSocketOption } from './runtime/socket-options.js';
export type * from './runtime/socket-options.js';
export type { SctpQuery } from './os/options.js';

// TLS configurations.
export { checkTlsConfig } from './tls/check/check.js';
export type { Finding } from './tls/check/inspection.js';
export { showTlsConfig, type EffectiveConfig, type EffectiveSetting } from './tls/effective.js';
export { maskPassword } from './tls/password.js';
export { initTlsFolder, type Pki } from './tls/pki.js';
export { explainTls, type TlsExplanation, type TlsStatus } from './tls/status.js';
export { tryTlsConfig, type TlsTrial } from './runtime/tls-trial.js';

// For hosts that bring devices and interrupts of their own.
export { DeviceStatus, Format, type Device, type ReadRequest, type ReadResult } from './devices/device.js';
export type { DeviceParameter } from './devices/parameters.js';
export { readable, writable, type Outcome, type Steps } from './devices/steps.js';
export { errorOfNumber } from './runtime/messages.js';
export { SignalWatch } from './os/signals.js';
