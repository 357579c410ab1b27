// The public API. Each name is listed, so that nothing joins it by accident.

export { MError, type ErrorCode } from './errors.js';
export { Runtime } from './runtime/runtime.js';
export type { AsyncRuntime } from './runtime/async-runtime.js';
export type { SocketTarget } from './runtime/descriptors.js';
export type { DeviceDescription, KernelValue, SocketDescription } from './runtime/keywords.js';
export type {
  Abortable,
  AcceptOptions,
  BlockOption,
  Chset,
  CloseParameters,
  MnemonicArgument,
  OpenOptions,
  OpenParameters,
  ParameterList,
  PassOptions,
  ReadOptions,
  RuntimeOptions,
  Timed,
  TlsAction,
  TlsOptions,
  UseParameters,
  WaitOptions,
  WriteItem,
} from './runtime/types.js';
export { Format } from './devices/device.js';
export type { DialectName } from './dialect/columns.js';
export type { Hazard } from './dialect/hazards.js';
export type { Environment } from './common/environment.js';

// Socket options.
export { formatSocketOption, getSocketOption, setSocketOption } from './runtime/socket-options.js';
export type {
  ReadableSocketOption,
  SocketOptionInput,
  SocketOptionValue,
  WritableSocketOption,
} from './runtime/socket-options.js';
export type { SocketOptionName } from './os/option-table.js';
export type { SctpQuery } from './os/options.js';

// Other processes.
export { inspectSockets, type InspectedSocket } from './tools/inspect.js';

// TLS configurations.
export { checkTlsConfig } from './tools/check/check.js';
export type { CheckOptions } from './tools/check/arguments.js';
export type { Fix } from './tools/check/fix.js';
export type { Finding } from './tools/check/findings.js';
export { showTlsConfig, type EffectiveConfig, type EffectiveSetting, type ShowOptions } from './tools/show.js';
export { maskPassword } from './tls/password.js';
export { initTlsFolder, type CertificateFiles, type Pki } from './tools/pki.js';
export { explainTls, type TlsExplanation, type TlsStatus } from './tls/status.js';
export { tryTlsConfig, type TlsTrial, type TlsTrialOptions } from './tools/trial/trial.js';
export type { TlsTrialSide } from './tools/trial/side.js';
export { explainTlsFailure, type TlsFault } from './tools/explain/explain.js';

// For hosts that bring devices and interrupts of their own.
export {
  DeviceStatus,
  type Device,
  type Mnemonic,
  type MnemonicValue,
  type ReadRequest,
  type ReadResult,
} from './devices/device.js';
export type { DeviceParameter, ParameterName } from './devices/parameters.js';
export { readable, writable, type Outcome, type Steps, type Wait } from './devices/steps.js';
export { StandardDevice } from './runtime/standard-device.js';
export { errorOfNumber } from './runtime/error-numbers.js';
export type {
  Interrupts,
  OpenRequest,
  ParameterDefinition,
  PrincipalSide,
  SocketInTransit,
  TraceEvent,
} from './runtime/types.js';
export { SignalWatch } from './os/signals.js';
