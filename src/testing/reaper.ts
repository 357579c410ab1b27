// A program that cleans up after a test's process has ended without doing so. See scratch.ts.

import { procNumbers } from '../os/procfs.js';
import { statusOf } from './procfs.js';
import { cleanUp, type Leftovers } from './scratch.js';

const since = { started: statusOf(process.pid)!.started, newIds: () => procNumbers('') };
void cleanUp(JSON.parse(process.argv[2]!) as Leftovers, since);
