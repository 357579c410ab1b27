// What a host may add to the runtime: devices, and deviceparameters and control mnemonics for them.

import type { Device, MnemonicValue } from '../devices/device.js';
import { LaidOutDevice } from '../devices/laid-out.js';
import { isParameterName, type DeviceParameter, type HostParameters, type Row } from '../devices/parameters.js';
import { SocketDevice } from '../devices/socket-device.js';
import { stepsOf, type Steps } from '../devices/steps.js';
import { MError } from '../errors.js';
import { checkList, checkNumber, checkOptions, wrongType, type Strings } from './arguments.js';
import type { Entry } from './device-table.js';
import type { ParameterDefinition, RuntimeOptions } from './types.js';

/** A host's device as the device table holds it. `parameters` are those of the OPEN that made it. */
export function hostDevice(device: Device, isUtf8Mode: boolean, parameters: readonly DeviceParameter[] = []): Device {
  if (typeof checkOptions(device).status !== 'object') throw wrongType('The device', 'a Device', device);
  return device.wantsLayout ? new LaidOutDevice(device, isUtf8Mode, parameters) : device;
}

export function hostParameters(definitions: RuntimeOptions['deviceParameters']): HostParameters | undefined {
  if (definitions === undefined) return undefined;
  const entries = Object.entries(checkOptions(definitions));
  return new Map(entries.map(([name, definition]) => [name.toUpperCase(), rowOf(name.toUpperCase(), definition)]));
}

function rowOf(name: string, definition: ParameterDefinition): Row {
  if (isParameterName(name)) throw new RangeError(`${name} is already one of GT.M's deviceparameters`);
  const { commands, value } = checkOptions(definition);
  if (!checkList(`The commands of ${name}`, commands).every((command) => /^(?:OPEN|USE|CLOSE)$/.test(command))) {
    throw wrongType(`The commands of ${name}`, 'among "OPEN", "USE" and "CLOSE"', commands);
  }
  const initials = commands.map((command) => command.charAt(0)).join('');
  if (value === undefined) return [name, initials];
  if (!['text', 'integer'].includes(value)) throw wrongType(`The value of ${name}`, '"text" or "integer"', value);
  return [name, initials, value];
}

/** A SOCKET device could only ignore them. */
export function refuseHostParameters({ sides }: Entry, parameters: readonly DeviceParameter<string>[]): void {
  const stranger = parameters.find(({ name }) => !isParameterName(name));
  if (stranger && sides.every((side) => side instanceof SocketDevice)) {
    throw new MError('DEVPARINAP').withHint(`a SOCKET device does not take ${stranger.name}`);
  }
}

/** `name` is in upper case. */
export function* runMnemonic(
  { mnemonics = {}, ignoresMnemonics }: Device,
  name: string,
  values: readonly MnemonicValue[],
  strings: Strings,
): Steps<MnemonicValue> {
  if (!Object.hasOwn(mnemonics, name)) {
    if (ignoresMnemonics) return undefined;
    const names = Object.keys(mnemonics).map((known) => `/${known}`);
    throw new MError('INVCTLMNE').withHint(`/${name}; this device has ${names.join(', ') || 'no mnemonics'}`);
  }
  const bytes = values.map((value) =>
    typeof value === 'number' ? checkNumber('Each value', value) : strings.optionalBytes('Each value', value),
  );
  const result = yield* stepsOf(mnemonics[name]!(bytes));
  return typeof result === 'string' ? strings.fromBytes(result) : (result as number | undefined);
}
