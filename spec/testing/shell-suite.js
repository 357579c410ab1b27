// A sandbox's shell, its bytes and its environment, on either host.

import { expect } from 'chai';
import { MError } from 'zsocket';
import { temporaryPki } from 'zsocket/testing';
import { isRunning } from '../support/processes.js';
import { failureOf } from '../support/runtimes.js';
import { BRIEFLY, exported, messageOf, sandboxes } from '../support/sandboxes.js';

export function describeShell(hostName, host) {
  describe(`a shell on ${hostName}`, () => {
    const { create } = sandboxes(host);
    const newShell = async (options) => (await create(options)).shell();

    it('keeps its locals, $TEST, $IO and LOCKs, and gives what each step printed', async () => {
      const m = await create();
      const [shell, other] = [await m.shell(), await m.shell()];
      expect(await shell.exec('set x=6 lock +^a write "no end"')).to.equal('no end');
      expect(await shell.exec('zwrite\n\n  write x,!')).to.equal('x=6\n6\n');
      await shell.exec('open "d":listen="0:TCP"::"SOCKET" use "d" if 0');
      const answers = await Promise.all([shell.eval('x*7'), shell.eval('$test_$io'), shell.call('add^lib', [1, 2])]);
      expect(answers).to.deep.equal(['42', '0d', '3']);
      expect(await other.exec('lock +^a:0 write $test,$data(x)')).to.equal('00');
      expect(await shell.zsocket('d', 'LOCALPORT', 0)).to.equal(String(await shell.listening()));
      expect([await shell.locals(), await shell.where()]).to.deep.equal([{ x: '6' }, []]);
    });

    it('goes on after an M error, which ends its step and its transaction', async () => {
      const shell = await newShell({ failOnErrors: true });
      const error = await failureOf(() => shell.exec('set x=1 tstart  set ^a=1 do crash^fate\nset x=2'));
      expect(error).to.be.instanceOf(MError).and.include({ code: 'DIVZERO', hint: 'at divide^fate' });
      expect(await failureOf(() => shell.eval('1+'))).to.include({ code: 'RHMISSING' });
      expect(await shell.eval('x_$tlevel_$data(^a)_$ecode')).to.equal('100');
      await shell.exec('kill');
      expect(await shell.locals()).to.deep.equal({});
    });

    it('takes values through variables, where they never become code', async () => {
      const shell = await newShell();
      const variables = { text: '") halt ;\n', list: { '': 1, a: { b: 0.5 } } };
      expect(await shell.eval('text_list_list("a","b")', { variables })).to.equal('") halt ;\n1.5');
      expect(await shell.exec('zwrite list', { variables: { list: 2 } })).to.equal('list=2\n');
      const message = await messageOf(() => shell.exec('', { variables: { 'a halt': 1 } }));
      expect(message).to.contain('must be the name of a local');
    });

    it('takes and gives values of any length, and ones that look like the end of an answer', async () => {
      const shell = await (await create()).shell();
      const values = [
        '',
        'end\n',
        '       3end\n',
        '\r\f\0',
        ...[390, 400, 3900, 4000, 70_000].map((n) => 'e'.repeat(n)),
      ];
      for (const value of values) expect(await shell.eval('value', { variables: { value } })).to.equal(value);
    });

    it("takes a local's empty subscript as it gives it, and a global's two quotes as they are", async () => {
      const m = await create();
      const shell = await m.shell();
      await shell.exec('set a("")=1,a("","")=2');
      const { a } = await shell.locals();
      expect(await shell.exec('zwrite b', { variables: { b: a } })).to.equal('b("")=1\nb("","")=2\n');
      await m.merge('^a', [], a);
      expect(await m.get('^a', ['""', '""'])).to.equal('2');
    });

    it('passes an object by reference, as a call does', async () => {
      const m = await create();
      const shell = await m.shell();
      for (const caller of [shell, m]) {
        const [list, other] = [{ n: 1, gone: 'x', kept: { 1: 'a' } }, {}];
        expect(await caller.call('mark^fate', [list, other])).to.equal('1');
        expect([list, other]).to.deep.equal([{ n: '2', kept: { 1: 'a' } }, { '': 'set' }]);
        expect(await caller.do('many^fate', [1])).to.deep.equal({ stdout: 'line 1\n', stderr: '' });
      }
      expect(await shell.locals()).to.deep.equal({ line: '1' });
    });

    it('gives up a step that waits too long for its turn, and goes on', async () => {
      const m = await create();
      const shell = await m.shell();
      const first = shell.exec('for  quit:$data(^go)  hang .01');
      expect(await messageOf(() => shell.exec('set x=1', BRIEFLY))).to.contain('still at an earlier step');
      await Promise.all([first, m.set('^go', [], 1)]);
      expect(await shell.eval('$data(x)')).to.equal('0');
    });

    it('says where it was when a step takes too long, and is stopped', async () => {
      const shell = await newShell();
      expect(await messageOf(() => shell.exec('do ^fate', { timeout: 2 }))).to.match(
        /^The shell did not finish `do \^fate` within 2 s[^]*at inner\^fate/,
      );
      expect(isRunning(shell.pid)).to.equal(false);
      expect(await messageOf(() => shell.eval('1'))).to.match(/^The shell ended with status/);
    });
  });

  describe(`the data of a sandbox on ${hostName}`, () => {
    const { create } = sandboxes(host);

    it('is merged from an object, whole or not at all', async () => {
      const m = await create();
      const tree = JSON.parse('{"":"0","1":"a","b":{"":"","__proto__":"\\"","c":{".5":"d"}}}');
      await m.set('^t', ['x', 'old'], 1);
      await m.merge('^t', ['x'], tree);
      expect(await failureOf(() => m.merge('^t', [], { a: 1, ['k'.repeat(2000)]: 1 }))).to.be.instanceOf(MError);
      expect(await m.subtree('^t')).to.deep.equal({ x: { ...tree, old: '1' } });
    });

    it('is right after a question that was given up', async () => {
      const m = await create();
      await m.merge('^t', [], { a: 'A', b: 'B' });
      for (let turn = 0; turn < 3; turn++) {
        const abandoned = m.get('^t', ['a'], { timeout: 0 }).catch(() => {});
        expect(await Promise.all([m.get('^t', ['b']), m.set('^t', [turn], 1), abandoned])).to.include('B');
        expect(await m.get('^t', [turn])).to.equal('1');
      }
    });

    it('is reset, while its processes run on', async () => {
      const m = await create();
      const shell = await m.shell();
      await shell.exec('set (^%,^%z(1),^A,^z("a"),x)=1');
      await failureOf(() => shell.eval('1/0'));
      await m.reset();
      expect([await shell.eval('$data(^%)_$order(^%)_x'), await m.errors()]).to.deep.equal(['01', []]);
    });

    it('keeps bytes that are not UTF-8, in strings and in Buffers', async () => {
      const m = await create({ env: { gtm_chset: 'UTF-8' } });
      const bytes = Buffer.from([0xe9, 0xc3, 0xa9, 0xff]);
      await m.set('^b', [bytes], bytes);
      const [[key, value]] = Object.entries(await m.subtree('^b'));
      expect([key, value]).to.deep.equal(Array(2).fill('\udce9é\udcff'));
      expect(await m.get('^b', [key], { encoding: 'buffer' })).to.deep.equal(bytes);
      expect(await m.call('same^lib', [value], { encoding: 'latin1' })).to.equal('\xe9\xc3\xa9\xff');
      expect(await m.until('^b', [bytes], bytes, { encoding: 'buffer' })).to.deep.equal(bytes);
    });

    it('keeps them in output too', async () => {
      const m = await create();
      expect((await m.do('bytes^fate')).stdout).to.match(/^\udce9é\n?$/u);
      expect((await m.do('bytes^fate', [], { encoding: 'buffer' })).stdout.subarray(0, 3).toString('hex')).to.equal(
        'e9c3a9',
      );
      expect(await m.report()).to.contain('\\xe9é');
      expect((await (await m.shell()).do('bytes^fate')).stdout).to.equal('\udce9é');
    });

    it('has all that was written through /proc/PID/fd/1', async () => {
      expect((await (await create()).do('log^fate')).stdout).to.equal('banner banner\nfirst\nsecond\n');
    });
  });

  describe(`the environment of a sandbox on ${hostName}`, () => {
    const { create, kept } = sandboxes(host);
    const chsetOf = async (m, options) => (await m.shell(options)).eval('$zchset');

    it("has none of the M settings of the test's shell, but its other variables", async () => {
      exported({ ydb_chset: 'UTF-8', gtm_chset: 'UTF-8', ydb_etrap: 'halt', gtm_etrap: 'halt', other: 'kept' });
      const m = await create();
      await (await m.start('crash^fate')).ended();
      expect([await chsetOf(m), await m.call('variable^lib', ['other'])]).to.deep.equal(['M', 'kept']);
      expect(await m.errors()).to.have.length(1);
    });

    it("has the test's setting under either spelling, whatever the shell's locale", async () => {
      exported({ LC_ALL: 'C' });
      expect(await chsetOf(await create({ env: { ydb_chset: 'UTF-8' } }))).to.equal('UTF-8');
      for (const [below, above] of [
        ['ydb', 'gtm'],
        ['gtm', 'ydb'],
      ]) {
        const m = await create({ env: { [`${below}_etrap`]: 'write "sandbox" halt' } });
        const running = await m.start('crash^fate', { env: { [`${above}_etrap`]: 'write "process" halt' } });
        expect((await running.ended()).stdout.trim()).to.equal('process');
      }
    });

    it("has a PKI's configuration, and not the shell's", async () => {
      exported({ ydb_crypt_config: '/absent', ydb_tls_passwd_server: 'zz' });
      const pki = kept(temporaryPki());
      const client = await (await (await create({ env: pki.env })).start('secure^talk')).connect({ tls: pki });
      await client.send('one\n');
      expect(await client.until('\n')).to.equal('got one\n');
    });
  });
}
