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

  it('has a page of help for every command and group that it lists', async () => {
    const listed = /^Commands:\n([^]*?)\n\n/m.exec(await output(['--help']))[1].match(/(?<=^ {2})\w+(?: \w+)?/gm);
    expect(listed).to.include.members(['run', 'tls probe', 'lke clnup', 'mupip load']);
    for (const command of new Set([...listed, ...listed.map((name) => name.split(' ')[0])])) {
      const { status, stdout, stderr } = await zsocket([...command.split(' '), '--help']);
      expect({ command, status, stderr }).to.deep.equal({ command, status: 0, stderr: '' });
      expect(stdout).to.match(new RegExp(`^Usage: zsocket ${command}\\b`));
    }
  });

  it('takes help as a word too', async () => {
    expect(await output(['help'])).to.equal(await output(['--help']));
    expect(await output(['help', 'tls', 'check'])).to.match(/^Usage: zsocket tls check/);
  });

  it('names a file that it cannot use, and compiles the others', async () => {
    const cwd = folderWith({ 'bad.m': 'bad set x=(\n' });
    const { status, stdout, stderr } = await zsocket(['compile', 'none.m', '.', 'bad.m'], { cwd });
    expect(stderr).to.equal('zsocket: none.m: no such file or directory\nzsocket: .: is a directory\n');
    expect([status, stdout.split(':')[0]]).to.deep.equal([1, 'bad.m']);
    expect((await zsocket(['tls', 'init', 'bad.m'], { cwd })).stderr).to.equal('zsocket: bad.m: file already exists\n');
  });

  it('leaves --help after a routine to the routine', async () => {
    expect(await output(['exec', 'write $zcmdline', '--help'])).to.equal('--help');
  });

  for (const [words, complaint] of [
    [[], /a command is needed/],
    [['rn'], /did you mean run\?/],
    [['m/server.m'], /did you mean run m\/server.m\?/],
    [['--coverage', 'out', 'options'], /--coverage is not an option of options/],
    [['run', '--coverage', 'b.m', 'a'], /would overwrite the routine b.m/],
    [['run'], /run needs a routine/],
    [['exec', '--fast', 'write 1'], /--fast is not an option/],
    [['lke', 'show'], /name the store/],
    [['mupip', 'stop', '0'], /must be a positive whole number/],
  ]) {
    it(`exits with 2 for: zsocket ${words.join(' ')}`, async () => {
      const { status, stderr } = await zsocket(words);
      expect(status).to.equal(2);
      expect(stderr).to.match(complaint);
    });
  }

  it('takes --db and --trace with any command, and says when there is nothing to trace', async () => {
    const cwd = folderWith({ 'a.m': 'a quit\n' });
    expect(await zsocket(['compile', '--db', 'd', 'a.m'], { cwd })).to.include({ status: 0, stderr: '' });
    for (const words of [
      ['compile', '--trace', 'a.m'],
      ['--trace', 'compile', 'a.m'],
    ])
      expect(await zsocket(words, { cwd })).to.include({
        status: 0,
        stderr: 'zsocket: --trace has no effect on compile\n',
      });
    expect(await output(['--db', 'd', 'run', '--trace', '--version'])).to.equal(await output(['--version']));
  });

  it('lists socket options with their defaults', async () => {
    expect(await output(['options'])).to.match(/^SO_TYPE +get +STREAM +The type/m);
    expect(await output(['options', 'so_linger'])).to.match(/^SO_LINGER: [^]*default +0 0\n$/);
    expect((await zsocket(['options', 'SO_USELOOPBACK'])).stderr).to.contain('not available on Linux');
  });

  it('compiles a routine without running it', async () => {
    const cwd = folderWith({ 'good.m': 'good write 1\n', 'bad.m': 'bad write 1\n set x=(\n zedit a\n' });
    expect(await zsocket(['compile', 'good.m'], { cwd })).to.include({ status: 0, stdout: '' });
    const { status, stdout } = await zsocket(['compile', 'bad.m'], { cwd });
    expect(status).to.equal(1);
    expect(stdout).to.match(/^bad.m:2: %GTM-E-EXPR[^]*bad.m:3: %GTM-E-UNIMPLOP.*ZEDIT/);
  });

  it('compile finds the refusals that a literal gives away, which GT.M compiles without a word', async () => {
    const cwd = folderWith({
      'app.m':
        ' view "GVSTAT" open "f":key="a" write $view("stksiz")\n use "f":(okey="b":ikey="":key=k) view "UNDEF"\n',
    });
    const { status, stdout } = await zsocket(['compile', 'app.m'], { cwd });
    expect(status).to.equal(1);
    expect(stdout.match(/^app.m.*/gm).map((line) => line.replace(/%GTM-E-UNIMPLOP.*not support /, ''))).to.deep.equal([
      'app.m:1: VIEW "GVSTAT"',
      'app.m:1: encryption, which KEY asks for',
      'app.m:1: $VIEW("STKSIZ")',
      'app.m:2: encryption, which OKEY asks for',
    ]);
    const compiled = await zsocket(['exec', 'zcompile "app.m" write $zcstatus'], { cwd });
    expect([compiled.stdout.trim(), compiled.stderr]).to.deep.equal(['1', '']);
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
