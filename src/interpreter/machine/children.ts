// ZSYSTEM and PIPE devices, as far as they concern the M process that starts them.

import { runCommand } from '../system/children.js';
import { HostDevices } from '../system/host-devices.js';
import { text, type Value } from '../values/value.js';
import type { Machine } from './machine.js';

export function hostDevices(machine: Machine): HostDevices {
  const { dialect, env, hazards, utf8 } = machine;
  return new HostDevices({
    dialect,
    env,
    hazards,
    utf8,
    beforeChild: () => machine.location.share(),
    runtime: () => machine.runtime,
    setZclose: (status) => void (machine.settings.ZCLOSE = status),
  });
}

/** ZSYSTEM. Ctrl-C is meant for the command, so CTRAP does not trap it. */
export function runShell({ settings, location, interrupts, devices }: Machine, command: Value): void {
  location.share();
  settings.ZSYSTEM = runCommand(text(command), { ownsCtrlC: devices.keyboard?.ctrlC === 'trapped' });
  location.lookAtFiles();
  interrupts.expect();
}
