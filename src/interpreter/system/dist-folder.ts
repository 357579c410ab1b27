// What GT.M cannot start without, and so programs and their scripts expect to find: $gtm_dist and a global directory.

import { realpathSync, writeFileSync } from 'node:fs';
import { resolve } from 'node:path';
import { toBuffer } from '../../common/text.js';
import { absolute } from './paths.js';
import { processVariables } from './variables.js';

/** Where none was set, gtm_dist becomes the folder that the build writes beside the command. */
export function provideDistFolder(): void {
  process.env.gtm_dist ||= process.env.ydb_dist || resolve(realpathSync.native(process.argv[1]!), '../gtm');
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
