// JOB, as M sees it: the order that a parent gives, and how the new process carries it out.

import { MError } from '../../index.js';
import { runCommand } from '../system/children.js';
import { hasWrittenTwoWays, jobFailure, jobStep, JobStreams, requirePeer, STREAMS } from '../system/job-streams.js';
import { answer } from '../system/spare.js';
import { readEnvironment } from '../system/variables.js';
import { text, type Key, type Value } from '../values/value.js';
import { findFirstLine } from './first-line.js';
import { Frame } from './frame.js';
import { localLines } from './listing.js';
import { LocalPlace } from './locals.js';
import type { Machine, MachineOptions } from './machine.js';
import type { Entry } from './routines.js';

export interface JobRequest {
  readonly entry: Entry & { readonly routine: string };
  readonly actuals: readonly (Value | undefined)[] | undefined;
  readonly parameters: ReadonlyMap<string, string>;
}

export interface JobOrder {
  readonly options: MachineOptions;
  readonly entry: Entry;
  /** JSON has null for an actual that was left out. */
  readonly actuals: readonly (Value | null | undefined)[] | undefined;
  readonly startup: string | undefined;
  /** The routines that were linked by their path. */
  readonly files: readonly (readonly [routine: string, path: string])[];
  readonly locals: readonly (readonly [name: string, keys: readonly Key[], value: Value])[];
  /** The arguments of SET that then make some of them aliases. */
  readonly aliases: readonly string[];
}

const SOCKET = /^SOCKET:(.+)$/s;
const LONGEST_PARAMETER = 255;

/** Returns the id of the new process. */
export function startJob(machine: Machine, request: JobRequest): number {
  const { runtime } = machine;
  if ([...request.parameters.values()].some(({ length }) => length > LONGEST_PARAMETER))
    throw new MError('JOBPARTOOLONG');
  const handles = STREAMS.map((stream) => {
    const [given = '', handle] = SOCKET.exec(request.parameters.get(stream) ?? '') ?? [];
    if (handle !== undefined && runtime.zsocket(undefined, 'INDEX', handle) === '')
      throw new MError('PARFILSPC', stream, given).withHint('DETACH the socket first');
    return handle;
  });
  const named = handles.filter((handle) => handle !== undefined);
  const isConnection = handles.map((handle) => handle !== undefined && isTcpConnection(machine, handle));
  return runtime.handOver(named, (lent) => {
    const sockets = handles.map((handle) => (handle === undefined ? undefined : lent[named.indexOf(handle)]));
    const descriptors = sockets.map((socket) => socket?.fd);
    if (machine.dialect.jobNeedsPeer)
      for (const side of [0, 1]) if (isConnection[side]) requirePeer(descriptors[side]!);
    const streams = new JobStreams(
      request.entry.routine,
      request.parameters,
      descriptors,
      machine.hazards !== undefined,
    );
    try {
      const [input, output] = sockets;
      return assign(machine, request, streams, [
        { unread: input?.unread ?? '', path: input?.path },
        { path: output?.path },
      ]);
    } finally {
      streams.close();
    }
  });
}

function isTcpConnection({ runtime }: Machine, handle: string): boolean {
  const index = runtime.zsocket(undefined, 'INDEX', handle);
  const [state, protocol] = ['STATE', 'PROTOCOL'].map((keyword) => text(runtime.zsocket(undefined, keyword, index)));
  return state === 'CONNECTED' && protocol!.startsWith('TCP');
}

function assign(
  machine: Machine,
  { entry, actuals, parameters }: JobRequest,
  streams: JobStreams,
  sockets: NonNullable<MachineOptions['sockets']>,
): number {
  const { dialect, env, routines, settings, spares } = machine;
  const commandLine = parameters.get('CMDLINE') ?? '';
  const invocation = `-direct ${commandLine}`;
  const order: JobOrder = {
    options: {
      mode: 'OTHER',
      ignoresHangUp: true,
      parent: process.pid,
      commandLine,
      invocation,
      searchPath: routines.searchPath,
      sockets,
    },
    entry,
    actuals,
    startup: streams.startup,
    files: [...routines.files],
    locals: parameters.has('PASSCURLVN') ? allLocals(machine) : [],
    aliases: parameters.has('PASSCURLVN') ? localLines(machine).filter((line) => /^[*$]/.test(line)) : [],
  };
  const directory = parameters.get('GBLDIR') || text(settings.ZGBLDIR ?? '');
  // Its last spelling is set in any case, and the one that wins over that only if it is in use.
  const names = env.spellings('gbldir').filter((name, at, all) => at === all.length - 1 || name in process.env);
  const variables = directory === '' ? [] : names.map((name) => `${name}=${directory}`);
  machine.location.share();
  const started = jobStep('Job error in starting the process', () =>
    spares.start({ descriptors: streams.descriptors, environment: [...readEnvironment(), ...variables], order }),
  );
  if (!started) throw jobFailure('Job error: the new process ended or stalled as it started');
  if (started.answer === 'refused') throw jobFailure(dialect.missingEntryReason);
  if (settings.JOBPID) streams.numberFiles(started.pid);
  return started.pid;
}

function allLocals({ locals }: Machine): JobOrder['locals'] {
  return locals
    .defined()
    .flatMap(({ name, node }) => [...node.walk([])].map(([keys, value]) => [name, keys, value] as const));
}

/** Runs in the new process. */
export function runJobOrder(machine: Machine, order: JobOrder): void {
  for (const [name, path] of order.files) machine.routines.files.set(name, path);
  const target = findFirstLine(machine, order.entry);
  answer(target instanceof MError ? 'refused' : 'started');
  if (target instanceof MError) throw machine.dialect.commandsFailExactly ? target : new MError('JOBLABOFF');
  if (order.startup !== undefined && runCommand(order.startup, { shell: '/bin/sh' }) !== 0)
    throw new MError('JOBSTARTCMDFAIL');
  for (const [name, keys, value] of order.locals) new LocalPlace(machine.locals.slot(name), keys).set(value);
  for (const line of order.aliases) machine.compiler.commands(`set ${line}`)();
  // Unlike DO, JOB drops the actuals for a label that has no formal list.
  const hasFormals = target.routine.line(target.line)?.formals !== undefined;
  try {
    machine.stack.start(target, hasFormals ? order.actuals?.map((actual) => actual ?? undefined) : undefined);
  } finally {
    if (machine.hazards && hasWrittenTwoWays()) {
      // Its frames are gone, and the report should name the JOB's label.
      machine.stack.top = new Frame('DO', undefined, target);
      machine.hazards.report('job-shared-file');
    }
  }
}
