// The part of the command that runs M. Such processes start by the thousand, so they load nothing else.

import { runSpare } from '../interpreter/host.js';
import { exit } from '../os/exit.js';
import { obey } from './dispatch.js';
import { mumps } from './mumps.js';
import { exec, run } from './run.js';

const next = process.argv[2] === 'spare' ? runSpare() : process.argv.slice(2);
if (typeof next === 'number') exit(next);
obey({ run, exec, mumps }, next);
