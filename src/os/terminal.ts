// The modes of a terminal, from struct termios.

import { native } from './ffi.js';

const TERMIOS = { size: 60, inputFlags: 0, localFlags: 12, controls: 17 };
const [VERASE, VTIME, VMIN] = [2, 5, 6];
const [ICRNL, IXON, IXOFF] = [0x100, 0x400, 0x1000];
const [ICANON, ECHO] = [0x2, 0x8];
const [TCSANOW, TCIFLUSH, TIOCGWINSZ] = [0, 0, 0x5413];

const libc = {
  get: native<[fd: number, modes: Buffer]>('int tcgetattr(int, void *)'),
  set: native<[fd: number, when: number, modes: Buffer]>('int tcsetattr(int, int, const void *)'),
  name: native<[fd: number], string | null>('const char *ttyname(int)'),
  flush: native<[fd: number, queue: number]>('int tcflush(int, int)'),
  ioctl: native<[fd: number, request: number, size: Uint16Array]>('int ioctl(int, unsigned long, void *)'),
};

/** What is left out stays as it was found. */
export interface Modes {
  /** Each key arrives at once and unchanged, and is not echoed. */
  readonly raw?: boolean;
  readonly echoes?: boolean;
  /** Whether Ctrl-S and Ctrl-Q stop and start the output. */
  readonly pausesOutput?: boolean;
  /** Whether the system sends those when the input comes too fast. */
  readonly pausesInput?: boolean;
}

export const isTerminal = (fd: number): boolean => libc.get(fd, Buffer.alloc(TERMIOS.size)) === 0;

export const terminalName = (fd: number): string | undefined => libc.name(fd) ?? undefined;

export class TerminalModes {
  readonly #found = Buffer.alloc(TERMIOS.size);
  #isChanged = false;

  constructor(private readonly fd: number) {
    libc.get(fd, this.#found);
  }

  get eraseKey(): string {
    return String.fromCharCode(this.#found[TERMIOS.controls + VERASE]!);
  }

  /** Zeros if the terminal does not say. */
  get size(): { rows: number; columns: number } {
    const size = new Uint16Array(4);
    libc.ioctl(this.fd, TIOCGWINSZ, size);
    return { rows: size[0]!, columns: size[1]! };
  }

  set({ raw, echoes, pausesOutput, pausesInput }: Modes): void {
    const modes = Buffer.from(this.#found);
    const turn = (at: number, bits: number, isOn: boolean | undefined): void => {
      const flags = modes.readInt32LE(at);
      if (isOn !== undefined) modes.writeInt32LE(isOn ? flags | bits : flags & ~bits, at);
    };
    turn(TERMIOS.localFlags, ECHO, echoes);
    turn(TERMIOS.inputFlags, IXON, pausesOutput);
    turn(TERMIOS.inputFlags, IXOFF, pausesInput);
    if (raw) {
      turn(TERMIOS.localFlags, ICANON | ECHO, false);
      turn(TERMIOS.inputFlags, ICRNL, false);
      modes[TERMIOS.controls + VMIN] = 1;
      modes[TERMIOS.controls + VTIME] = 0;
    }
    // A process in the background is stopped if it so much as sets the modes that are in force.
    const isChanged = !modes.equals(this.#found);
    if (isChanged || this.#isChanged) libc.set(this.fd, TCSANOW, modes);
    this.#isChanged = isChanged;
  }

  discardInput(): void {
    libc.flush(this.fd, TCIFLUSH);
  }
}
