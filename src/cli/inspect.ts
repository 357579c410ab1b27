// zsocket inspect

import { setTimeout } from 'node:timers/promises';
import { builtin } from '../common/builtin.js';
import { inspectSockets, type InspectedSocket } from '../index.js';
import { secondsOf, type Command, type Given } from './command.js';
import { writeAll } from '../common/write-all.js';
import { print, styled, toJson, UsageError, visible, warn } from './output.js';

const DEFAULT_INTERVAL = 1;
const CLEAR_SCREEN = '\x1b[H\x1b[2J';

/** The lines that describe one socket. */
const LINES: readonly (readonly (keyof InspectedSocket)[])[] = [
  ['descriptor', 'protocol', 'state', 'tcpState'],
  ['localAddress', 'localPort', 'remoteAddress', 'remotePort'],
  ['keepAlive', 'keepIdle', 'keepIntvl', 'keepCnt'],
  ['sndBuf', 'zibfSize', 'zDelay', 'receiveQueue', 'sendQueue', 'pending', 'backlog', 'rtt'],
];

interface Snapshot {
  readonly pid: number;
  readonly time: string;
  readonly sockets: readonly InspectedSocket[];
}

export const inspect: Command = {
  summary: "show the live sockets of a process, real GT.M's too, under $ZSOCKET's names",
  operands: 'PID',
  details: `It only reads. It needs the right to trace the process, which its own user or root has on most systems.
Queues and buffers are in bytes, KEEPIDLE and KEEPINTVL in seconds, and RTT in milliseconds.`,
  flags: {
    json: { meaning: 'print a JSON object on one line' },
    watch: { meaning: 'look again and again, until the process ends' },
    interval: { value: 'SECONDS', meaning: `the time between looks for --watch; the default is ${DEFAULT_INTERVAL}` },
  },
  run: inspectProcess,
};

async function inspectProcess(given: Given): Promise<number> {
  const {
    operands: [word = ''],
    flags,
  } = given;
  if (!/^[1-9]\d{0,8}$/.test(word)) throw new UsageError(`${word} is not a process id`);
  if (flags.has('interval') && !flags.has('watch')) throw new UsageError('--interval needs --watch');
  const [pid, interval] = [Number(word), secondsOf(given, 'interval') ?? DEFAULT_INTERVAL];
  const redraws =
    flags.has('watch') && !flags.has('json') && process.env.TERM !== 'dumb' && builtin('node:tty').isatty(1);
  const look = (): void => {
    const snapshot = { pid, time: new Date().toISOString(), sockets: inspectSockets(pid) };
    if (redraws) writeAll(1, CLEAR_SCREEN);
    print(flags.has('json') ? toJson(snapshot) : describe(snapshot));
  };
  look();
  if (flags.has('watch')) await watch(pid, interval, look);
  return 0;
}

async function watch(pid: number, interval: number, look: () => void): Promise<void> {
  try {
    for (;;) {
      await setTimeout(interval * 1000);
      look();
    }
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code !== 'ESRCH') throw error;
    warn(`Process ${pid} has ended.`);
  }
}

function describe({ pid, time, sockets }: Snapshot): string {
  const count = sockets.length === 1 ? '1 socket' : `${sockets.length || 'no'} sockets`;
  return [`Process ${pid} has ${count} at ${time}.`, ...sockets.map(describeSocket)].join('\n');
}

function describeSocket(socket: InspectedSocket): string {
  const fact = (name: keyof InspectedSocket): string[] => {
    const value = socket[name];
    if (value === undefined) return [];
    return [`${name.toUpperCase()}=${typeof value === 'string' ? visible(value) : Number(value)}`];
  };
  const [heading = '', ...rest] = LINES.map((names) => names.flatMap(fact).join(' ')).filter(Boolean);
  return [styled('bold', heading), ...rest].join('\n  ');
}
