import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'chai';
import { folderWith } from '../support/folders.js';
import { start, zsocket } from '../support/programs.js';

const FILES = {
  'h.m': `h quit
vars for name="ydb_dist","gtm_dist","ydb_routines" write $ztrnlnm(name),!
 quit
heirs job inherited:output="job.out"
 for  quit:'$zgetjpi($zjob,"ISPROCALIVE")  hang .05
 zsystem "cat job.out; $gtm_dist/mumps -run inherited^h"
 open "p":command="$gtm_dist/mumps -run inherited^h"::"PIPE" use "p" read line close "p" write line,!
 quit
inherited write $zprompt,$ztrnlnm("ZSOCKET_HAZARDS"),! quit
directory write $ztrnlnm("gtmgbldir")," ",$ztrnlnm("ydb_gbldir"),! quit
`,
};

describe('a dist folder in a dialect', () => {
  const cwd = folderWith(FILES);
  const [ydb, gtm] = [join(cwd, 'ydb'), join(cwd, 'gtm')];
  const call = (path, words, env) => start(path, words, { cwd, env }).ended;
  const prompt = ['-r', '%XCMD', 'write $zprompt,!'];

  before(async () => {
    const written = await zsocket(['dist', '--dialect', 'yottadb', 'ydb', '--db', 'data'], { cwd });
    expect(written.stdout).to.contain('of YottaDB r2.06').and.contain(`export ydb_dist=${ydb}\n`);
    const inherited = await zsocket(['dist', 'gtm'], { cwd, env: { ZSOCKET_DIALECT: 'gtm-7.1' } });
    expect(inherited.stdout).to.contain('of GT.M V7.1-011');
  });

  it('is that dialect, whichever one it inherits', async () => {
    for (const name of ['yottadb', 'mumps', 'utf8/yottadb'])
      expect((await call(join(ydb, name), prompt, { ZSOCKET_DIALECT: 'gtm-7.0' })).stdout, name).to.equal('YDB>\n');
    expect((await call(join(gtm, 'mumps'), prompt, { ZSOCKET_DIALECT: 'yottadb', gtm_dist: gtm })).stdout).to.equal(
      'GTM>\n',
    );
  });

  it("YottaDB's sets its own variables, and GT.M's needs gtm_dist and does not read ydb_dist", async () => {
    const { stdout } = await call(join(ydb, 'yottadb'), ['-run', 'vars^h'], { gtm_dist: gtm, gtmroutines: cwd });
    expect(stdout).to.equal(`${ydb}\n${ydb}\n${cwd}\n`);
    const refused = await call(join(gtm, 'mumps'), prompt, { ydb_dist: gtm });
    expect(refused.status).to.equal(242);
    expect(refused.stderr).to.contain('%GTM-E-GTMDISTUNDEF').and.contain(gtm);
  });

  it('MUPIP and LKE have the prefix of the dialect', async () => {
    expect((await call(join(ydb, 'mupip'), ['create'])).stderr).to.match(/^%YDB-I-DBFILECREATED/);
    expect((await call(join(ydb, 'mupip'), ['create'])).stderr).to.contain('%YDB-E-DBOPNERR');
    expect((await call(join(ydb, 'mupip'), ['load', '-x'])).stderr).to.contain('%YDB-E-CLIERR');
    expect((await call(join(ydb, 'lke'), ['show'], { ydb_msgprefix: 'ABC' })).stderr).to.match(/^%ABC-I-NOLOCKMATCH/);
    writeFileSync(join(cwd, 'in.zwr'), 'label\ndate ZWR\n^a("")=1\n');
    const { stderr } = await call(join(ydb, 'mupip'), ['load', 'in.zwr']);
    expect(stderr).to.contain('%YDB-E-RECLOAD').and.contain('%YDB-E-NULSUBSC').and.not.contain('%GTM');
  });

  it('loses the files of its old dialect when it is written in another, but not those of others', async () => {
    const folder = folderWith({ 'libyottadbutil.so': 'ELF' });
    for (const dialect of ['yottadb', 'gtm-7.0']) await zsocket(['dist', '--dialect', dialect, folder]);
    expect(['yottadb', 'libgtmutil.so'].map((name) => existsSync(join(folder, name)))).to.eql([false, true]);
    expect(readFileSync(join(folder, 'libyottadbutil.so'), 'utf8')).to.equal('ELF');
  });

  it('a JOB, a ZSYSTEM and a PIPE inherit the dialect and the hazard mode, with no folder named', async () => {
    const { stdout } = await zsocket(['run', '--dialect', 'yottadb', '--hazards', 'error', 'heirs^h'], { cwd });
    expect(stdout).to.equal('YDB>error\n'.repeat(3));
  });

  it("a child of another dialect does not keep its parent's built-in folder", async () => {
    const child = `${process.execPath} $gtm_dist/../zsocket.cjs run --dialect yottadb vars^h`;
    const { stdout } = await zsocket(['exec', '--dialect', 'gtm-7.0', `zsystem "${child}"`], { cwd });
    expect(stdout).to.match(/^(\S+\/yottadb)\n\1\n/);
  });

  it("a JOB's GBLDIR sets only the variables that the dialect reads", async () => {
    const code = 'job directory^h:(gbldir="new":output="g.out") for  quit:\'$zgetjpi($zjob,"ISPROCALIVE")  hang .05';
    for (const [dialect, wanted] of Object.entries({ 'gtm-7.0': 'new old\n', yottadb: 'new new\n' })) {
      await zsocket(['exec', '--dialect', dialect, code], { cwd, env: { ydb_gbldir: 'old' } });
      expect(readFileSync(join(cwd, 'g.out'), 'utf8'), dialect).to.equal(wanted);
    }
  });
});
