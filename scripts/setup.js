// Makes a fresh clone ready: installs the dependencies if they are missing, and builds.
import { execFileSync } from 'node:child_process';
import { existsSync } from 'node:fs';

// Installing builds too, through the "prepare" script.
const task = existsSync('node_modules/.bin/tsc') ? ['run', '--silent', 'build'] : ['ci', '--include=dev'];
execFileSync('npm', task, { stdio: 'inherit' });
