// What the process of a JOB runs in place of the command.

import { runJob } from '../interpreter/host.js';
import { exit } from '../os/exit.js';

exit(runJob());
