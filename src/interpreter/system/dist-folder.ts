// What GT.M cannot start without, and so programs and their scripts expect to find: $gtm_dist and a global directory.

import { existsSync, realpathSync, writeFileSync } from 'node:fs';
import { resolve } from 'node:path';
import { toBuffer } from '../../common/text.js';
import { writeVariable } from '../../os/environment.js';
import { absolute } from './paths.js';
import { processVariables } from './variables.js';

/** Where none was set, gtm_dist becomes the folder that the build writes for this dialect beside the command. */
export function provideDistFolder(): void {
  const variables = processVariables();
  const { name, hasOwnFolder, setsYdbVariables } = variables.dialect;
  const { env } = process;
  const named = variables
    .spellings('dist')
    .map((spelling) => env[spelling])
    .find(Boolean);
  // A parent of another dialect may have left its own.
  const isChosen = named && !(hasOwnFolder && existsSync(`${named}/built-in`));
  const folder = isChosen ? named : resolve(realpathSync.native(process.argv[1]!), '..', name ?? 'gtm');
  if (!isChosen || !env.gtm_dist || setsYdbVariables) env.gtm_dist = folder;
  if (!setsYdbVariables) return;
  env.ydb_dist = folder;
  const routines = variables.text('routines');
  if (routines) writeVariable('ydb_routines', routines);
}

/** Leaves a file where GDE would write the global directory. Whatever is there already stays as it is. */
export function provideGlobalDirectory(): void {
  const path = absolute(processVariables().text('gbldir') || 'mumps').replace(/\/[^./]*$/, '$&.gld');
  const note = 'Written by zsocket, which needs no global directory. Remove this file before GT.M makes a real one.\n';
  try {
    writeFileSync(toBuffer(path), note, { flag: 'wx' });
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code !== 'EEXIST') throw error;
  }
}
