// VIEW "TRACE": how often each label, line and FOR ran, and for how long.

import { MError } from '../../index.js';
import { GlobalPlace } from '../store/global-place.js';
import { cpuTimes } from '../system/processes.js';
import { readName } from '../values/names.js';
import type { Place } from '../values/place.js';
import { toKey, type Key } from '../values/value.js';
import type { Action, Line } from './code.js';
import type { Frame } from './frame.js';
import { isStop, type Watcher } from './line-hook.js';
import type { Machine } from './machine.js';

/** A count of runs, and their time in microseconds without that of the lines that they called. */
class Tally {
  count = 0;
  user = 0;
  system = 0;
  elapsed = 0;

  toString(): string {
    return [this.count, this.user, this.system, this.user + this.system, Math.round(this.elapsed)].join(':');
  }
}

interface Traced {
  /** The routine, the label and the offset. */
  readonly keys: readonly [string, Key, number];
  readonly line: Tally;
  readonly label: Tally;
  /** The turns of each FOR on the line. */
  readonly turns: number[];
}

/** A line that has begun and not ended, and how many of its FORs are running. */
interface Running {
  readonly frame: Frame;
  readonly traced: Traced;
  loops: number;
}

/** GT.M's name for the lines before the first label. */
const NO_LABEL = '^';
const MICROSECONDS_PER_TICK = 10_000;

class Profile implements Watcher {
  readonly #lines = new Map<Line, Traced>();
  readonly #labels = new Map<string, Tally>();
  readonly #running: Running[] = [];
  readonly #entered: WeakSet<Frame>;
  #lastUsage = process.cpuUsage();
  #lastTime = performance.now();

  constructor(top: Frame) {
    this.#entered = new WeakSet(top.chain());
  }

  before(frame: Frame, line: Line): void {
    this.#charge();
    const traced = this.#lines.get(line) ?? this.#add(frame, line);
    if (isStop(line)) traced.line.count++;
    if (!this.#entered.has(frame) && line.level === 0) traced.label.count++;
    this.#entered.add(frame);
    this.#running.push({ frame, traced, loops: 0 });
  }

  after(frame: Frame): void {
    this.#charge();
    if (this.#running.at(-1)?.frame === frame) this.#running.pop();
  }

  loop(body: Action): Action {
    const running = this.#running.at(-1);
    if (!running) return body;
    const { loops, traced } = running;
    return () => {
      traced.turns[loops] = (traced.turns[loops] ?? 0) + 1;
      running.loops = loops + 1;
      const flow = body();
      running.loops = loops;
      return flow;
    };
  }

  save(root: Place): void {
    this.#charge();
    const set = (keys: readonly Key[], value: string | number): void => root.at([...root.keys, ...keys]).set(value);
    const { user, system } = process.cpuUsage();
    const [, , childUser = 0, childSystem = 0] = cpuTimes(process.pid).map((ticks) => ticks * MICROSECONDS_PER_TICK);
    set(['*RUN'], `${user}:${system}:${user + system}`);
    set(['*CHILDREN'], `${childUser}:${childSystem}:${childUser + childSystem}`);
    for (const { keys, line, label, turns } of this.#lines.values()) {
      if (label.count > 0) set(keys.slice(0, 2), String(label));
      if (line.count > 0) set(keys, String(line));
      turns.forEach((count, index) => set([...keys, 'FOR_LOOP', index + 1], count));
    }
  }

  #add({ routine, line: index }: Frame, line: Line): Traced {
    const start = routine.labelledBefore(index);
    const name = routine.line(start)?.label ?? NO_LABEL;
    const label = this.#labels.get(`${name}^${routine.name}`) ?? new Tally();
    this.#labels.set(`${name}^${routine.name}`, label);
    const traced: Traced = { keys: [routine.name, toKey(name), index - start], line: new Tally(), label, turns: [] };
    this.#lines.set(line, traced);
    return traced;
  }

  /** Gives the time since the last call to the line that was running. */
  #charge(): void {
    const [usage, time] = [process.cpuUsage(), performance.now()];
    const traced = this.#running.at(-1)?.traced;
    for (const tally of traced ? [traced.line, traced.label] : []) {
      tally.user += usage.user - this.#lastUsage.user;
      tally.system += usage.system - this.#lastUsage.system;
      tally.elapsed += (time - this.#lastTime) * 1000;
    }
    [this.#lastUsage, this.#lastTime] = [usage, time];
  }
}

export class Tracing {
  readonly #machine: Machine;
  #current: { readonly profile: Profile; readonly root: Place } | undefined;

  constructor(machine: Machine) {
    this.#machine = machine;
  }

  start(name: string): void {
    const root = this.#placeOf(name);
    if (this.#current) return this.#machine.report(new MError('TRACINGON'));
    this.#current = { profile: new Profile(this.#machine.stack.top), root };
    this.#machine.lineHook.turn(this.#current.profile, true);
  }

  /** Writes the figures, under another name than the first if one is given. */
  stop(name = ''): void {
    if (!this.#current) return;
    const { profile } = this.#current;
    const root = name === '' ? this.#current.root : this.#placeOf(name);
    const { lineHook, globals } = this.#machine;
    this.#current = undefined;
    lineHook.turn(profile, false);
    const { last } = globals;
    profile.save(root);
    globals.last = last;
  }

  /** Its subscripts are literals or $JOB. */
  #placeOf(given: string): Place {
    const { globals, utf8 } = this.#machine;
    const text = given.replace(/("[^"]*")|\$J(?:OB)?\b/gi, (_, quoted?: string) => quoted ?? String(process.pid));
    if (!text.startsWith('^')) throw new MError('NOTGBL', given);
    const name = readName(text, utf8);
    if (name?.end !== text.length) throw new MError('VIEWNOTFOUND', given).withHint('subscripts are literals or $JOB');
    return new GlobalPlace(globals, name.name, name.keys);
  }
}
