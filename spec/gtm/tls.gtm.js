// TLS with real GT.M as the peer and as the judge.

import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'chai';
import { Runtime } from 'zsocket';
import { FIXTURES, folderWith } from '../support/folders.js';
import { gtmEnvironment, start, zsocket } from '../support/programs.js';
import { accept, cleanUp, dial, later, listen, only, saved, status, TIMED, VERSIONS } from '../tls/peers.js';
import { tlsidsOf, verdicts } from '../tls/verdicts.js';
import { handshakeOnGtm } from './handshake.js';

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
  const textOf = (file) => readFileSync(join(FIXTURES, 'configs', file), 'latin1');
  const [CA, WEB] = ['CAfile: "pki/ca.crt";', 'web: { cert: "pki/server.crt"; key: "pki/server.key"; };'];
  // A tlsid that is alone meets a client that trusts the root and has no certificate.
  const serving = (config) =>
    handshakeOnGtm(config, ['web', 'visitor'], { clientConfig: saved(`tls: { ${CA} visitor: { }; };\n`) });

  for (const row of verdicts()) {
    it(`${row.file} ${row.gtm}`, async () => {
      const ids = tlsidsOf(row);
      const { verdict, detail } = await (ids.length === 1 ? serving(row.file) : handshakeOnGtm(row.file, ids));
      expect(verdict, detail).to.equal(row.gtm);
    });
  }

  it('sends the intermediate CA once the hint for a full chain is followed', async () => {
    const mended = textOf('acme-fullchain.conf').replace('web: {', '$& CAfile: "pki/deep-chain.crt";');
    expect(await serving(saved(mended))).to.include({ verdict: 'works' });
  });

  for (const [what, lines, verdict] of [
    ['no comment', [CA, WEB], 'works'],
    ['a /* */ comment', ['/* site */', CA, WEB], 'works'],
    ['a # comment', ['# site', CA, WEB], 'fails'],
    ['an @include', ['@include "site-trust.inc"', WEB], 'fails'],
  ]) {
    it(`${verdict} with CR line ends and ${what}`, async () => {
      expect(await serving(saved(['tls: {', ...lines, '};', ''].join('\r')))).to.include({ verdict });
    });
  }
});
