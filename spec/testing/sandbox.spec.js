import { readdirSync, readFileSync, realpathSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { expect } from 'chai';
import { createSandbox, fakePeer, temporaryPki } from 'zsocket/testing';
import { folderWith } from '../support/folders.js';
import { failureOf } from '../support/runtimes.js';
import { BRIEFLY, exported, messageOf, sandboxes } from '../support/sandboxes.js';
import { describeSandbox } from './sandbox-suite.js';

describeSandbox('zsocket', {});

describe('a sandbox', () => {
  const [folder, fakeGtm] = [folderWith({ file: '', 'lib.so': '' }), folderWith({ mumps: '' })];

  for (const [options, message] of [
    [{ routines: [join(folder, 'none')] }, `The routine folder ${folder}/none does not exist`],
    [{ routines: [join(folder, 'file')] }, `The routine folder ${folder}/file is not a folder`],
    [{ routines: folder }, 'routines must be an array'],
    [{ cwd: join(folder, 'none') }, `The cwd ${folder}/none does not exist`],
    [{ gtmDist: folder }, `The gtmDist ${folder} has no GT.M`],
    [{ gtmDist: '' }, 'The gtmDist must be a path'],
    [{ gtmDist: fakeGtm, coverage: 'lcov.info' }, 'coverage cannot go with gtmDist'],
    [{ gtmDist: fakeGtm, trace: true }, 'trace cannot go with gtmDist'],
    [
      { routines: [join(folder, 'lib.so')] },
      `${folder}/lib.so holds compiled routines, which only a real host can run`,
    ],
    [{ routines: [join(folder, 'none.so')] }, `The library ${folder}/none.so does not exist`],
    [{ keep: 'yes' }, 'keep must be true or false'],
    [{ env: { gtmgbldir: 'live.gld' } }, 'env cannot set gtmgbldir'],
    [{ timeout: -1 }, 'timeout must be a number of seconds'],
    [{ routine: [] }, '"routine" is not an option'],
  ]) {
    it(`says: ${message.replace(folder, '...')}`, async () => {
      expect((await failureOf(() => createSandbox(options))).message).to.contain(message);
    });
  }

  it('refuses code in place of a name, and what is not an M value', async () => {
    const m = await createSandbox();
    const loop = {};
    loop.again = loop;
    const calls = [
      [() => m.get('^a(1)'), 'The global must be a name'],
      [() => m.kill('^a\n'), 'The global must be a name'],
      [() => m.subtree('a'), 'The global must be a name'],
      [() => m.call('a^b(1) set ^c=1'), 'The entry point must be'],
      [() => m.start('-direct'), 'The entry point must be'],
      [() => m.start('a', { cwd: join(folder, 'none') }), `${folder}/none does not exist`],
      [() => m.get('^a', [], { timout: 1 }), 'did you mean timeout?'],
      [() => m.get('^a', 'b'), 'The subscripts must be an array'],
      [() => m.set('^a', [null], 1), 'A subscript must be a string or a number'],
      [() => m.set('^a', [], NaN), 'The value must be a number'],
      [() => m.set('^a', [], 1e50), "beyond M's numbers"],
      [() => m.set('^a', [], '€'), 'in M mode a string is bytes'],
      [() => m.get('^a', [], { encoding: 'hex' }), 'encoding must be "utf8", "latin1" or "buffer"'],
      [() => m.start('a', { encoding: 'buffer' }), 'encoding must be "utf8" or "latin1"'],
      [() => m.merge('^a', [], { b: [1] }), 'The tree["b"] must be a string, a number, a Buffer or an object'],
      [() => m.merge('^a', [], loop), "deeper than M's 31 subscripts"],
      [() => m.call('a', [[1]]), 'An argument must be a string or a number'],
      [() => m.until('^a', []), 'until() takes a global, its subscripts, and a value'],
      [() => m.shell({ env: { ydb_chset: 'UTF-8' } }), 'A shell has the character set of its sandbox'],
      [() => m.shell({ args: [] }), '"args" is not an option'],
      [async () => (await m.shell()).connect({ tls: true }), 'tls must be what temporaryPki() gives'],
      [() => fakePeer([() => {}, 'text']), 'The script of a fake peer must be a function'],
      [() => fakePeer(() => {}, { tsl: {} }), 'did you mean tls?'],
    ];
    try {
      for (const [call, message] of calls) expect((await failureOf(call)).message).to.contain(message);
    } finally {
      await m.dispose();
    }
  });

  it('adds the lines that calls, stopped servers and JOBs ran to one lcov file, under their real paths', async () => {
    const routines = folderWith({
      'app.m':
        'app job door hang 100\ndoor open "s":listen="127.0.0.1:0:TCP"::"SOCKET" hang 100\none() quit 1\n quit\n',
    });
    const coverage = join(folderWith(), 'new/lcov.info');
    const options = { routines: [pathToFileURL(routines)], coverage };
    const [first, second] = [await createSandbox(options), await createSandbox(options)];
    try {
      await Promise.all([first.call('one^app'), second.call('one^app'), first.set('^a', [], 1)]);
      await (await first.start('app')).listening();
    } finally {
      await Promise.all([first.dispose(), second.dispose()]);
    }
    expect(readFileSync(coverage, 'utf8')).to.equal(
      `TN:\nSF:${realpathSync(routines)}/app.m\nDA:1,1\nDA:2,1\nDA:3,2\nDA:4,0\nLF:4\nLH:3\nend_of_record\n`,
    );
  });

  it("does not touch the store of the test's own environment", async () => {
    const live = folderWith();
    exported({ ZSOCKET_DB: live });
    const m = await createSandbox();
    await m.set('^a', [], 1).finally(() => m.dispose());
    expect(readdirSync(live)).to.deep.equal([]);
  });
});

describe("a sandbox on zsocket's host alone", () => {
  const { create } = sandboxes({});

  it("records the device operations of the program, and not the sandbox's own", async () => {
    const m = await create({ trace: true });
    const server = await m.start('talk');
    const client = await server.connect();
    await client.send('one\n');
    await client.until('\n');
    await Promise.all([server.where(), m.get('^heard')]);
    const trace = readFileSync(join(m.folder, 'trace.log'), 'latin1');
    expect(trace).to.contain(`${server.pid} serve^talk "door" read -> "one"`).and.not.contain('zsocket');
    expect(await m.report()).to.match(/The last device operations:[^]*read -> "one"/);
  });

  it("has the error that a program's own handlers left to end it", async () => {
    const routines = [folderWith({ 'app.m': 'app set $etrap="quit",$zroutines="." write 1/0\n' })];
    const m = await create({ routines });
    await (await m.start('app')).ended();
    expect((await m.errors()).map(({ place }) => place)).to.deep.equal(['app^app']);
  });

  it('fails on a hazard that was not read, unless it comes of an error that was', async () => {
    const routines = [folderWith({ 'app.m': 'app set $ztrap="quit",x="if 1/0" xecute x quit\nfail write 1/0\n' })];
    const [unread, read, erring] = await Promise.all([1, 2, 3].map(() => create({ routines, failOnErrors: true })));
    await Promise.all([unread.do('app'), read.do('app'), (await erring.start('fail^app', { input: 'x' })).ended()]);
    expect([read.hazards().length, (await erring.errors()).length]).to.deep.equal([1, 1]);
    await Promise.all([read.dispose(), erring.dispose()]);
    expect(erring.hazards()).to.have.length(1);
    expect(await messageOf(() => unread.dispose())).to.match(/A hazard in process \d+ at app\^app: .*quit-in-xecute/);
  });

  it('connects to the address on which the server listens', async () => {
    const m = await create();
    const client = await (await m.start('talk', { args: ['127.0.0.2:0:TCP'] })).connect();
    await client.send('one\n');
    expect(await client.until('\n')).to.equal('got one\n');
  });

  it('names its dialect', async () => {
    const options = [{}, { dialect: 'gtm-7.1' }, { env: { ZSOCKET_DIALECT: 'yottadb' } }];
    const dialects = await Promise.all(options.map(async (each) => (await create(each)).dialect));
    expect(dialects).to.deep.equal([undefined, 'gtm-7.1', 'yottadb']);
  });
});

describe("a sandbox's report of what raised no error", () => {
  const routines = folderWith({
    'quiet.m': `door open "door":(listen="0:TCP":delimiter=$char(10))::"SOCKET" use "door" write /wait quit
mistyped do door write /tls("server",5,"srv") write "hello, in plaintext",! hang 100
silent do door hang 100
nowhere open "out":(listen="/no/such/folder:LOCAL"):1:"SOCKET" write "ready",! hang 100
`,
  });
  const { create, kept } = sandboxes({ routines: [routines] });

  it('has a WRITE /TLS that failed, until a reset', async () => {
    const pki = kept(temporaryPki());
    const m = await create({ env: pki.env });
    const message = await messageOf(async () => (await m.start('mistyped^quiet')).connect({ tls: pki }));
    expect(message).to.contain('The server answered in plaintext');
    expect(message).to.match(/WRITE \/TLS in process \d+ at mistyped\^quiet: \$DEVICE="1,TLSID srv not found/);
    await m.reset();
    expect(await m.report()).to.not.contain('raised no error');
  });

  it('has an OPEN that failed', async () => {
    const started = await (await create()).start('nowhere^quiet');
    await started.printed('ready');
    expect(await messageOf(() => started.listening(BRIEFLY))).to.match(/OPEN .* at nowhere\^quiet: .*No such file/);
  });

  it('says that a server sent nothing to a TLS client', async () => {
    const server = await (await create()).start('silent^quiet');
    await server.listening();
    expect(await messageOf(() => server.connect({ tls: {}, timeout: 0.5 }))).to.contain('The server sent nothing');
  });
});
