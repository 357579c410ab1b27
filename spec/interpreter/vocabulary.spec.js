// What the dialects add, beyond the lines that were recorded from the real programs.

import { symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'chai';
import { folderWith } from '../support/folders.js';
import { zsocket } from '../support/programs.js';

const flagsOf = (dialect) => (dialect ? ['--dialect', dialect] : []);
const exec = (code, dialect, { env, cwd = folderWith({}) } = {}) =>
  zsocket(['exec', ...flagsOf(dialect), code], { cwd, env });

async function outputOf(code, options, dialect = 'yottadb') {
  const { status, stdout, stderr } = await exec(code, dialect, options);
  expect({ status, stderr }).to.deep.equal({ status: 0, stderr: '' });
  return Buffer.from(stdout, 'latin1').toString().trimEnd();
}

function prints(rows) {
  for (const [title, code, expected, env] of rows)
    it(title, async () => expect(await outputOf(code, { env })).to.equal(expected));
}

function refuses(rows, dialect = 'yottadb') {
  for (const [code, message] of rows) {
    it(`refuses ${code}`, async () => {
      const { status, stderr } = await exec(code, dialect);
      expect(stderr).to.contain(message);
      expect(status).not.to.equal(0);
    });
  }
}

const UTF8 = { gtm_chset: 'UTF-8' };
const decoding = (json) => `set j=1,j(1)="${json.replaceAll('"', '""')}" zydecode a=j`;

describe('ZYENCODE and ZYDECODE', () => {
  prints([
    [
      'take globals, subscripted names and several arguments',
      'set ^a("x",1,"k")=2,^a("y")=3 zyen ^j(7)=^a("x"),j("t")=^a zyde ^b(1)=^j(7) write j("t",1),! zwrite ^b',
      '{"x": {"1": {"k": 2}}, "y": 3}\n^b(1,1,"k")=2',
    ],
    [
      'take indirection',
      'set a(1,0)="p",s="a",t="j(2)" zyencode @t=@s@(1) zydecode @"b=j(2)" zwrite j,b',
      'j(2)=1\nj(2,1)="[""p""]"\nb(0)="p"',
    ],
    [
      'cut a long text into chunks between characters, and join them again',
      'for i=0:1:2 set a(i)=$translate($justify("",300000)," ",$char(8364))\nzyencode j=a zydecode b=j\n' +
        'write j," ",$length(j(1))+$length(j(2))+$length(j(3))," ",b(0)=a(0),b(1)=a(1),b(2)=a(2)',
      '3 900012 111',
      UTF8,
    ],
    [
      'give UTF-8 for escapes, in M mode too',
      `${decoding('[ "\\u00e9\\ud83d\\ude00" ,\t"é" ]')} zyencode k=a write $length(a(0)),k(1)`,
      '6["é😀", "é"]',
    ],
    [
      'keep every kind of value through both',
      `${decoding('{"n":null,"s":"12","t":true,"x":-0.25,"z":-0}')} zyencode k=a write k(1)`,
      '{"n": null, "s": "12", "t": true, "x": -0.25, "z": 0}',
    ],
    ['let a later key replace a whole object', `${decoding('{"k":{"a":1},"k":2}')} zwrite a`, 'a("k")=2'],
    ['set nothing from a text with a fault', `set $etrap="write $data(a) zhalt 0"\n${decoding('[1,2,]')}`, '0'],
  ]);

  refuses([
    [decoding('[1 2]'), 'needs a comma or ] at byte 4'],
    [decoding('{a:1}'), 'needs a key in quotes at byte 2'],
    [decoding('[01]'), 'needs a comma or ] at byte 3'],
    [decoding('[1] x'), 'needs the end at byte 5'],
    [decoding('["\\x"]'), 'needs a closing quote or a valid escape at byte 3'],
    [decoding('["\\ud83d"]'), 'needs both halves of a surrogate pair'],
    ['set j=1,j(1)="["""_$zchar(200)_"""]" zydecode a=j', 'The JSON is not UTF-8'],
    ['set j=1,j(1)=$translate($justify("",99999)," ","[") zydecode a=j', 'MAXNRSUBSCRIPTS'],
    ['set j="two" zydecode a=j', 'j must hold the number of chunks, not "two"'],
    ['set j=1,j(1)="[]" zydecode j(1)=j', 'ZYDECODEDESC'],
    ['set a(1)=1,*b=a zyencode b=a(1)', 'ZYENCODEDESC'],
  ]);
});

describe('the other additions of YottaDB', () => {
  const backwards = (name) =>
    `set (${name},${name}(1),${name}(1,2,3),${name}(2,"x"),${name}("z"))=1,n="${name}("""")"\n` +
    'for  set n=$query(@n,-1) quit:n=""  write n," "';

  prints([
    ['$QUERY goes back through a local', backwards('a'), 'a("z") a(2,"x") a(1,2,3) a(1) a'],
    ['$QUERY goes back through a global', `set ^A=1 ${backwards('^a')}`, '^a("z") ^a(2,"x") ^a(1,2,3) ^a(1) ^a'],
    [
      '$QUERY goes back from a node that is not there, and to an empty subscript',
      'set (a(""),a(1,5))=1 write $query(a(1,9,9),-1),$query(a(1,5),-1),$query(a(""),-1)',
      'a(1,5)a("")',
    ],
    [
      '$ZCONVERT reaches both ends of 64 bits',
      'for n="18446744073709551615","-9223372036854775808",-1,-128,-129,0,1.9 write $zconvert(n,"dec","hex")," "',
      'FFFFFFFFFFFFFFFF 8000000000000000 F 80 F7F 0 1',
    ],
    ['$FNUMBER joins "." with the other codes', 'write $fnumber(-1234.5,".P",2),$fnumber(.5,".+")', '(1.234,50)+,5'],
    [
      '$ZSEARCH with -1 leaves the streams alone',
      'for f="a","b" open f:newversion close f\nfor s=0,-1,-1,0 write $zparse($zsearch("?",s),"NAME")',
      'aaab',
    ],
    ['NEW $ZCMDLINE brings the old one back', 'set $zcmdline=1 xecute "new $zcm set $zcm=2" write $zcmdline', '1'],
    [
      'ZSHOW "I" lists the added variables',
      'zshow "I":o write $piece(o("I",$order(o("I",""),-1))," ")',
      '$ZYRELEASE="YottaDB',
    ],
    [
      'SIGUSR2 does nothing unless a variable asks',
      'set $zinterrupt="write 1" if $zsigproc($job,12)\nhang .1 write 2',
      '2',
    ],
  ]);

  it('$ZPARSE follows a symbolic link', async () => {
    const cwd = folderWith({ 'real.txt': '' });
    symlinkSync('real.txt', join(cwd, 'link'));
    const code = 'write $zparse("link","NAME",,,"symlink"),$zparse("absent","NAME",,,"symlink")';
    expect(await outputOf(code, { cwd })).to.equal('realabsent');
  });

  it('VIEW "SETENV" and "UNSETENV" reach children, and a JOB whose process was started before', async () => {
    const cwd = folderWith({ 'child.m': 'child(n) set ^seen(n)=$ztrnlnm("A")_"/"_$ztrnlnm("B") quit\n' });
    const job = (n) => `job ^child(${n})\nfor  quit:$data(^seen(${n}))  hang .02`;
    const code = `${job(1)}\nview "SETENV":"A":"new","UNSETENV":"B" ${job(2)}\nwrite ^seen(1)," ",^seen(2),! zsystem "echo $A/$B"`;
    expect(await outputOf(code, { cwd, env: { B: 'old' } })).to.equal('/old new/\nnew/');
  });

  refuses([
    ['view "SETENV":"A=B":1', 'a variable needs a name without "="'],
    ['view "SETENV":"A"', 'VIEWARGCNT'],
    ['write $zconvert("10000000000000000","HEX","DEC")', '$ZCONVERT takes up to 64 bits'],
    ['write $zysqlnull', 'zsocket does not support $ZYSQLNULL'],
    ['write $zyissqlnull(1)', 'zsocket does not support $ZYISSQLNULL()'],
  ]);
});

describe('what only another dialect has', () => {
  refuses(
    [
      ['zyencode j=a', 'INVCMD, Invalid command keyword encountered\n\t\t(zyencode needs the dialect yottadb)'],
      ['write $replace(1)', 'INVFCN, Invalid function name\n\t\t($replace() needs the dialect gtm-7.1)'],
      ['write $zicuver', '($zicuver needs the dialect gtm-7.1 or yottadb)'],
      ['new $test', '(NEW $TEST needs the dialect yottadb)'],
      ['view "SETENV":1:2', '(VIEW "SETENV" needs the dialect yottadb)'],
      ['write $bogus', '($bogus)'],
    ],
    '',
  );

  it('is listed by zsocket compile, in the words of the dialect', async () => {
    const source = `app write $zyhash(1)
 write $replace(1)
 view "SETENV":1:2
 write /w(1)
 write $query(a,-1)
 write $zconvert(1,"DEC","HEX"),$zye
`;
    const listed = async (dialect) => {
      const { stdout } = await zsocket(['compile', ...flagsOf(dialect), 'app.m'], {
        cwd: folderWith({ 'app.m': source }),
      });
      return stdout.match(/^app\.m:\d+: [^,]*/gm).map((line) => line.slice('app.m:'.length));
    };
    expect(await listed('yottadb')).to.deep.equal(['2: %YDB-E-INVFCN', '4: %YDB-E-INVCTLMNE', '6: %YDB-E-INVSVN']);
    expect(await listed('gtm-7.1')).to.deep.equal([
      '1: %GTM-E-INVFCN',
      '3: %GTM-E-VIEWNOTFOUND',
      '5: %GTM-E-RPARENMISSING',
      '6: %GTM-E-BADCHSET',
    ]);
  });
});

describe('with no dialect', () => {
  it('SIGUSR2 does not end the process, and $ZMAXTPTIMEOUT is $ZMAXTPTIME', async () => {
    const code = 'set $zmaxtptimeout=7 if $zsigproc($job,12)\nhang .1 write $zmaxtptime';
    expect(await outputOf(code, { env: { ydb_treat_sigusr2_like_sigusr1: '1' } }, '')).to.equal('7');
  });

  it('XECUTE has no limit of 8,192 bytes', async () => {
    expect(await outputOf('xecute $justify("write 1",9000)', {}, '')).to.equal('1');
  });
});

describe('$REPLACE', () => {
  refuses([['write $replace($justify("",600000)," ","ab")', 'MAXSTRLEN']], 'gtm-7.1');
});
