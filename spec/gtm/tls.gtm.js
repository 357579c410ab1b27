// TLS with real GT.M as the peer and as the judge.

import { cpSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'chai';
import { Runtime } from 'zsocket';
import { FIXTURES, folderWith, folderWithPki } from '../support/folders.js';
import { gtmEnvironment, start, zsocket } from '../support/programs.js';
import { accept, cleanUp, dial, later, listen, only, saved, status, TIMED, VERSIONS } from '../tls/peers.js';
import { verdicts } from '../tls/verdicts.js';

const ECHO = `echo	; Answers one line over TLS, as the server or as the client of a port.
	quit
server	open "net":(listen="0:TCP":delimiter=$char(10):ioerror="trap"):20:"SOCKET"
	write "port ",$zsocket("net","LOCALPORT",0),!,!
	use "net" write /wait(20) do answer("server")
	quit
client	open "net":(connect="127.0.0.1:"_$zcmdline_":TCP":delimiter=$char(10):ioerror="trap"):20:"SOCKET"
	use "net" do answer("client")
	quit
answer(role)	write /tls(role,,role) read line:20 write line," from GT.M",! read line:20
	quit
`;

const TRIAL = `trial	; Says whether the tlsids server and client can talk.
	job trials^tlst($$listen^tlst()):(output="/dev/null":error="/dev/null")
	do meet^tlst,trial^tlst("server","client"),tell^tlst("end")
	use $principal write $select(result("data"):"works",1:"fails"),!
	quit
`;

function mumps(words, cwd, env) {
  const gtm = gtmEnvironment();
  return start(`${gtm.gtm_dist}/mumps`, ['-run', ...words], { cwd, env: { ...gtm, ...env } });
}

describe('TLS on a configuration from tls init', () => {
  let env;
  before(async () => {
    const { stdout } = await zsocket(['tls', 'init', folderWith()]);
    env = Object.fromEntries([...stdout.matchAll(/^export (\w+)=(.*)$/gm)].map((match) => match.slice(1)));
  });
  afterEach(cleanUp);

  for (const [version, role] of VERSIONS.flatMap((one) => [
    [one, 'server'],
    [one, 'client'],
  ])) {
    it(`is GT.M's ${role} on ${version}`, async () => {
      const m = new Runtime({ env });
      later(() => m.dispose());
      const words = role === 'server' ? ['client^echo', String(listen(m))] : ['server^echo'];
      const peer = mumps(words, folderWith({ 'echo.m': ECHO }), env);
      later(() => peer.child.kill());
      if (role === 'server') await accept(m);
      else dial(m, (await peer.sees(/port (\d+)\n/))[1]);
      expect(await m.async.tls(role, { ...TIMED, id: role, config: only(version) }), m.device).to.equal(true);
      expect(status(m, 'CIPHER')).to.include(`|P:${version}|`);
      m.write('hello\n');
      expect(await m.async.read(TIMED)).to.equal('hello from GT.M');
      m.write('bye\n');
      expect(await peer.ended).to.include({ status: 0 });
    });
  }
});

describe('maskpass', () => {
  for (const hasKeyFile of [true, false]) {
    for (const password of [
      'abc',
      'secret',
      'a phrase, with spaces, that is longer than the mask of 64 bytes, by a little',
    ]) {
      it(`masks ${password.length} characters as GT.M does, ${hasKeyFile ? 'with' : 'without'} a key file`, async () => {
        const env = { ...gtmEnvironment(), ...(hasKeyFile && { gtm_obfuscation_key: saved('some key\n') }) };
        const options = { env, input: `${password}\n` };
        const { stdout } = await start(`${env.gtm_dist}/plugin/gtmcrypt/maskpass`, [], options).ended;
        expect(await zsocket(['tls', 'maskpass'], options)).to.include({ status: 0, stdout });
      });
    }
  }
});

describe('the verdicts on configurations', () => {
  let cwd;
  before(() => {
    cwd = folderWithPki({ 'trial.m': TRIAL });
    for (const name of ['configs', 'lib']) cpSync(join(FIXTURES, name), cwd, { recursive: true });
  });

  for (const { file, gtm } of verdicts()) {
    it(`${file} ${gtm}`, async () => {
      const env = { gtmcrypt_config: file, gtmtls_passwd_server: '00', gtmtls_passwd_client: '00' };
      const { stdout } = await mumps(['trial'], cwd, env).ended;
      expect(stdout.trim()).to.equal(gtm);
    });
  }
});
