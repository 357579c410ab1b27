// zsocket and real GT.M, working with each other.

import { execFileSync } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'chai';
import { Runtime } from 'zsocket';
import { folderWith } from '../support/folders.js';
import { gtmDatabase, gtmEnvironment, start, zsocket } from '../support/programs.js';

const onGtm = (routine, cwd, env) =>
  start('sh', ['-c', '"$gtm_dist/mumps" -run "$0" </dev/null | cat', routine], {
    cwd,
    env: { ...gtmEnvironment(), ...env },
  }).ended;

describe('passing a connection', () => {
  it('goes from GT.M to zsocket and back, with its unread input', async () => {
    const cwd = folderWith({
      'relay.m': `relay open "net":(connect="127.0.0.1:"_$ztrnlnm("port")_":TCP":attach="gift":delimiter=$c(10)):5:"SOCKET"
 use "net" read first:5 write "GT.M read ",first,! use "net":detach="gift"
 open "door":(connect="door:LOCAL":ioerror="TRAP"):5:"SOCKET" use "door" write /pass(,5,"gift"),/accept(.back,,5)
 use "net":attach=back use "net":delimiter=$c(10) read third:5 write "GT.M read ",third,!
`,
    });
    const [far, m] = [new Runtime(), new Runtime()];
    try {
      far.open('net', { listen: '127.0.0.1:0:TCP', delimiter: '\n' });
      m.open('door', { listen: `${cwd}/door:LOCAL`, ioerror: 'TRAP' });
      const gtm = onGtm('relay', cwd, { port: far.zsocket('net', 'LOCALPORT') });
      far.use('net');
      far.wait({ timeout: 10 });
      far.write('one\ntwo\nthree\n');
      m.use('door');
      m.wait({ timeout: 10 });
      expect(m.accept({ timeout: 5 })).to.deep.equal(['gift']);
      m.open('net');
      m.use('net', { attach: 'gift' });
      m.use('net', { delimiter: '\n' });
      m.write(`zsocket read ${m.read({ timeout: 5 })}\n`);
      m.use('net', { detach: 'gift' });
      m.use('door');
      expect(m.pass(['gift'], { timeout: 5 })).to.equal(true);
      const heard = [1, 2, 3].map(() => far.read({ timeout: 5 }));
      expect(heard, (await gtm).stderr).to.deep.equal(['GT.M read one', 'zsocket read two', 'GT.M read three']);
    } finally {
      far.dispose();
      m.dispose();
    }
  });
});

describe("GT.M's own routines", () => {
  it('all parse', async () => {
    const files = execFileSync('dpkg', ['-L', 'fis-gtm-7.0'], { encoding: 'utf8' }).match(/^.*\.m$/gm);
    expect(files.length).to.be.above(50);
    const { stdout } = await zsocket(['compile', ...files]);
    const errors = stdout.match(/^\S+:\d+: %GTM-E-\w+/gm) ?? [];
    expect(errors.filter((error) => !error.endsWith('UNIMPLOP'))).to.deep.equal([]);
  });

  it("give GT.M's results through gtmroutines", async () => {
    const cwd = folderWith({
      'use.m': `use for n=0,1,255,65536,123456789012,-1 write $$FUNC^%DH(n)," ",$$FUNC^%DH(n,4),!
 for h="0","ff","FFFF","7fffffffff","zz" write $$FUNC^%HD(h),!
 for s="abc","",$c(0,10,200) write $$FUNC^%UTF2HEX(s),!
 for s="  a b  ",$c(9)_"x ","" write "[",$$FUNC^%TRIM(s),"|",$$L^%TRIM(s),"|",$$R^%TRIM(s),"]",!
 for d="12/31/1999","1 JAN 2020","2/29/2024","2/30/2024","nonsense" write $$FUNC^%DATE(d),!
`,
    });
    const theirs = await onGtm('use', cwd);
    const ours = await zsocket(['run', 'use'], {
      cwd,
      env: { gtmroutines: `.(. ${gtmEnvironment().gtm_dist}) lib.so` },
    });
    expect(theirs.stdout.split('\n')).to.have.length(23);
    expect(ours.stdout, ours.stderr).to.equal(theirs.stdout);
  });
});

describe('extracts', () => {
  const ROUTINES = {
    'fill.m': 'fill set ^a="root",^a(-1.5,"q""q")=12,^a("k",$c(1,200))="tab"_$c(9,255),^b(1E20)="",^b("01")="0.50"\n',
    'dump.m': 'dump zwrite ^a,^b\n',
  };

  for (const format of ['zwr', 'go']) {
    it(`in ${format} format go from zsocket to GT.M and back, with CRLF too`, async () => {
      const cwd = folderWith(ROUTINES);
      const database = gtmDatabase(cwd);
      const mupip = (...words) =>
        start(database.MUPIP, words, { cwd, env: { ...gtmEnvironment(), ...database } }).ended;
      const ours = (store, ...words) => zsocket(['--db', store, ...words], { cwd });
      await ours('first', 'run', 'fill');
      const { stdout: expected } = await ours('first', 'run', 'dump');
      expect(expected.split('\n')).to.have.length(6);

      await ours('first', 'mupip', 'extract', `-format=${format}`, 'ours');
      expect((await mupip('load', `-format=${format}`, 'ours')).status).to.equal(0);
      expect((await onGtm('dump', cwd, database)).stdout).to.equal(expected);

      await mupip('extract', `-format=${format}`, 'theirs');
      writeFileSync(join(cwd, 'crlf'), readFileSync(join(cwd, 'theirs'), 'latin1').replaceAll('\n', '\r\n'), 'latin1');
      for (const file of ['theirs', 'crlf']) {
        expect((await ours(`${file}.db`, 'mupip', 'load', file)).status).to.equal(0);
        expect((await ours(`${file}.db`, 'run', 'dump')).stdout).to.equal(expected);
      }
    });
  }
});
