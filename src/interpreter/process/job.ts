// JOB: both the parent's side and the child's.
//
// The child is started by a shell that ends at once, since a parent that never turns Node's event loop could not
// reap it. It reads its order from one descriptor, and reports on another when it is ready for signals.

import {
  closeSync,
  existsSync,
  openSync,
  readFileSync,
  renameSync,
  rmSync,
  statSync,
  writeFileSync,
  writeSync,
} from 'node:fs';
import { resolve } from 'node:path';
import { toBuffer } from '../../common/text.js';
import { MError, type SocketInTransit } from '../../index.js';
import { systemError } from '../io/system-error.js';
import { absolute } from '../functions/files.js';
import type { Key, Value } from '../values/value.js';
import { LocalPlace } from '../variables/locals.js';
import type { Machine, MachineOptions } from './machine.js';
import { runProgram, toArgument } from './processes.js';
import type { Entry } from './routines.js';

interface JobRequest {
  readonly entry: Entry & { readonly routine: string };
  readonly actuals: readonly (Value | undefined)[] | undefined;
  readonly parameters: ReadonlyMap<string, string>;
}

/** What the child is told. */
interface JobOrder extends MachineOptions {
  readonly entry: Entry;
  readonly actuals: readonly (Value | null | undefined)[] | undefined;
  readonly files: readonly (readonly [routine: string, path: string])[];
  readonly locals: readonly (readonly [name: string, keys: readonly Key[], value: Value])[];
  /** Files that are renamed to end in the child's id. */
  readonly numbered: readonly string[];
}

const [REPORT_FD, ORDER_FD] = [3, 4];
const IN_BACKGROUND = 'exec 5<&0; "$@" <&5 5<&- &';
const SOCKET = /^SOCKET:(.*)$/s;
const STREAMS = ['INPUT', 'OUTPUT', 'ERROR'] as const;

const failure = (reason: string): MError => new MError('JOBFAIL').because(reason);

/** Returns the id of the new process. */
export function startJob(machine: Machine, request: JobRequest): number {
  const handles = STREAMS.map((stream) => SOCKET.exec(request.parameters.get(stream) ?? '')?.[1]);
  const named = handles.filter((handle) => handle !== undefined);
  for (const [index, handle] of handles.entries()) {
    const isMissing = handle !== undefined && machine.runtime.zsocket(undefined, 'INDEX', handle) === '';
    if (isMissing)
      throw new MError('PARFILSPC', STREAMS[index]!, `SOCKET:${handle}`).withHint('DETACH the socket first');
  }
  return machine.runtime.handOver(named, (lent) => {
    const sockets = handles.map((handle) => (handle === undefined ? undefined : lent[named.indexOf(handle)]));
    const opened: number[] = [];
    try {
      return spawn(machine, request, sockets, (fd) => (opened.push(fd), fd));
    } finally {
      for (const fd of opened) closeSync(fd);
    }
  });
}

function spawn(
  machine: Machine,
  { entry, actuals, parameters }: JobRequest,
  sockets: readonly (SocketInTransit | undefined)[],
  closedLater: (fd: number) => number,
): number {
  const folder = absolute(parameters.get('DEFAULT') ?? '');
  step('Job error - CHDIR error', () => statSync(toBuffer(`${folder}/`)));
  const stem = entry.routine.replace(/^%/, '_');
  const usual = ['/dev/null', `${stem}.mjo`, `${stem}.mje`];
  const paths = STREAMS.map((stream, index) => absolute(resolve(folder, parameters.get(stream) || usual[index]!)));
  if (!sockets[0] && !existsSync(toBuffer(paths[0]!))) throw new MError('PARFILSPC', 'INPUT', parameters.get('INPUT')!);

  const stdio: number[] = [];
  for (const [index, name] of ['STDIN', 'STDOUT', 'STDERR'].entries()) {
    const shared = index === 2 && paths[2] === paths[1] ? stdio[1] : undefined;
    const open = (): number => closedLater(openSync(toBuffer(paths[index]!), index === 0 ? 'r' : 'w'));
    stdio.push(
      sockets[index]?.fd ?? shared ?? step(`Job error in ${index === 0 ? 'opening' : 'creating'} ${name}`, open),
    );
  }
  const order: JobOrder = {
    entry,
    actuals,
    commandLine: parameters.get('CMDLINE'),
    searchPath: machine.routines.searchPath,
    unread: sockets[0]?.unread,
    files: [...machine.routines.files],
    locals: parameters.has('PASSCURLVN') ? allLocals(machine) : [],
    numbered: machine.settings.get('JOBPID')
      ? paths.filter((path, index) => index > 0 && !sockets[index] && !path.startsWith('/dev/'))
      : [],
  };
  const orderFd = closedLater(
    step('Job error in passing parameters', () => unnamedFile(machine, JSON.stringify(order))),
  );
  const command = ['-c', IN_BACKGROUND, 'zsocket', process.execPath, process.argv[1]!, 'job'];
  const { output } = runProgram('/bin/sh', command, {
    cwd: toArgument(folder),
    detached: true,
    stdio: [...stdio, 'pipe', orderFd],
  });
  const report = String(output[REPORT_FD]);
  if (!/^\d+$/.test(report)) throw failure(report || 'Job error: the new process ended as it started');
  return Number(report);
}

function step<Result>(reason: string, run: () => Result): Result {
  try {
    return run();
  } catch (error) {
    throw failure(reason).because(systemError(error));
  }
}

function allLocals({ locals }: Machine): JobOrder['locals'] {
  return locals
    .defined()
    .flatMap(({ name, node }) => [...node.walk([])].map(([keys, value]) => [name, keys, value] as const));
}

function unnamedFile({ location }: Machine, content: string): number {
  const path = `${location.directory}/job.${process.pid}`;
  writeFileSync(path, content, { mode: 0o600 });
  const fd = openSync(path, 'r');
  rmSync(path);
  return fd;
}

export function readOrder(): JobOrder {
  const order = JSON.parse(readFileSync(ORDER_FD, 'utf8')) as JobOrder;
  closeSync(ORDER_FD);
  return order;
}

/** Runs in the child. */
export function obey(machine: Machine, order: JobOrder): void {
  const { routines, stack, locals } = machine;
  let [target, report] = [undefined as ReturnType<typeof routines.resolve> | undefined, String(process.pid)];
  try {
    for (const [name, path] of order.files) routines.files.set(name, path);
    target = routines.resolve(order.entry, stack.top.routine);
    for (const path of new Set(order.numbered)) renameSync(toBuffer(path), toBuffer(`${path}.${process.pid}`));
  } catch {
    report = 'Job error in routine specification. Label and offset not found in created process';
  }
  writeSync(REPORT_FD, report);
  closeSync(REPORT_FD);
  for (const [name, keys, value] of order.locals) new LocalPlace(locals.slot(name), keys).set(value);
  // JSON has null for an actual that was left out.
  if (target)
    stack.start(
      target,
      order.actuals?.map((actual) => actual ?? undefined),
    );
}
