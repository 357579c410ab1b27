import { truncateSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'chai';
import { FOREIGN, SOUND_ZWR, SPOILT_ZWR } from '../support/extracts.js';
import { expectFailure } from '../support/failures.js';
import { store } from '../support/stores.js';

const ALL = '^p(1)="a"\n^p(2)="b"\n^p(3)="c"\n';
const GO_HEADER = 'GT.M MUPIP EXTRACT\n01-JAN-2020  00:00:00\n';
const GO = '^p(1)\na\n^p(2)\nb\n^p(3)\nc\n';

/** Gives the status, the lines that were refused, and what ^p then holds. */
async function loading(text, ...words) {
  const { command, exec } = store({ in: text });
  const { status, stderr } = await command('mupip', 'load', ...words, 'in');
  const refused = [...stderr.matchAll(/record number: (\d+)/g)].map(([, line]) => Number(line));
  return { status, refused, nodes: await exec('zwrite:$data(^p) ^p') };
}

describe('mupip load', () => {
  it('names a folder that it is given, and is never given a label of two lines', async () => {
    const { command, exec } = store();
    await exec('set ^a=1');
    expect((await command('mupip', 'load', '.')).stderr).to.contain('.: is a directory');
    expect((await command('mupip', 'extract', '-label=a\nb', '-stdout')).stderr).to.contain('-LABEL must be one line');
  });

  it('reads a file with a BOM, CRLF and no final line end, and reports a bad line by its number', async () => {
    const { cwd, command, exec } = store();
    writeFileSync(
      join(cwd, 'in.zwr'),
      '\ufefflabel\r\n01-JAN-2020  00:00:00 ZWR\r\n^a(1)="one"\r\n^a(2="two"\r\n^a(3)=3',
    );
    const { status, stderr } = await command('mupip', 'load', 'in.zwr');
    expect(status).to.not.equal(0);
    expect(stderr).to.contain('record number: 4\n');
    expect(await exec('zwrite ^a')).to.equal('^a(1)="one"\n^a(3)=3\n');
  });

  it('stops at an endless line, which it names, and takes the longest that a node can need', async () => {
    const { cwd, command, exec } = store();
    writeFileSync(join(cwd, 'in.zwr'), `^a=1\n^b=${Array(524_288).fill('$C(255)_""""').join('_')}\n`);
    truncateSync(join(cwd, 'in.zwr'), 2 ** 32);
    await expectFailure(command('mupip', 'load', 'in.zwr'), /Key Cnt: 2\n.*line 3 is longer than/);
    expect(await exec('write ^a," ",$length(^b)')).to.equal('1 1048576');
  });

  for (const [form, text] of Object.entries(SOUND_ZWR)) {
    it(`loads every node of a file with ${form}`, async () => {
      expect(await loading(text)).to.deep.equal({ status: 0, refused: [], nodes: ALL });
    });
  }

  for (const [form, [line, text]] of Object.entries(SPOILT_ZWR)) {
    it(`names the line of ${form}, and loads the rest`, async () => {
      const { refused, ...rest } = await loading(text);
      expect({ ...rest, line: refused[0] }).to.deep.equal({ status: 1, line, nodes: ALL });
    });
  }

  for (const [form, [message, text]] of Object.entries(FOREIGN)) {
    it(`refuses ${form}`, () => expectFailure(store({ in: text }).command('mupip', 'load', 'in'), message));
  }

  it('reads GO with less than a header only if -format says so', async () => {
    for (const text of [GO, `Title\n${GO}`]) {
      expect(await loading(text, '-format=go')).to.deep.equal({ status: 0, refused: [], nodes: ALL });
      expect(await loading(text)).to.include({ status: 1, nodes: '' });
    }
  });

  it('finds the next node after a stray line in GO', async () => {
    const text = `${GO_HEADER}^p(1)\nx\nstray\n${GO}^p(4)\n`;
    expect(await loading(text)).to.deep.equal({ status: 1, refused: [5, 12], nodes: ALL });
  });

  it('keeps the CR that ends a value in GO, and drops those of line ends', async () => {
    const { nodes } = await loading(`${GO_HEADER}^p(1)\na\r\n^p(2)\r\nb\r\n^p(3)\r\nc\r\r\n`);
    expect(nodes).to.equal('^p(1)="a"_$C(13)\n^p(2)="b"\n^p(3)="c"_$C(13)\n');
  });

  it('stores nothing where M cannot reach it', async () => {
    const long = 'p'.repeat(40);
    const { command, exec } = store({ in: `^${long}=1\n^p(${Array(32).fill(1)})=1\n` });
    await expectFailure(command('mupip', 'load', 'in'), /number: 2\n.*MAXNRSUBSCRIPTS/);
    expect(await exec(`write ^${long},$data(^p)`)).to.equal('10');
  });

  it('counts -begin and -end in lines, and refuses a range that the file does not have', async () => {
    expect(await loading(`\n${ALL}`, '-begin=2', '-end=3')).to.include({ status: 0, nodes: '^p(1)="a"\n^p(2)="b"\n' });
    const { command } = store({ in: ALL });
    await expectFailure(command('mupip', 'load', '-begin=4', 'in'), /LOADEOF.* line 3/);
    await expectFailure(command('mupip', 'load', '-begin=2', '-end=1', 'in'), /LOADEDBG/);
  });

  it('stops at a bad line if -onerror says so, or has nobody to ask', async () => {
    for (const action of ['stop', 'interactive'])
      expect(await loading(`^p=1\n^p(\n${ALL}`, `-onerror=${action}`)).to.include({ status: 1, nodes: '^p=1\n' });
    expect(await loading(ALL, '-onerror=skip')).to.include({ status: 2, nodes: '' });
  });

  it('loads the longest run of spaces, and the longest of quotes', async () => {
    const { command, exec } = store({ in: `^a="${' '.repeat(1_048_575)}x"\n^b="${'""'.repeat(1_048_576)}"\n` });
    expect(await command('mupip', 'load', 'in')).to.include({ status: 0 });
    expect(await exec('write $length(^a)," ",$length(^b)')).to.equal('1048576 1048576');
  });
});
