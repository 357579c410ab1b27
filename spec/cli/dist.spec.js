import { spawnSync } from 'node:child_process';
import { readFileSync, statSync, symlinkSync, writeFileSync } from 'node:fs';
import { connect } from 'node:net';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import { expect } from 'chai';
import { maskPassword } from 'zsocket';
import { folderWith, folderWithPki, ROOT } from '../support/folders.js';
import { until } from '../support/processes.js';
import { start, zsocket } from '../support/programs.js';
import { afterTest } from '../support/runtimes.js';

const FILES = {
  'h.m': `h write "[",$zcmdline,"] ",$stack(0),! quit
vars write $ztrnlnm("gtm_dist")," ",$ztrnlnm("a-b"),! quit
count write $increment(^count),! quit
hup if $zsigproc($job,1)
 hang .01 write "alive",! quit
`,
  'bad.m': 'bad set x=\n',
  'lacks.m': 'lacks write $zpeek("a",0,1)\n',
};

describe('zsocket dist', () => {
  // A package.json above the folder must not matter.
  const cwd = folderWith({ ...FILES, 'package.json': '{"type":"module"}' });
  const dist = join(cwd, 'dist');
  const call = (name, words, options) => start(join(dist, name), words, { cwd, ...options }).ended;
  const mumps = (...words) => call('mumps', words);

  before(async () =>
    expect((await zsocket(['dist', 'dist', '--db', 'data'], { cwd })).stdout).to.contain(`gtm_dist=${dist}\n`),
  );

  it('mumps -run takes any abbreviation, and leaves the words after the routine alone', async () => {
    expect((await mumps('-r', 'h')).stdout).to.equal('[] -r h\n');
    expect((await mumps('-RUN', '^h', 'a  b', '-x', '--help')).stdout).to.equal(
      '[a  b -x --help] -RUN ^h a  b -x --help\n',
    );
    expect((await call('utf8/mumps', ['-ru', 'h'])).stdout).to.equal('[] -ru h\n');
    const script = `dist/mumps -run h "$(printf '\\351')"`;
    expect((await start('sh', ['-c', script], { cwd }).ended).stdout).to.equal('[\xe9] -run h \xe9\n');
  });

  it('mumps sets gtm_dist only if it is not set, drops no variable, and outlives SIGHUP', async () => {
    expect((await call('mumps', ['-run', 'vars^h'], { env: { 'a-b': 'c' } })).stdout).to.equal(`${dist} c\n`);
    expect((await call('mumps', ['-run', 'vars^h'], { env: { gtm_dist: '/x' } })).stdout).to.equal('/x \n');
    expect((await mumps('-run', 'hup^h')).stdout).to.equal('alive\n');
  });

  it('mumps FILE.m checks the syntax', async () => {
    expect(await mumps('-noobject', 'h.m', 'h')).to.deep.equal({ status: 0, stdout: '', stderr: '' });
    expect(await mumps('-now', 'b*.m')).to.deep.equal({ status: 1, stdout: '', stderr: '' });
    const [bad, lacks, absent] = [await mumps('bad.m'), await mumps('lacks.m'), await mumps('absent.m')];
    expect([bad.status, lacks.status, absent.status]).to.deep.equal([1, 0, 1]);
    expect(bad.stderr).to.contain(`At column 11, line 1, source module ${cwd}/bad.m\n%GTM-E-EXPR`);
    expect(lacks.stderr).to.contain('UNIMPLOP');
    expect(absent.stderr).to.contain('FILENOTFND');
  });

  it('mumps refuses by name what it does not do', async () => {
    expect((await mumps('-lis', 'h.m')).stderr).to.contain('-list is not supported');
    expect((await mumps('-d')).stderr).to.contain('Unrecognized option : D');
    expect(await mumps('-run')).to.include({ status: 2 });
  });

  it('a script that lays out a database goes on, and all three programs share the store', async () => {
    const gde = await call('mumps', ['-run', 'GDE'], { input: 'change -segment DEFAULT -file=x.dat\nexit\n' });
    expect(gde.status).to.equal(0);
    expect(gde.stderr).to.contain('were not applied');
    await mumps('-run', 'count^h');
    expect((await mumps('-run', 'count^h')).stdout).to.equal('2\n');
    expect((await call('mupip', ['extr', '-nolog', '-stdout'])).stdout).to.contain('^count=');
    const lke = await call('lke', [], { input: 'sh -all\nexit\nnever\n' });
    expect(lke).to.include({ status: 0, stdout: 'LKE> LKE> ' });
    expect(lke.stderr).to.contain('NOLOCKMATCH');
  });

  it('GDE leaves a global directory that is there already as it is, and says when it cannot write one', async () => {
    const gde = (gtmgbldir) => call('mumps', ['-run', 'GDE'], { input: 'exit\n', env: { gtmgbldir } });
    writeFileSync(join(cwd, 'real.gld'), 'GTCGBDUNX');
    expect(await gde('real.gld')).to.include({ status: 0 });
    expect(readFileSync(join(cwd, 'real.gld'), 'utf8')).to.equal('GTCGBDUNX');
    const { status, stderr } = await gde('absent/new.gld');
    expect(status).to.equal(1);
    expect(stderr).to.contain('absent/new.gld');
  });

  it("has the plugin's libraries, in UTF-8 mode too, and keeps a real one", async () => {
    const library = join(dist, 'utf8/plugin/libgtmtls.so');
    expect(readFileSync(library, 'utf8')).to.contain('zsocket');
    writeFileSync(library, 'ELF');
    expect(await zsocket(['dist', 'dist', '--db', 'data'], { cwd })).to.include({ status: 0 });
    expect(readFileSync(library, 'utf8')).to.equal('ELF');
  });

  it('the MUPIP prompt takes a quoted file name, and hands the rest of its input to LOAD', async () => {
    const input = 'load -stdin\nlabel\ndate ZWR\n^piped=7\n';
    expect(await call('mupip', [], { input })).to.include({ status: 0 });
    expect(await call('mupip', [], { input: 'extract "my out.zwr"\n' })).to.include({ status: 0 });
    expect((await call('mupip', ['extract', 'my out.zwr'])).stderr).to.contain('EXTRFILEXISTS');
    expect((await call('mupip', ['extract', '-stdout'])).stdout).to.contain('^piped=');
  });

  it('leaves the files of others alone, even with --force behind a link', async () => {
    const other = folderWith({ mumps: 'GT.M' });
    expect((await zsocket(['dist', other])).stderr).to.contain('was not written by zsocket');
    const linked = folderWith();
    symlinkSync(join(other, 'mumps'), join(linked, 'mumps'));
    expect(await zsocket(['dist', '--force', linked])).to.include({ status: 0 });
    expect(readFileSync(join(other, 'mumps'), 'utf8')).to.equal('GT.M');
  });

  describe('passwords', () => {
    const CONFIG = `tls: { verify-mode: "SSL_VERIFY_NONE"; locked: { cert: "pki/server.crt"; key: "pki/locked.key"; }; };`;
    const HANDSHAKE = `open "s":listen="0:TCP"::"SOCKET" open "c":(connect="127.0.0.1:"_$zsocket("s","LOCALPORT",0)_":TCP":ioerror="TRAP"):5:"SOCKET" use "c" write /tls("server",0,"locked")`;
    const open = (env) =>
      zsocket(['exec', HANDSHAKE], {
        cwd: folderWithPki({ 't.conf': CONFIG }),
        env: { gtmcrypt_config: 't.conf', ...env },
      });

    it('one that was masked before the folder was written still opens', async () => {
      const gtm_dist = folderWith({ mumps: '' });
      const { ino } = statSync(join(gtm_dist, 'mumps'));
      const masked = maskPassword('secret', { USER: 'tester', gtm_dist });
      for (const time of [1, 2]) expect(await zsocket(['dist', gtm_dist]), time).to.include({ status: 0 });
      expect(statSync(join(gtm_dist, 'mumps')).ino).to.equal(ino);
      const maskpass = start(join(gtm_dist, 'plugin/gtmcrypt/maskpass'), [], { input: 'secret\n' });
      expect((await maskpass.ended).stdout).to.equal(`Enter Passphrase: ${masked}\n`);
      expect((await open({ gtm_dist, gtmtls_passwd_locked: masked })).stderr).to.not.contain('private key');
      expect((await open({ gtm_dist: dist, gtmtls_passwd_locked: masked })).stderr).to.contain('private key');
    });

    it('none is masked with the folder that stands in by default', async () => {
      expect((await open({ gtmtls_passwd_locked: '00' })).stderr).to.contain('gtm_obfuscation_key is not set');
    });
  });

  it("serves each connection of the docs' systemd unit, with socat as the activator", async function () {
    if (spawnSync('socat', ['-V']).error) this.skip();
    const home = folderWith();
    const page = readFileSync(join(ROOT, 'docs/processes.md'), 'utf8').replaceAll('/srv/greet', home);
    const setting = (name) => new RegExp(`^${name}=(.*)$`, 'm').exec(page)[1];
    writeFileSync(join(home, 'greet.m'), /^```m \S+greet\.m\n([^]*?)^```/m.exec(page)[1]);
    await zsocket(/`zsocket (dist \/\S+ --db \S+)`/.exec(page)[1].split(' '));
    const words = ['-d', '-d', 'TCP-LISTEN:0,bind=127.0.0.1,fork', `EXEC:${setting('ExecStart')},nofork`];
    const cwd = setting('WorkingDirectory');
    const env = Object.fromEntries([setting('Environment').split('=')]);
    const { child, sees } = start('sh', ['-c', 'exec socat "$@" 2>&1', 'sh', ...words], { cwd, env });
    afterTest(() => child.kill());
    const [, port] = await sees(/listening on .*:(\d+)\n/);
    for (const [index, name] of ['Ada', 'Grace'].entries()) {
      const client = connect(Number(port), '127.0.0.1');
      client.write(`${name}\n`);
      expect(await text(client)).to.equal(`Hello, ${name}. You are visitor ${index + 1}.\n`);
    }
    const seen = () => zsocket(['exec', '--db', join(home, 'data'), 'write $data(^seen("Ada")),$data(^seen("Grace"))']);
    await until(async () => (await seen()).stdout === '11');
    expect(readFileSync(join(home, 'greet.mje'), 'utf8')).to.equal('');
  });
});
