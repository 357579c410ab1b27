// The devices of one process by name, with $IO and $PRINCIPAL.

import { SteadyMap } from '../common/steady-map.js';
import type { SocketContext } from '../devices/context.js';
import type { Device } from '../devices/device.js';
import type { DeviceParameter } from '../devices/parameters.js';
import { SocketDevice } from '../devices/socket-device.js';
import { MError } from '../errors.js';

export const PRINCIPAL_NAME = '0';
export const POOL_NAME = 'YGTMSOCKETPOOL';
const PRINCIPAL_ALIASES = [PRINCIPAL_NAME, '', '&'];
const MAX_NAME_LENGTH = 255;
const INPUT_SUFFIX = '< /';
const OUTPUT_SUFFIX = '> /';

/** Which side of a device a name or an operation concerns. */
export type Side = 'input' | 'output' | 'both';

export class Entry {
  isOpen = true;
  /** Set while an interrupt handler runs in the middle of an operation on it. */
  isInterrupted = false;
  /** Counts CLOSEs, so that an interrupted operation can tell that its sockets may be gone. */
  closes = 0;
  readonly #exceptions = { input: '', output: '' };

  /** Only $PRINCIPAL can have two sides. Then $X and $Y are the output's, and the other variables the input's. */
  constructor(
    readonly name: string,
    readonly input: Device,
    readonly output: Device = input,
  ) {}

  get sides(): Device[] {
    return this.input === this.output ? [this.input] : [this.input, this.output];
  }

  exceptionOf(side: Side): string {
    return this.#exceptions[side === 'output' ? side : 'input'];
  }

  setException(code: string, side: Side): void {
    for (const each of side === 'both' || this.input === this.output ? (['input', 'output'] as const) : [side]) {
      const device = this[each];
      this.#exceptions[each] = code;
      if (device instanceof SocketDevice) device.hasException = code !== '';
    }
  }
}

export class DeviceTable {
  io: Entry;
  readonly zpin: string;
  readonly zpout: string;
  readonly #entries = new SteadyMap<string, Entry>();
  readonly #context: SocketContext;
  #lastFound: Entry;

  constructor(
    readonly principal: Entry,
    context: SocketContext,
  ) {
    const isSplit = principal.input !== principal.output;
    this.io = this.#lastFound = principal;
    this.zpin = principal.name + (isSplit ? INPUT_SUFFIX : '');
    this.zpout = principal.name + (isSplit ? OUTPUT_SUFFIX : '');
    this.#entries.set(principal.name, principal);
    this.#context = context;
  }

  /** Also finds a device that was closed and not destroyed. */
  find(name: string): Entry | undefined {
    if (this.#lastFound.name === name) return this.#lastFound;
    const entry = this.#entries.get(name);
    if (entry) return (this.#lastFound = entry);
    if (PRINCIPAL_ALIASES.includes(name) || name === this.zpin || name === this.zpout) return this.principal;
    const { pool } = this.#context;
    return name === POOL_NAME && pool ? this.add(new Entry(name, pool)) : undefined;
  }

  get(name: string): Entry {
    const entry = this.find(name);
    if (entry?.isOpen) return entry;
    checkNameLength(name);
    throw new MError('IONOTOPEN').withHint(`device "${name}"`);
  }

  /** The side of an entry that a name stands for: $ZPIN and $ZPOUT each name one. */
  sideNamed(entry: Entry, name: string): Side {
    if (name === entry.name || PRINCIPAL_ALIASES.includes(name)) return 'both';
    return name === this.zpin ? 'input' : 'output';
  }

  sidesNamed(entry: Entry, name: string): Device[] {
    const side = this.sideNamed(entry, name);
    return side === 'both' ? entry.sides : [entry[side]];
  }

  add(entry: Entry): Entry {
    this.#entries.set(entry.name, entry);
    return (this.#lastFound = entry);
  }

  forget(entry: Entry): void {
    this.#entries.delete(entry.name);
    this.#lastFound = this.principal;
  }

  all(): Entry[] {
    this.find(POOL_NAME);
    return this.#entries.values();
  }

  /** $VIEW("DEVICE"). ZSHOW starts with the type, except that of the null device. */
  stateOf(name: string): string {
    const entry = this.find(name);
    if (!entry) return '';
    const type = /^(?:FIFO|PIPE|RMS|SOCKET|TERMINAL)/.exec(this.sidesNamed(entry, name)[0]!.show?.()[0] ?? '');
    return `${type?.[0] ?? 'NULL'}:${entry.isOpen ? 'OPEN' : 'CLOSED'}`;
  }

  /** ZSHOW "D" */
  show(): string[] {
    return this.all()
      .filter((entry) => !entry.input.isUnlisted)
      .sort((a, b) => (a.name < b.name ? -1 : 1))
      .flatMap((entry) => (entry.isOpen ? showEntry(entry) : `${entry.name} CLOSED `));
  }
}

export function checkNameLength(name: string): void {
  if (name.length > MAX_NAME_LENGTH) throw new MError('INVSTRLEN', name.length, MAX_NAME_LENGTH);
}

export function socketDeviceOf(device: Device): SocketDevice {
  if (device instanceof SocketDevice) return device;
  throw new MError('ZSOCKETNOTSOCK');
}

export function exceptionIn(parameters: readonly DeviceParameter[]): string | undefined {
  return parameters.findLast(({ name }) => name === 'EXCEPTION')?.text;
}

function showEntry(entry: Entry): string[] {
  const { name, sides, isInterrupted } = entry;
  return sides.flatMap((side, index) => {
    const [first = '', ...more] = side.show?.() ?? [];
    const isSocket = side instanceof SocketDevice;
    const label = index === 0 ? name : `${name}-out`;
    const heading = `${label} OPEN ${first}${isSocket && isInterrupted ? 'ZINTERRUPT ' : ''}`;
    const exception = entry.exceptionOf(index === 0 ? 'input' : 'output');
    const handler = exception === '' ? '' : `EXCE="${exception}"`;
    if (more.length === 0 && !isSocket) return heading + handler;
    return handler === '' ? [heading, ...more] : [heading, ...more, handler];
  });
}
