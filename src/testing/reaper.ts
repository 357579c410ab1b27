// A program that cleans up after a test's process has ended without doing so. See scratch.ts.

import { statusOf } from './procfs.js';
import { cleanUp, type Leftovers } from './scratch.js';

void cleanUp(JSON.parse(process.argv[2]!) as Leftovers, statusOf(process.pid)!.started);
