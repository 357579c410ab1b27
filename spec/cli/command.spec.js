import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'chai';
import { folderWith, ROOT } from '../support/folders.js';
import { zsocket } from '../support/programs.js';

const output = async (words, options) => (await zsocket(words, options)).stdout;

describe('zsocket', () => {
  it('prints its help and its version', async () => {
    expect(await output(['--help'])).to.match(/^Usage: zsocket[^]*tls check[^]*mupip/);
    expect(await output(['--version'])).to.equal(`${JSON.parse(readFileSync(join(ROOT, 'package.json'))).version}\n`);
  });

  for (const [words, complaint] of [
    [[], /a command is needed/],
    [['rn'], /did you mean run\?/],
    [['run'], /needs a routine/],
    [['exec', '--fast', 'write 1'], /--fast is not an option/],
    [['lke', 'show'], /name the store/],
    [['mupip', 'stop', '-1'], /must be a positive whole number/],
  ]) {
    it(`exits with 2 for: zsocket ${words.join(' ')}`, async () => {
      const { status, stderr } = await zsocket(words);
      expect(status).to.equal(2);
      expect(stderr).to.match(complaint);
    });
  }

  it('lists socket options with their defaults', async () => {
    expect(await output(['options'])).to.match(/^SO_TYPE +get +STREAM +The type/m);
    expect(await output(['options', 'so_linger'])).to.match(/^SO_LINGER: [^]*default +0 0\n$/);
    expect((await zsocket(['options', 'SO_USELOOPBACK'])).stderr).to.contain('not available on Linux');
  });

  it('compiles a routine without running it', async () => {
    const cwd = folderWith({ 'good.m': 'good write 1\n', 'bad.m': 'bad write 1\n set x=(\n zbreak a\n' });
    expect(await zsocket(['compile', 'good.m'], { cwd })).to.include({ status: 0, stdout: '' });
    const { status, stdout } = await zsocket(['compile', 'bad.m'], { cwd });
    expect(status).to.equal(1);
    expect(stdout).to.match(/^bad.m:2: %GTM-E-EXPR[^]*bad.m:3: %GTM-E-UNIMPLOP.*ZBREAK/);
  });

  it('says that other MUPIP commands are not supported', async () => {
    expect((await zsocket(['mupip', 'backup'])).stderr).to.contain('MUPIP BACKUP is not supported');
  });
});

describe('zsocket run', () => {
  const ROUTINE = 'r write "first ",$zcmdline quit\nlabel write "label ",$$^%near quit\n';
  const NEAR = 'near() quit "near"\n';

  it('finds a routine by name, by label, by file and through gtmroutines', async () => {
    const cwd = folderWith({ 'r.m': ROUTINE, '_near.m': NEAR });
    expect(await output(['run', 'r', 'a', '--trace', 'b c'], { cwd })).to.equal('first a --trace b c');
    expect(await output(['run', 'label^r'], { cwd })).to.equal('label near');
    expect(await output(['run', 'label^r'], { env: { gtmroutines: `lib.so objects(/nowhere ${cwd})` } })).to.equal(
      'label near',
    );
    expect(await output(['run', 'label^r'], { env: { ydb_routines: cwd, gtmroutines: '/nowhere' } })).to.equal(
      'label near',
    );
  });

  it("looks in a file's own folder, even one with a space in its name", async () => {
    const folder = join(folderWith(), 'my routines');
    mkdirSync(folder);
    writeFileSync(join(folder, 'main.m'), ' write $$^%near\n');
    writeFileSync(join(folder, '_near.m'), NEAR);
    expect(await output(['run', join(folder, 'main.m')])).to.equal('near');
  });

  it('reads a routine with a BOM, CRLF and no final line end', async () => {
    expect(
      await output(['run', 'r'], { cwd: folderWith({ 'r.m': '\ufeffr write 1\r\n write $text(+1)\r\n write 2' }) }),
    ).to.equal('1r write 12');
  });

  it("prints GT.M's message, the place and the line for an untrapped error, and no JavaScript stack", async () => {
    const { status, stdout, stderr } = await zsocket(['run', 'r'], {
      cwd: folderWith({ 'r.m': 'r write "before"\n do sub\nsub write missing\n' }),
    });
    expect([status, stdout]).to.deep.equal([218, 'before']);
    expect(stderr).to.equal(
      '%GTM-E-UNDEF, Undefined local variable: missing\n\t\tAt M source location sub^r\n\tsub write missing\n',
    );
  });

  it('names a routine that it cannot find, and where it looked', async () => {
    const { status, stderr } = await zsocket(['run', 'nothing']);
    expect(status).to.not.equal(0);
    expect(stderr).to.match(/ZLINKFILE[^]*nothing\.m not found[^]*\$ZROUTINES is "\."/);
  });

  it('exits with the status of ZHALT', async () => {
    expect((await zsocket(['exec', 'zhalt 3'])).status).to.equal(3);
  });

  it('traces device operations with their bytes, and escapes control characters', async () => {
    const code = `o "s":(listen="s:LOCAL":attach="door":deli="|"):5:"SOCKET","c":connect="s:LOCAL":5:"SOCKET" u "c" w "a"_$c(27)_"|" u "s" w /wait r x`;
    const { stderr } = await zsocket(['exec', '--trace', code]);
    expect(stderr).to.contain('trace "s" read -> "a"_$C(27) $KEY="|" $DEVICE="0"\n');
    expect(stderr)
      .to.match(/^trace "s" open .*listen="s:LOCAL".*\$KEY="LISTENING\|door\|s"/)
      .and.match(/^[ -~\n]*$/);
  });
});
