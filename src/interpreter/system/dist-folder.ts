// Programs and their children reach mumps, mupip and lke through $gtm_dist, which GT.M cannot start without.

import { realpathSync } from 'node:fs';
import { resolve } from 'node:path';

/** Where none was set, gtm_dist becomes the folder that the build writes beside the command. */
export function provideDistFolder(): void {
  process.env.gtm_dist ||= process.env.ydb_dist || resolve(realpathSync.native(process.argv[1]!), '../gtm');
}
