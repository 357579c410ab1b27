// The suites that `npm test` runs on zsocket's host, on real GT.M.

import { readFileSync } from 'node:fs';
import { expect } from 'chai';
import { createSandbox } from 'zsocket/testing';
import { gtmEnvironment } from '../support/programs.js';
import { describeSandbox } from '../testing/sandbox-suite.js';

const gtmDist = gtmEnvironment().gtm_dist;

describeSandbox('GT.M', { gtmDist });

describe('a sandbox on GT.M', () => {
  it('frees the shared memory of a process that was killed', async () => {
    const m = await createSandbox({ gtmDist });
    const segmentsOf = (pid) =>
      readFileSync('/proc/sysvipc/shm', 'latin1').match(RegExp(`^( *\\S+){4} +${pid} `, 'gm'));
    const server = await m.start('%XCMD', { args: ['set ^a=1 write "set",! hang 100'] });
    await server.printed('set');
    process.kill(server.pid, 'SIGKILL');
    await server.ended();
    const before = segmentsOf(server.pid);
    await m.dispose();
    expect([before?.length, segmentsOf(server.pid)]).to.deep.equal([1, null]);
  });
});

process.env.TEST_GTM_DIST = gtmDist;
await import('../../examples/http.spec.js');
