import { expect } from 'chai';
import { folderWith } from '../support/folders.js';
import { gtmEnvironment, start, zsocket } from '../support/programs.js';
import { configText, DEMAND } from '../tls/peers.js';

const SERVER = `r open "s":listen="0:TCP":5:"SOCKET" write $zsocket("s","LOCALPORT",0),!
 use "s" write /wait(20),/tls("server",,"server") read:'$device x:5
`;

describe('zsocket tls probe against real GT.M', () => {
  for (const [mode, id, expected] of [
    ['', 'nameless', { succeeded: true }],
    [DEMAND, 'client', { succeeded: true }],
    [DEMAND, 'nameless', { succeeded: false, 'failure.key': 'cert' }],
  ]) {
    it(`as ${id}, with ${mode || 'the default verify-mode'}`, async () => {
      const cwd = folderWith({ 'r.m': SERVER, c: configText({ server: mode, more: 'nameless: { };' }) });
      const env = { ...gtmEnvironment(), gtmcrypt_config: 'c', gtmtls_passwd_server: '00' };
      const server = start(`${env.gtm_dist}/mumps`, ['-run', 'r'], { cwd, env });
      const [, port] = await server.sees(/(\d+)\n/);
      const { stdout } = await zsocket(['tls', 'probe', `127.0.0.1:${port}`, '--config', 'c', '--as', id, '--json'], {
        cwd,
      });
      await server.ended;
      expect(JSON.parse(stdout)).to.nested.include({ ...expected, clientCertificateRequested: true });
    });
  }
});
