import { readdirSync, readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'chai';
import { folderWith } from '../support/folders.js';
import { zsocket } from '../support/programs.js';
import { configText, identity, saved } from './peers.js';

const tls = (words, options) => zsocket(['tls', ...words], options);
const MISSPELT = 'tls: {\n  verify-mode: "SSL_VERIFY_PEER";\n  verify_depth: 1;\n};\n';

describe('zsocket tls', function () {
  this.timeout(60_000);

  for (const words of [
    '',
    'chek',
    'check',
    'check --format xml a',
    'check --pair web a',
    'check --ignore nope a',
    'check --root nowhere a',
    'check --fix -',
    'check --json --format sarif a',
    'probe',
    'probe localhost',
    'probe 127.0.0.1:1 --as web',
    'probe 127.0.0.1:1 --timeout 0',
    'check --nope a',
    'show',
    'show --dialect gtm-7.0 --dialect yottadb a',
    'probe --dialect gtm-7.0 --dialect yottadb 127.0.0.1:1',
    'try a b',
    'try --peer c --peer d a b c',
    'init',
    'maskpass x',
  ]) {
    it(`exits with 2 for "tls ${words}"`, async () => {
      const { status, stdout, stderr } = await tls(words.split(' ').filter(Boolean));
      expect({ status, stdout }).to.eql({ status: 2, stdout: '' });
      expect(stderr).to.match(/^zsocket: /);
    });
  }

  describe('check', () => {
    it('prints the place, the source line, the cause and the fix', async () => {
      const { status, stdout } = await tls(['check', 'a.conf'], { cwd: folderWith({ 'a.conf': MISSPELT }) });
      expect(status).to.equal(0);
      expect(stdout.split('\n')).to.eql([
        'a.conf:3:3: warning: verify_depth is not a key, so GT.M ignores it [unknown-key]',
        ' 3 |   verify_depth: 1;',
        '   |   ^',
        '   = did you mean verify-depth?',
        '',
        'a.conf: 0 errors, 1 warning, 0 notes',
        '',
      ]);
    });

    it('exits with 1 on an error, and on a warning with --strict', async () => {
      expect(await tls(['check', 'absent.conf'])).to.include({ status: 1 });
      expect(await tls(['check', '--strict', saved(MISSPELT)])).to.include({ status: 1 });
    });

    it('checks $gtmcrypt_config by default, and prints JSON', async () => {
      const { stdout } = await tls(['check', '--json'], { env: { gtmcrypt_config: saved(MISSPELT) } });
      const [finding] = JSON.parse(stdout).findings;
      expect(finding).to.have.all.keys('severity', 'rule', 'file', 'line', 'column', 'message', 'hint');
    });

    for (const setting of ['password: "hunter2";', 'passphrase = hunter2;', 'cert: "absent"; pwd: "hunter2";']) {
      it(`prints no password for ${setting}`, async () => {
        const path = saved(configText({ server: setting }));
        const { stdout } = await tls(['check', path], { env: { gtmtls_passwd_client: 'hunter2' } });
        expect(stdout).to.include('error').and.not.to.include('hunter2');
      });
    }
  });

  it('spells out the control characters of a file', async () => {
    const path = saved(configText({ server: 'cert: "\x1b[2J\x9b";' }));
    const runs = [
      ['check', path],
      ['check', '--json', path],
      ['show', path],
      ['try', path, 'server', 'client'],
    ];
    for (const { stdout } of await Promise.all([...runs, ['explain', 'C:\x1b[2J']].map((words) => tls(words)))) {
      expect(stdout).to.include('[2J').and.not.to.include('\x1b').and.not.to.include('\x9b');
    }
  });

  describe('show', () => {
    it('gives each setting with its scope and line, and the names in the mask', async () => {
      const path = saved(configText({ global: 'verify-depth: 4;', server: 'ssl-options: "SSL_OP_NO_TICKET";' }));
      const { status, stdout } = await tls(['show', path, 'server']);
      expect(status).to.equal(0);
      expect(stdout)
        .to.match(/verify-depth +tls, \S+:2 +4\n/)
        .and.to.match(/ssl-options +tlsid, \S+:3 /);
      expect(stdout)
        .to.match(/session-timeout +default +3600\n/)
        .and.to.include('O:0000000016124000,01\n    SSL_OP_NO_TICKET');
    });

    it('exits with 1 for an unknown tlsid, and names the nearest', async () => {
      const { status, stderr } = await tls(['show', saved(configText()), 'sever']);
      expect(status).to.equal(1);
      expect(stderr).to.include('did you mean server?');
    });
  });

  describe('explain', () => {
    it('decodes each part', async () => {
      const { status, stdout } = await tls([
        'explain',
        '1,SERVER,web|P:TLSv1.2|O:0000000000004000,05|S:RENSEC:1,RENTOT:2',
      ]);
      expect(status).to.equal(0);
      for (const part of ['web', 'TLSv1.2', 'SSL_OP_NO_TICKET', 'SSL_VERIFY_CLIENT_ONCE'])
        expect(stdout).to.include(part);
    });

    it('exits with 1 for anything else', async () => {
      expect(await tls(['explain', 'nonsense'])).to.include({ status: 1 });
    });
  });

  describe('try', () => {
    it("prints both sides' strings", async () => {
      const { status, stdout } = await tls(['try', saved(configText()), 'server', 'client']);
      expect(status).to.equal(0);
      expect(stdout).to.match(/^server: 1,SERVER,server\|P:TLSv1.3\|.*\nclient: 1,CLIENT,client\|P:TLSv1.3\|.*\n$/);
    });

    it('exits with 1 and the reason', async () => {
      const { status, stdout } = await tls([
        'try',
        saved(configText({ client: identity('expired') })),
        'server',
        'client',
      ]);
      expect(status).to.equal(1);
      expect(stdout).to.match(/^server: failed: .*certificate has expired/);
    });
  });

  describe('init', () => {
    it('makes private keys and a file without findings, and prints the environment', async () => {
      const folder = join(folderWith(), 'new');
      const { status, stdout } = await tls(['init', folder]);
      const env = Object.fromEntries([...stdout.matchAll(/^export (\w+)=(.*)$/gm)].map((match) => match.slice(1)));
      expect(status).to.equal(0);
      for (const name of ['ca', 'server', 'client'])
        expect(statSync(join(folder, `${name}.key`)).mode & 0o777).to.equal(0o600);
      expect(await tls(['check', '--json'], { env })).to.include({ status: 0, stdout: '{"findings":[]}\n' });
    });

    it('overwrites nothing', async () => {
      const folder = folderWith({ 'client.key': 'mine' });
      expect(await tls(['init', folder])).to.include({ status: 1 });
      expect(readdirSync(folder).map((name) => readFileSync(join(folder, name), 'utf8'))).to.eql(['mine']);
    });
  });

  describe('maskpass', () => {
    it("prints what GT.M's prints", async () => {
      const result = await tls(['maskpass'], { env: { gtm_obfuscation_key: saved('some key\n') }, input: 'secret\n' });
      expect(result).to.eql({ status: 0, stdout: 'Enter Passphrase: 076BE61E51C4\n', stderr: '' });
    });

    it('exits with 1 if the environment gives no mask', async () => {
      const { status, stderr } = await tls(['maskpass'], { input: 'secret\n' });
      expect(status).to.equal(1);
      expect(stderr).to.include('gtm_obfuscation_key is not set, and gtm_dist is not set');
    });
  });
});
