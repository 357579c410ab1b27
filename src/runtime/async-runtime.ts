import type { MnemonicValue } from '../devices/device.js';
import type { Executor } from './executor.js';
import type * as Api from './types.js';

/**
 * The operations of a `Runtime` that can wait, as promises. Each does what its blocking form does, and takes an
 * AbortSignal too. An aborted READ loses nothing; an aborted WRITE may have sent a part.
 */
export class AsyncRuntime {
  readonly #executor: Executor;

  /** @internal */
  constructor(executor: Executor) {
    this.#executor = executor;
  }

  open(
    name: string,
    parameters: Api.OpenParameters | Api.ParameterList = [],
    options: Api.OpenOptions & Api.Abortable = {},
  ): Promise<boolean> {
    return this.#executor.runOnLoop(options, 'changed', (m) => m.open(name, parameters, options));
  }

  use(
    name: string,
    parameters: Api.UseParameters | Api.ParameterList = [],
    options: Api.Abortable = {},
  ): Promise<void> {
    return this.#executor.runOnLoop(options, 'changed', (m) => m.use(name, parameters));
  }

  read(options: Api.ReadOptions & Api.Abortable = {}): Promise<string> {
    return this.#executor.runOnLoop(options, 'kept', (m) => m.read(options));
  }

  readCharacter(options: Api.Timed & Api.Abortable = {}): Promise<number> {
    return this.#executor.runOnLoop(options, 'kept', (m) => m.readCharacter(options));
  }

  write(data: Api.WriteItem | readonly Api.WriteItem[], options: Api.Abortable = {}): Promise<void> {
    return this.#executor.runOnLoop(options, 'kept', (m) => m.write(data));
  }

  wait(options: Api.WaitOptions & Api.Abortable = {}): Promise<boolean> {
    return this.#executor.runOnLoop(options, 'kept', (m) => m.wait(options));
  }

  pass(handles: readonly string[], options: Api.PassOptions & Api.Abortable = {}): Promise<boolean> {
    return this.#executor.runOnLoop(options, 'changed', (m) => m.pass(handles, options));
  }

  accept(options: Api.AcceptOptions & Api.Abortable = {}): Promise<string[] | undefined> {
    return this.#executor.runOnLoop(options, 'changed', (m) => m.accept(options));
  }

  tls(action: Api.TlsAction, options: Api.TlsOptions & Api.Abortable = {}): Promise<boolean> {
    return this.#executor.runOnLoop(options, 'kept', (m) => m.tls(action, options));
  }

  control(
    name: string,
    values: readonly Api.MnemonicArgument[] = [],
    options: Api.Abortable = {},
  ): Promise<MnemonicValue> {
    return this.#executor.runOnLoop(options, 'changed', (m) => m.control(name, values));
  }

  hang(seconds: Api.Numeric, options: Api.Abortable = {}): Promise<void> {
    return this.#executor.runOnLoop(options, 'kept', (m) => m.hang(seconds));
  }
}
