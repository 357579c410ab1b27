import { existsSync, mkdirSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'chai';
import { BIN, folderWith } from '../support/folders.js';
import { childrenOf, hasEnded, loneSpareOf, processOf, until } from '../support/processes.js';
import { start, startZsocket, zsocket } from '../support/programs.js';
import { afterTest } from '../support/runtimes.js';

const ROUTINE = `p new code for  read code quit:$zeof  xecute code write "done ",$increment(count)," ",$zjob,!
 quit
idle quit
try(code) new $etrap set $etrap="write $piece($zstatus,"","",3),! set $ecode=""""" xecute code quit
shell(command) zsystem command quit
where write $zdirectory," ",$ztrnlnm("gtmgbldir"),! read line write line,! quit
wait(file) for  quit:$zsearch(file)'=""  hang .01
 write "outlived",! quit
self write $job," ",$random(1E9)," ",$piece($zhorolog,",",4)," ",$zdirectory," ",$data(a),$zprompt,! quit
churn new i,kept for i=1:1:400000 set kept(i#100000)=$justify(i,100)
 write "done",! quit
ends(pid) for  quit:'$zgetjpi(pid,"ISPROCALIVE")  hang .01
 quit
`;

/** An M process that runs each line that it is given, and answers with $ZJOB. */
function parent(env) {
  const cwd = folderWith({ 'p.m': ROUTINE });
  const { child, sees, ended } = startZsocket(['run', 'p'], { cwd, env, input: null });
  afterTest(() => child.kill());
  let count = 0;
  async function run(code) {
    child.stdin.write(Buffer.from(`${code}\n`, 'latin1'));
    return Number((await sees(new RegExp(`done ${++count} (\\d+)\n`)))[1]);
  }
  return { cwd, child, ended, run, read: (name) => readFileSync(join(cwd, name), 'latin1') };
}

describe('the children of an M process', () => {
  const STARTS = {
    ZSYSTEM: 'zsystem c_" >out"',
    PIPE: 'open "p":command=c_" >out"::"PIPE" close "p":timeout=60',
    'the first JOB': 'job shell^p(c):output="out" do ends^p($zjob)',
    'a JOB from a spare': 'job idle^p,shell^p(c):output="out" do ends^p($zjob)',
    'a JOB from a template': 'job idle^p,idle^p,idle^p,shell^p(c):output="out" do ends^p($zjob)',
  };

  /** What a command prints. `setUp` is for the shell that starts the M process. */
  async function outputOf(how, command, setUp = '') {
    const cwd = folderWith({ 'p.m': ROUTINE });
    const script = `${setUp} "$@" exec "set c=${command.replaceAll('"', '\\"')} ${STARTS[how].replaceAll('"', '\\"').replaceAll('$', '\\$')}" </dev/null`;
    const { stderr } = await start('sh', ['-c', script, 'sh', process.execPath, BIN], {
      cwd,
      env: { SHELL: '/bin/bash' },
    }).ended;
    expect(stderr).to.equal('');
    return readFileSync(join(cwd, 'out'), 'latin1');
  }

  for (const how of Object.keys(STARTS)) {
    it(`${how} passes on bytes that are not UTF-8, and every variable`, async () => {
      const setUp = `env "LATIN=$(printf '\\351')" gtmtls_passwd_my-server=AB12 NODE_EXTRA_CA_CERTS=/dev/null`;
      const command = '"(echo "_\\$char(233)_"; printenv LATIN gtmtls_passwd_my-server NODE_EXTRA_CA_CERTS)"';
      expect(await outputOf(how, command, setUp)).to.equal('\xe9\n\xe9\nAB12\n/dev/null\n');
    });

    it(`${how} passes on no descriptor but the three streams`, async () => {
      expect(await outputOf(how, '"ls /proc/self/fd"_\\$extract(\\$increment(^a),0)')).to.equal('0\n1\n2\n3\n');
    });
  }

  it('never stay zombies, while it waits or while it works', async () => {
    const { child, run } = parent({ ZSOCKET_SPARE: '0' });
    await run('job idle^p,idle^p open "a":(command="true":independent)::"PIPE","b":command="true"::"PIPE" close "a"');
    await until(() => childrenOf(child.pid).length === 0);
    await run('job idle^p for  quit:$zsearch("/proc/"_$zjob,$increment(n)#200)=""');
    await run('job idle^p zsystem "while kill -0 "_$zjob_" 2>/dev/null; do sleep 0.01; done"');
    expect(childrenOf(child.pid)).to.deep.equal([]);
  });

  it('get the end of the last line at CLOSE, even if the pipe is full', async () => {
    const cwd = folderWith({});
    const open = 'open "p":(command="sleep .3; wc -c >count":writeonly:stream:nowrap)::"PIPE"';
    await zsocket(['exec', `${open} use "p" write $justify("",65536) close "p":timeout=60`], { cwd });
    expect(readFileSync(join(cwd, 'count'), 'utf8')).to.equal('65537\n');
  });

  it('a JOB outlives its parent and SIGHUP', async () => {
    const { child, run, ended, cwd, read } = parent();
    const pid = await run('job wait^p("go")');
    child.kill('SIGKILL');
    await ended;
    process.kill(pid, 'SIGHUP');
    mkdirSync(join(cwd, 'go'));
    await until(() => hasEnded(pid));
    expect(read('p.mjo')).to.equal('outlived\n');
  });

  it('start from a folder that has been removed, where a relative path is an M error', async () => {
    const home = folderWith({ 'p.m': ROUTINE });
    const { run } = parent({ gtmroutines: home, gtmgbldir: '/g.gld' });
    await run('zsystem "mkdir gone" set $zdirectory="gone" zsystem "rmdir ../gone"');
    const out = `"${home}/out"`;
    await run(`job try^p("open 1"):(output=${out}:error=${out}) do ends^p($zjob)`);
    expect(readFileSync(join(home, 'out'), 'latin1')).to.equal('%SYSTEM-E-ENO2\n');
  });

  it('a JOB that cannot start is an error, and the next one works', async () => {
    const cwd = folderWith({ 'p.m': ROUTINE });
    const code = `do try^p("for i=1:1:100 open ""f""_i"),try^p("job idle^p")
for i=1:1:100 close "f"_i
job idle^p write "started",!`;
    const script = 'ulimit -n 60; exec "$@" </dev/null';
    const { stdout } = await start('sh', ['-c', script, 'sh', process.execPath, BIN, 'exec', code], { cwd }).ended;
    expect(stdout).to.match(/JOBFAIL\nstarted\n$/);
  });
});

describe('the spare', () => {
  it('is there only after a JOB, and becomes the next one, with the folder, variables and streams of that moment', async () => {
    const { child, run, cwd, read } = parent({ gtmroutines: folderWith({ 'p.m': ROUTINE }) });
    await run('zsystem "mkdir sub; echo typed >sub/in"');
    expect(childrenOf(child.pid)).to.deep.equal([]);
    await run('job idle^p');
    const spare = await loneSpareOf(child.pid);
    expect(await run('set $zdirectory="sub",$zgbldir="/g.gld" job where^p:input="in" do ends^p($zjob)')).to.equal(
      spare,
    );
    expect(read('sub/p.mjo')).to.equal(`${cwd}/sub/ /g.gld\ntyped\n`);
    expect(await loneSpareOf(child.pid)).to.not.equal(spare);
  });

  it('counts as no M process, and leaves nothing of its rehearsal to the JOB', async () => {
    const { child, run, read } = parent({ ZSOCKET_DB: folderWith(), gtm_prompt: 'mine>' });
    await run('job idle^p do ends^p($zjob)');
    const spare = await loneSpareOf(child.pid);
    await run('hang 1 open "n" use "n" write $$^%PEEKBYNAME("node_local.ref_cnt","DEFAULT") close "n"');
    expect(read('n')).to.equal('1\n');
    expect(await run('job try^p("write $data(a),$zprompt,$zeof,$y") do ends^p($zjob)')).to.equal(spare);
    expect(read('p.mjo')).to.equal('0mine>00\n');
  });

  it('no longer looks like one once it is a JOB', async () => {
    const { run } = parent();
    const pid = await run('job idle^p,wait^p("never")');
    afterTest(() => process.kill(pid));
    expect(processOf(pid)).to.include({ isSpare: false, isZombie: false });
  });

  for (const [how, end] of Object.entries({
    quits: (child) => child.stdin.end(),
    'is stopped': (child) => child.kill('SIGTERM'),
    'is killed': (child) => child.kill('SIGKILL'),
  })) {
    it(`ends when its parent ${how}`, async () => {
      const { child, run } = parent();
      await run('job idle^p');
      const spare = await loneSpareOf(child.pid);
      end(child);
      await until(() => hasEnded(spare));
    });
  }

  it('is replaced if it is killed', async () => {
    const { child, run, read } = parent();
    await run('job idle^p');
    const spare = await loneSpareOf(child.pid);
    process.kill(spare, 'SIGKILL');
    await until(() => hasEnded(spare));
    expect(await run('job shell^p("echo ran") do ends^p($zjob)')).to.not.equal(spare);
    expect(read('p.mjo')).to.equal('ran\n');
  });

  it('does not keep a temporary store from being removed', async () => {
    const [cwd, TMPDIR] = [folderWith({ 'p.m': ROUTINE }), folderWith()];
    await zsocket(['exec', 'set ^a=1 job idle^p do ends^p($zjob) hang .3'], { cwd, env: { TMPDIR } });
    expect(existsSync(join(cwd, 'p.mjo'))).to.equal(true);
    expect(readdirSync(TMPDIR)).to.deep.equal([]);
  });
});

describe('the template', () => {
  /** A process that has started two JOBs, and so has one. */
  async function server(env) {
    const made = parent({ gtmroutines: folderWith({ 'p.m': ROUTINE }), ...env });
    await made.run('job idle^p do ends^p($zjob) hang .2 job idle^p do ends^p($zjob)');
    const template = await loneSpareOf(made.child.pid);
    const copies = () => childrenOf(template).map(({ pid }) => pid);
    await until(() => copies().length > 0);
    return { ...made, template, copies };
  }

  it('makes JOBs that each have their own id, random numbers, time zone and folder, and nothing of its own', async () => {
    const { run, read, cwd, copies } = await server({ gtm_prompt: 'mine>', ZSOCKET_DIALECT: 'yottadb' });
    const [ahead] = copies();
    const first = await run('job self^p:output="a" do ends^p($zjob)');
    await run('zsystem "mkdir sub" set $zdirectory="sub" view "setenv":"TZ":"Asia/Tokyo"');
    const second = await run('job self^p:output="b" do ends^p($zjob)');
    const [a, b] = ['a', 'sub/b'].map((name) => read(name).trim().split(' '));
    expect(first).to.equal(ahead);
    expect(a[1]).to.not.equal(b[1]);
    expect([a, b].map((words) => words.toSpliced(1, 1).join(' '))).to.deep.equal([
      `${first} 0 ${cwd}/ 0mine>`,
      `${second} -32400 ${cwd}/sub/ 0mine>`,
    ]);
  });

  it('makes hundreds in a row without failing, and reaps them', async () => {
    const { child, run, template, copies } = await server();
    await run('for i=1:1:300 job idle^p');
    await until(() => childrenOf(template).every(({ isSpare }) => isSpare));
    expect(await loneSpareOf(child.pid)).to.equal(template);
    expect(copies().length).to.be.within(1, 4);
  });

  it('keeps more spares while JOBs follow each other at once, and one when they are rare', async () => {
    const { run, template } = await server();
    const spares = () => childrenOf(template).filter(({ isSpare }) => isSpare).length;
    await until(async () => (await run('for i=1:1:20 job idle^p')) && spares() > 1);
    await run('for i=1:1:5 hang .15 job idle^p do ends^p($zjob)');
    await until(() => spares() === 1);
  });

  it('makes a JOB that can collect garbage and optimise without threads', async () => {
    const { run, read } = await server();
    await run('job churn^p do ends^p($zjob)');
    expect(read('p.mjo')).to.equal('done\n');
  });

  it("makes a JOB that ends, though Node's own shutdown is asked for", async () => {
    const { run, read } = await server({ NODE_V8_COVERAGE: folderWith() });
    await run('job try^p("write 1") do ends^p($zjob)');
    expect(read('p.mjo')).to.equal('1\n');
  });

  it('ends with its parent, and so do its spares, but not its JOBs, which have sessions of their own', async () => {
    const { child, run, cwd, read, template, copies } = await server();
    const job = await run('job wait^p("go")');
    const spares = await until(() => copies().some((pid) => pid !== job) && copies().filter((pid) => pid !== job));
    expect(processOf(job).session).to.equal(job);
    child.kill('SIGKILL');
    await until(() => [template, ...spares].every(hasEnded));
    mkdirSync(join(cwd, 'go'));
    await until(() => hasEnded(job));
    expect(read('p.mjo')).to.equal('outlived\n');
  });

  it('is replaced if it is killed, and no JOB is lost', async () => {
    const { child, run, read, template } = await server();
    process.kill(template, 'SIGKILL');
    await run('for i=1:1:3 job try^p("write "_i):output="o"_i do ends^p($zjob)');
    expect([1, 2, 3].map((i) => read(`o${i}`))).to.deep.equal(['1\n', '2\n', '3\n']);
    expect(await loneSpareOf(child.pid)).to.not.equal(template);
  });
});
