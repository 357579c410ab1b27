import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'chai';
import fc from 'fast-check';
import { BIN, FIXTURES, folderWith } from '../support/folders.js';
import { start, zsocket } from '../support/programs.js';

/** What a line prints, or the mnemonic of its error. */
async function outcome(code) {
  const routine = `r set $etrap="write $piece($piece($zstatus,"","",3),""-"",3) halt"\n ${code}\n quit\nagain() quit $$again\ndown do down\n`;
  const { stdout, stderr } = await zsocket(['run', 'r'], { cwd: folderWith({ 'r.m': routine }) });
  return stdout + stderr;
}

describe('the host', () => {
  const CASES = {
    'a string past 1 MiB': ['set x="x" for  set x=x_x', /^MAXSTRLEN$/],
    'runaway DO': ['do down', /^STACK(CRIT|OFLOW)$/],
    'a runaway extrinsic': ['write $$again', /^STACK(CRIT|OFLOW)$/],
    'runaway XECUTE': ['set x="xecute x" xecute x', /^STACK(CRIT|OFLOW)$/],
    'runaway indirection': ['set x="@x" write @x', /^STACK(CRIT|OFLOW)$/],
    'deeply nested parentheses': [`write ${'('.repeat(50_000)}1${')'.repeat(50_000)}`, /^[A-Z]+$/],
    'a very long chain of operators': [`write 1${'+1'.repeat(200_000)}`, /^(200001|[A-Z]+)$/],
  };
  for (const [name, [code, expected]] of Object.entries(CASES)) {
    it(`turns ${name} into an M error`, async () => expect(await outcome(code)).to.match(expected));
  }

  const CALLS = {
    DO: 'call set depth=$stack do call',
    'DO with actuals': 'call do more(1)\nmore(n) set depth=$stack do more(n+1)',
    'an indirect DO': 'call set depth=$stack,name="call" do @name',
    'a block': 'call set depth=$stack do\n . do call',
    XECUTE: 'call set code="set depth=$stack xecute code" xecute code',
    'an extrinsic function': 'call write $$f(1)\nf(n) set depth=$stack quit $$f(n+1)+1',
    'an extrinsic function in a loop':
      'call write $$f(1)\nf(n) new i set depth=$stack for i=1:1 if i set a(i)=$select(n:"a"_$$f(n+1))',
  };
  for (const [name, lines] of Object.entries(CALLS)) {
    it(`nests ${name} 2,500 deep, and then raises STACKCRIT`, async () => {
      const routine = `r set $etrap="write depth,$zstatus[""STACKCRIT"" halt" do call\n${lines}\n`;
      const { stdout } = await zsocket(['run', 'r'], { cwd: folderWith({ 'r.m': routine }) });
      expect(stdout).to.match(/1\n?$/);
      expect(Number(stdout.trim().slice(0, -1))).to.be.at.least(2500);
    });
  }

  it('raises STACKCRIT, and does not crash, under a small ulimit -s', async () => {
    const cwd = folderWith({ 'r.m': 'r do r\n' });
    const words = ['-c', 'ulimit -s 2048; exec "$@"', 'sh', process.execPath, BIN, 'run', 'r'];
    expect((await start('sh', words, { cwd }).ended).stderr).to.contain('STACKCRIT');
  });

  it('names what it does not support, when that line runs', async () => {
    for (const [code, name] of [
      ['zedit a', 'ZEDIT'],
      ['write $zpeek("a",1,1)', '$ZPEEK()'],
      ['do &lib.call(1)', 'external calls'],
    ]) {
      const { stdout, stderr } = await zsocket(['exec', `write "before" if 0 ${code}\nwrite " after" ${code}`]);
      expect(stdout).to.equal('before after');
      expect(stderr).to.contain('UNIMPLOP').and.contain(`does not support ${name}`);
    }
  });

  it('goes on after a warning, and keeps its exit status, when stderr is full', async () => {
    const code = 'zbreak -+1^exec zcompile "missing" write "on" write 1/0';
    const words = ['-c', 'exec "$@" 2>/dev/full', 'sh', process.execPath, BIN, 'exec', code];
    expect(await start('sh', words).ended).to.include({ stdout: 'on', status: 90 });
  });

  it("takes JavaScript's special names as ordinary ones", async () => {
    const code =
      'set constructor("__proto__")=1,toString=2,^valueOf("constructor")=3 write constructor("__proto__"),toString,^valueOf("constructor"),$data(hasOwnProperty),$ztrnlnm("constructor"),$text(constructor)';
    expect(await outcome(code)).to.equal('1230');
    expect(
      await Promise.all(['do constructor', 'constructor', 'write $constructor', 'view "constructor"'].map(outcome)),
    ).to.deep.equal(['LABELUNKNOWN', 'INVCMD', 'INVSVN', 'VIEWNOTFOUND']);
  });

  it('runs without any way to turn text into JavaScript', async () => {
    const text = '`${process.exit(9)}`\\";process.exit(9)//';
    const code = `set x="write ""${text.replaceAll('"', '""""')}""" xecute x`;
    const env = { NODE_OPTIONS: '--disallow-code-generation-from-strings' };
    expect(await zsocket(['exec', code], { env })).to.include({ status: 0, stdout: text });
  });

  it('differs from GT.M in the order of a few side effects, as docs/dialects.md says', async () => {
    expect(await outcome('set r="missing" write 0&@r,0&^a(1),$reference')).to.equal('00');
    expect(await outcome('do again($increment(n)):0 write $data(n) if 0 set x=(')).to.equal('0');
  });

  it('compiles mutated routines to code or M errors, and never crashes', async () => {
    const folder = join(FIXTURES, 'cases/language');
    const routines = readdirSync(folder).filter((name) => name.endsWith('.m'));
    const lines = routines.flatMap((name) =>
      readFileSync(join(folder, name), 'latin1').replaceAll(';;', '').split('\n'),
    );
    const edit = fc.tuple(
      fc.nat(120),
      fc.nat(3),
      fc.string({ unit: fc.constantFrom(...'()"@$^:,.=?*!#_ \'[]|+-&1aZ\0\xff'), maxLength: 3 }),
    );
    const mutant = fc.tuple(fc.constantFrom(...lines), fc.array(edit, { minLength: 1, maxLength: 3 }));
    const mutants = fc
      .sample(mutant, { seed: 5, numRuns: 20_000 })
      .map(([line, edits]) =>
        edits.reduce(
          (text, [at, cut, added]) =>
            text.slice(0, at % (text.length + 1)) + added + text.slice((at % (text.length + 1)) + cut),
          line,
        ),
      );
    const cwd = folderWith({ 'fuzz.m': Buffer.from(mutants.join('\n'), 'latin1') });
    const { status, stdout, stderr } = await zsocket(['compile', 'fuzz.m'], { cwd });
    expect([status, stderr]).to.deep.equal([1, '']);
    expect(stdout.match(/^fuzz\.m:\d+: %GTM-/gm).length).to.be.within(2000, 25_000);
  });
});
