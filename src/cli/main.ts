// The whole zsocket command.

import { obey } from './dispatch.js';
import { dist } from './dist.js';
import { inspect } from './inspect.js';
import { lke } from './lke.js';
import { mumps } from './mumps.js';
import { mupip } from './mupip.js';
import { options } from './options.js';
import { compile, exec, run } from './run.js';
import { tls } from './tls.js';

obey({ run, exec, compile, tls, inspect, options, mumps, lke, mupip, dist }, process.argv.slice(2));
