// Memory and work that must not grow with what a program leaves alone. bench/growth.js measures the time.

import { expect } from 'chai';
import { SteadyMap } from '../../dist/common/steady-map.js';
import { Locals } from '../../dist/interpreter/machine/locals.js';
import { Node } from '../../dist/interpreter/machine/node.js';
import { Snapshot } from '../../dist/interpreter/machine/snapshot.js';
import { Utf8Characters } from '../../dist/interpreter/values/characters.js';
import { Pieces } from '../../dist/interpreter/values/pieces.js';
import { Rope } from '../../dist/interpreter/values/rope.js';
import { folderWith } from '../support/folders.js';
import { zsocket } from '../support/programs.js';
import { pair } from '../support/runtimes.js';

describe('a short part keeps no long string alive', () => {
  const EACH_STRING = 'for i=1:1:120 set x=$justify(",a,"_$justify(i,32),1E6)';
  const EACH_BLOCK = 'set block=$justify("",32)_$char(10)_$justify("",60000) for i=1:1:2000';
  const SOCKETS = `open "s":(listen="s:LOCAL":delimiter=$char(10))::"SOCKET","c":(connect="s:LOCAL")::"SOCKET" use "s" write /wait use "c":nowrap`;
  /** Each would keep over 100 MB. */
  const PROGRAMS = {
    $EXTRACT: `${EACH_STRING},a(i)=$extract(x,999980,1E6)`,
    '$PIECE, as a subscript': `${EACH_STRING},a($piece(x,",",3))=1,b($piece(x,"a",2))=1`,
    'a part of a part': `${EACH_STRING} for  set x=$extract(x,$length(x)\\9,1E6) if $length(x)<40 set a(i)=x quit`,
    'SET $EXTRACT': `${EACH_STRING},$extract(x,1,999980)="",a(i)=x`,
    'SET $PIECE, as a global in a transaction': `tstart () ${EACH_STRING},$piece(x,",")="",^a(i)=x tcommit:i=120`,
    $ZSUBSTR: `${EACH_STRING},a(i)=$zsubstr(x,999980)`,
    'a string that is being appended to': `${EACH_STRING},x=x_".",a(i)=$extract(x,999980,1E6)`,
    $QSUBSCRIPT: `${EACH_STRING},a(i)=$qsubscript("a("""_x_""","""_$justify(i,32)_""")",2)`,
    'a literal in an XECUTE': `${EACH_STRING} xecute "set a(i)="""_$justify(i,32)_""" ;"_x`,
    'the bookmarks of many XECUTEs': `${EACH_STRING} xecute "set y=$piece(x,"","",3)_$length(x)_"_i`,
    'READ of a line from a socket': `${SOCKETS} ${EACH_BLOCK} use "c" write block use "s" read a(i),x#60000`,
    'READ of a length from a socket': `${SOCKETS} ${EACH_BLOCK} use "c" write block use "s" read a(i)#20,x,x#60000`,
    'READ from a file': `open "f":(newversion:stream:nowrap) use "f" ${EACH_BLOCK} write:i=1 block use "f":rewind read a(i)`,
    'READ from a pipe': `open "p":(command="yes ""$(printf '%32s\\n%30000s')""":readonly:stream:nowrap)::"PIPE" use "p" for i=1:1:4000 read a(i),x if $length(x)'=30000 zhalt 1`,
  };
  const IN_UTF8_TOO = ['$EXTRACT', 'SET $EXTRACT', 'the bookmarks of many XECUTEs', 'READ of a line from a socket'];

  for (const [name, code] of Object.entries(PROGRAMS)) {
    for (const chset of IN_UTF8_TOO.includes(name) ? ['M', 'UTF-8'] : ['M']) {
      it(`${name}, in ${chset} mode`, async () => {
        const cwd = folderWith({ 'r.m': `r ${code}\n use $principal write "fits"\n` });
        const env = { NODE_OPTIONS: '--max-old-space-size=56', gtm_chset: chset, ZSOCKET_DB: 'store' };
        const { stdout, stderr } = await zsocket(['run', 'r'], { cwd, env });
        expect(stdout.trim(), stderr).to.equal('fits');
      });
    }
  }

  it("the library's read()", () => {
    const { server, client } = pair({ delimiter: '\n', wrap: false });
    const block = `${'x'.repeat(32)}\n${'y'.repeat(30_000)}\n`;
    const heap = () => (globalThis.gc(), process.memoryUsage().heapUsed);
    const before = heap();
    const kept = Array.from({ length: 2000 }, () => {
      client.write(block);
      return [server.read(), server.read().length];
    });
    expect(heap() - before).to.be.below(10e6);
    expect(kept.at(-1)).to.deep.equal(['x'.repeat(32), 30_000]);
  });
});

/** The arguments of each call of a method during `work`. */
function callsOf({ prototype }, name, work) {
  const [method, calls] = [prototype[name], []];
  prototype[name] = function (...given) {
    calls.push(given);
    return method.apply(this, given);
  };
  try {
    work();
  } finally {
    prototype[name] = method;
  }
  return calls;
}

describe('the work of a loop is in step with its length', () => {
  const COUNT = 2000;
  const accents = (last = '') => '\xc3\xa9'.repeat(COUNT) + last;
  const repeat = (turn) => () => Array.from({ length: COUNT }, (_, index) => turn(index + 1));

  const LOOPS = {
    'the characters of several UTF-8 strings': (characters) => {
      const strings = ['a', 'b', 'c'].map(accents);
      return (turn) => characters.extract(strings[turn % 3], turn, turn);
    },
    'eating a UTF-8 string': (characters) => {
      let rest = accents();
      return () => (rest = characters.extract(rest, 2, characters.count(rest) + 1));
    },
    'changing the characters of a UTF-8 string': (characters) => {
      let string = accents();
      return (turn) => (string = characters.replace(string, turn, turn, 'e'));
    },
    'appending to a UTF-8 string and counting it': () => {
      const rope = new Rope('');
      return () => rope.append('\xc3\xa9') && rope.isUtf8 && rope.extractCharacters(rope.count, rope.count);
    },
  };
  for (const [name, prepare] of Object.entries(LOOPS)) {
    it(name, () => {
      const looks = callsOf(String, 'charCodeAt', repeat(prepare(new Utf8Characters())));
      expect(looks.length).to.be.within(COUNT, 100 * COUNT);
    });
  }

  it('counting the pieces of a string, and going through them backwards', () => {
    const [string, counter, pieces] = ['a,'.repeat(COUNT), new Pieces(), new Pieces()];
    const turn = (back) => pieces.get(string, ',', counter.count(string, ',') - back, COUNT + 1 - back);
    expect(callsOf(String, 'indexOf', repeat(turn)).length).to.be.within(COUNT, 5 * COUNT);
  });

  it('a TSTART does not visit the nodes that stay as they are', () => {
    const locals = new Locals();
    const { place } = locals.slot('a');
    repeat((key) => place.at([key]).set(key))();
    const visits = callsOf(Node, 'child', () => {
      const snapshot = new Snapshot(locals, '*');
      locals.watchers = [snapshot];
      place.at([7]).kill();
      snapshot.restore();
    });
    expect(visits.length).to.be.within(1, 20);
    expect(place.at([7]).get()).to.equal(7);
  });

  it('no subscript is hashed by its length alone', () => {
    const node = new Node();
    const calls = callsOf(Map, 'set', () => [...'abcdefgh'].forEach((last) => node.makeChild(last.padStart(16_384))));
    expect(calls.map(([key]) => key.length <= 16_383)).to.deep.equal(Array(8).fill(true));
  });

  it('a key that comes and goes leaves no deleted entries in a large map', () => {
    const map = new SteadyMap();
    repeat((key) => map.set(key, {}))();
    expect(
      callsOf(
        Map,
        'delete',
        repeat(() => [map.set('x', {}), map.delete('x')]),
      ),
    ).to.have.length(0);
    expect(
      callsOf(
        Map,
        'delete',
        repeat((key) => map.delete(key)),
      ),
    ).to.have.length(COUNT + 1);
  });
});
