// Signals for code that blocks. Node runs its handlers on the event loop, which a blocked interpreter never turns,
// so a private libuv loop catches them instead, and its descriptor wakes whoever is in poll().

import { constants } from 'node:os';
import { koffi, native, prepared, requireNode, type Pointer } from './ffi.js';

const UV_SIGNAL = 16;
const UV_RUN_DEFAULT = 0;
const UV_RUN_NOWAIT = 2;

const uv = {
  loopNew: native<[], Pointer | null>('void *uv_loop_new()'),
  loopDelete: native<[loop: Pointer], void>('void uv_loop_delete(void *)'),
  backendFd: native<[loop: Pointer]>('int uv_backend_fd(void *)'),
  run: native<[loop: Pointer, mode: number]>('int uv_run(void *, int)'),
  handleSize: native<[type: number]>('size_t uv_handle_size(int)'),
  signalInit: native<[loop: Pointer, handle: Pointer]>('int uv_signal_init(void *, void *)'),
  signalStart: native<[handle: Pointer, callback: Pointer, signal: number]>('int uv_signal_start(void *, void *, int)'),
  close: native<[handle: Pointer, callback: null], void>('void uv_close(void *, void *)'),
};

const callbackType = prepared(() => koffi().pointer(koffi().proto('void', ['void *', 'int'])));

/**
 * Catches signals so that a blocking `Runtime` can be interrupted by them: see `RuntimeOptions.interrupts`.
 * While it is open the signals lose their usual effect, so SIGUSR1 does not start Node's inspector.
 */
export class SignalWatch {
  /** Readable while a signal waits to be taken. */
  readonly fd: number;
  #loop: Pointer | undefined;
  readonly #callback: Pointer;
  readonly #handles: Pointer[];
  #caught: NodeJS.Signals[] = [];

  constructor(signals: readonly NodeJS.Signals[]) {
    requireNode('Catching signals');
    const names = new Map(signals.map((name) => [signalNumber(name), name]));
    const loop = uv.loopNew();
    if (loop === null) throw new Error('Cannot watch signals: the process is out of descriptors or memory');
    const { register, alloc } = koffi();
    const onSignal = (_handle: Pointer, signal: number): void => void this.#caught.push(names.get(signal)!);
    this.#callback = register(onSignal, callbackType());
    this.#handles = [...names.keys()].map((signal) => {
      const handle = alloc('uint8_t', uv.handleSize(UV_SIGNAL)) as Pointer;
      uv.signalInit(loop, handle);
      uv.signalStart(handle, this.#callback, signal);
      return handle;
    });
    uv.run(loop, UV_RUN_NOWAIT); // The first turn puts libuv's signal pipe behind the descriptor.
    this.#loop = loop;
    this.fd = uv.backendFd(loop);
  }

  /** The signals that have arrived since the last call. */
  take(): NodeJS.Signals[] {
    if (this.#loop !== undefined) uv.run(this.#loop, UV_RUN_NOWAIT);
    return this.#caught.splice(0);
  }

  close(): void {
    if (this.#loop === undefined) return;
    for (const handle of this.#handles) uv.close(handle, null);
    uv.run(this.#loop, UV_RUN_DEFAULT);
    uv.loopDelete(this.#loop);
    this.#loop = undefined;
    for (const handle of this.#handles) koffi().free(handle);
    koffi().unregister(this.#callback);
  }
}

function signalNumber(name: NodeJS.Signals): number {
  if (!Object.hasOwn(constants.signals, name) || name === 'SIGKILL' || name === 'SIGSTOP') {
    throw new TypeError(`${name} is not a signal that can be caught`);
  }
  return constants.signals[name];
}
