// $ZGBLDIR. There is one store, which stands for whichever global directory a program names.

import { accessSync, constants } from 'node:fs';
import { toBuffer } from '../../common/text.js';
import { MError } from '../../index.js';
import { absolute, inFolder } from '../system/paths.js';
import { systemError } from '../system/system-error.js';
import { text } from '../values/value.js';
import type { Machine } from './machine.js';

/** $ZGBLDIR, until a program sets it. */
export function givenGlobalDirectory({ env, dialect }: Machine): string {
  const given = env.text('gbldir');
  return given ? absolute(given) : inFolder(dialect.unnamedGlobalDirectory);
}

const currentOf = (machine: Machine): string => text(machine.settings.ZGBLDIR ?? givenGlobalDirectory(machine));

const fileOf = (name: string): string => absolute(name).replace(/\/[^/.]*$/, '$&.gld');

export const isOwnGlobalDirectory = (machine: Machine, name: string): boolean =>
  fileOf(name) === fileOf(currentOf(machine));

/** The value that SET gives it. The directory that the process began with needs no file. */
export function chooseGlobalDirectory(machine: Machine, name: string): string {
  const given = givenGlobalDirectory(machine);
  if (name === '' || !machine.dialect.checksGlobalDirectory || fileOf(name) === fileOf(given)) return name || given;
  try {
    accessSync(toBuffer(fileOf(name)), constants.R_OK);
  } catch (error) {
    throw new MError('ZGBLDIRACC', fileOf(name), '.  Retaining ', currentOf(machine)).because(systemError(error));
  }
  return name;
}
