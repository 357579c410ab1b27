// Each fast path of the host against the general way, or against a model too simple to be wrong.

import { expect } from 'chai';
import fc from 'fast-check';
import { Input } from '../../dist/common/input.js';
import { SteadyMap } from '../../dist/common/steady-map.js';
import { utf8Size } from '../../dist/common/utf8.js';
import { Aliases } from '../../dist/interpreter/machine/aliases.js';
import { LocalPlace, Locals } from '../../dist/interpreter/machine/locals.js';
import { Node } from '../../dist/interpreter/machine/node.js';
import { Snapshot } from '../../dist/interpreter/machine/snapshot.js';
import { SortedKeys } from '../../dist/interpreter/machine/sorted-keys.js';
import * as arithmetic from '../../dist/interpreter/values/arithmetic.js';
import * as bits from '../../dist/interpreter/values/bits.js';
import { BYTES, Utf8Characters } from '../../dist/interpreter/values/characters.js';
import * as decimal from '../../dist/interpreter/values/decimal.js';
import { justify, round } from '../../dist/interpreter/values/formatting.js';
import { matcher } from '../../dist/interpreter/values/pattern.js';
import { Pieces } from '../../dist/interpreter/values/pieces.js';
import { Rope } from '../../dist/interpreter/values/rope.js';
import { ascii, find } from '../../dist/interpreter/values/strings.js';
import { translate, Translation } from '../../dist/interpreter/values/translation.js';
import { substring } from '../../dist/interpreter/values/unicode.js';
import { collate, compareNumbers, equals, integer, numeric, text, toKey } from '../../dist/interpreter/values/value.js';

const holds = (numRuns, ...rest) => fc.assert(fc.property(...rest), { seed: 1, numRuns });
const stringOf = (units, maxLength, minLength = 0) =>
  fc.string({ unit: fc.constantFrom(...units), minLength, maxLength, size: 'max' });
const listOf = (item, maxLength) => fc.array(item, { maxLength, size: 'max' });

function outcome(compute) {
  try {
    return compute();
  } catch (error) {
    if (!error.code) throw error;
    return error.code;
  }
}

describe('short numbers agree with 18-digit decimals', () => {
  const digits = fc.oneof(stringOf('0123456789', 3), stringOf('0123456789', 10), stringOf('0599', 17));
  const edge = fc
    .tuple(fc.constantFrom(2n ** 31n, 2n ** 32n, 10n ** 15n, 2n ** 53n, 94906266n), fc.bigInt(-2n, 2n))
    .map(([base, step]) => String(base + step));
  const plain = fc.oneof(
    digits,
    edge,
    fc.tuple(digits, digits).map((parts) => parts.join('.')),
  );
  const spelled = fc.oneof(
    { weight: 9, arbitrary: fc.tuple(fc.constantFrom('', '', '-'), plain).map((parts) => parts.join('')) },
    stringOf('0125.-+E x', 6),
  );
  const { parse, format } = decimal;
  const GENERAL = {
    add: decimal.add,
    subtract: (a, b) => decimal.add(a, decimal.negate(b)),
    multiply: decimal.multiply,
    divide: decimal.divide,
    divideWhole: (a, b) => decimal.truncate(decimal.divide(a, b)),
    modulo: decimal.modulo,
  };

  for (const [name, general] of Object.entries(GENERAL)) {
    it(name, () => {
      holds(20_000, spelled, spelled, (a, b) => {
        const wanted = outcome(() => format(general(parse(a), parse(b))));
        expect(outcome(() => text(arithmetic[name](a, b)))).to.equal(wanted);
        expect(outcome(() => text(arithmetic[name](numeric(a), numeric(b))))).to.equal(wanted);
      });
    });
  }

  it('power', () => {
    holds(3000, fc.integer({ min: -40, max: 40 }), fc.nat(20), (a, b) => {
      expect(text(arithmetic.power(a, b))).to.equal(format(decimal.power(parse(`${a}`), parse(`${b}`))));
    });
  });

  const inRange = spelled.filter((one) => !/E\+?\d\d/.test(one));

  it('reading, rounding and making a subscript', () => {
    holds(20_000, inRange, fc.nat(17), (given, places) => {
      const canonical = format(parse(given));
      expect(text(numeric(given))).to.equal(canonical);
      expect(integer(given)).to.equal(Number(format(decimal.truncate(parse(given)))));
      expect(justify(BYTES, numeric(given), 0, places)).to.equal(decimal.formatFixed(parse(given), places));
      expect(text(round(given, places))).to.equal(format(parse(decimal.formatFixed(parse(given), places))));
      expect(text(toKey(given))).to.equal(given);
      expect(toKey(numeric(given))).to.equal(toKey(canonical));
    });
  });

  it('comparing', () => {
    holds(20_000, inRange, inRange, (a, b) => {
      const order = Math.sign(decimal.compare(parse(a), parse(b)));
      expect(Math.sign(compareNumbers(numeric(a), b)) + 0).to.equal(order);
      expect(equals(numeric(a), numeric(b))).to.equal(order === 0);
      expect(equals(numeric(a), b)).to.equal(format(parse(a)) === b);
    });
  });
});

describe('strings', () => {
  const position = fc.integer({ min: -1, max: 9 });

  it('a bookmark in the pieces changes no answer of $PIECE or SET $PIECE', () => {
    const delimiter = fc.constantFrom('^', '^', '^', ',', '^^', '^,');
    const line = fc.oneof(stringOf('ab^,', 20), stringOf('aaaaaaaaaaaab^', 80), stringOf('aa^,', 400, 257));
    const step = fc.record({ delimiter, from: position, span: fc.constantFrom(0, 0, 0, 1, 3, -1) });
    const change = fc.option(fc.oneof(stringOf('x^,', 3), fc.record({ line })), { freq: 2 });
    holds(4000, line, listOf(fc.tuple(step, change), 12), (start, steps) => {
      const [pieces, counter] = [new Pieces(), new Pieces()];
      let string = start;
      for (const [{ delimiter, from, span }, value] of steps) {
        if (value?.line !== undefined) string = value.line;
        const [parts, first, last] = [string.split(delimiter), Math.max(from, 1), from + span];
        expect(counter.count(string, delimiter)).to.equal(parts.length);
        if (typeof value !== 'string') {
          const wanted = last < first ? '' : parts.slice(first - 1, last).join(delimiter);
          expect(pieces.get(string, delimiter, from, last)).to.equal(wanted);
        } else if (last >= first) {
          while (parts.length < first) parts.push('');
          string = pieces.replace(string, delimiter, from, last, value);
          expect(string).to.equal([...parts.slice(0, first - 1), value, ...parts.slice(last)].join(delimiter));
        }
      }
    });
  });

  const WELL_FORMED = ['a', 'b', '\xc3\xa9', '\xe2\x82\xac', '\xf0\x9f\x98\x80'];

  /** The plain way. It fails as BADCHAR does, if that is on and one of the first `most` is malformed. */
  function charactersOf(bytes, refuses, most = Infinity) {
    const characters = [];
    for (let at = 0; at < bytes.length; at += characters.at(-1).length) {
      const size = utf8Size(bytes, at);
      if (size <= 0 && refuses && characters.length < most) throw Object.assign(new Error(), { code: 'BADCHAR' });
      characters.push(bytes.slice(at, at + Math.max(size, 1)));
    }
    return characters;
  }

  it('indexes, kept or inherited, change no answer about the characters of UTF-8', () => {
    const flaw = fc.constantFrom('', '', '', '\xa9', '\xe2\x82', '\xff');
    const sound = fc.oneof(stringOf(WELL_FORMED, 300), stringOf(WELL_FORMED, 400, 150), stringOf('ab', 400));
    const whole = fc.tuple(sound, flaw, stringOf(WELL_FORMED, 40)).map((parts) => parts.join(''));
    const at = fc.oneof(fc.integer({ min: 1, max: 3 }), fc.integer({ min: 1, max: 450 }));
    const value = fc.tuple(flaw, stringOf(WELL_FORMED, 2)).map((parts) => parts.join(''));
    /** The fast way and the plain one. */
    const OPERATIONS = {
      count: [(characters, bytes) => characters.count(bytes), (split) => split().length],
      split: [(characters, bytes) => [...characters.split(bytes)], (split) => split()],
      ascii: [
        (characters, bytes, first) => ascii(characters, bytes, first),
        (split, first) => {
          const character = split(first)[first - 1];
          return character && utf8Size(character, 0) > 0
            ? Buffer.from(character, 'latin1').toString().codePointAt(0)
            : -1;
        },
      ],
      extract: [
        (characters, bytes, first, last) => characters.extract(bytes, first, last),
        (split, first, last) =>
          split(last)
            .slice(first - 1, last)
            .join(''),
      ],
      replace: [
        (characters, bytes, ...rest) => characters.replace(bytes, ...rest),
        (split, first, last, put) => {
          const padded = [...split(), ...' '.repeat(first)];
          return [...padded.slice(0, first - 1), put, ...split().slice(last)].join('');
        },
      ],
      substring: [
        (characters, bytes, first, size) => substring({ utf8: true, characters }, bytes, first, size),
        (split, first, size) => {
          const rest = split().slice(first - 1);
          while (rest.join('').length > size) rest.length = Math.min(rest.length - 1, size);
          return rest.join('');
        },
      ],
      find: [
        (characters, bytes, first) => find(characters, bytes, 'b\xc3\xa9', first),
        (split, first) => {
          const found = split().findIndex(
            (one, index, all) => index >= first - 1 && one + all[index + 1] === 'b\xc3\xa9',
          );
          return found < 0 ? 0 : found + 3;
        },
      ],
    };
    const step = fc.record({
      name: fc.constantFrom('extract', 'replace', ...Object.keys(OPERATIONS)),
      string: fc.nat(1),
      place: fc.nat(1),
      first: at,
      span: fc.oneof(fc.constant(0), at, fc.constant(9999)),
      value,
      refuses: fc.boolean(),
      keeps: fc.boolean(),
    });
    holds(1500, fc.tuple(whole, whole), listOf(step, 20), (given, steps) => {
      const [strings, shared] = [[...given], new Utf8Characters()];
      const places = [shared.fork(), shared.fork()];
      for (const { name, string, place, first, span, value, refuses, keeps } of steps) {
        const [[fast, plain], bytes] = [OPERATIONS[name], strings[string]];
        shared.refusesMalformed = refuses;
        const wanted = outcome(() => plain((most) => charactersOf(bytes, refuses, most), first, first + span, value));
        expect(
          outcome(() => fast(places[place], bytes, first, first + span, value)),
          name,
        ).to.deep.equal(wanted);
        if (keeps && typeof wanted === 'string' && wanted !== 'BADCHAR') strings[string] = wanted;
      }
    });
  });

  it('a rope gives the characters of its whole, until that is malformed', () => {
    const range = fc.tuple(fc.integer({ min: -2, max: 400 }), fc.integer({ min: -2, max: 400 }));
    const part = fc.oneof(
      stringOf('ab', 99),
      stringOf(WELL_FORMED, 3),
      stringOf(WELL_FORMED, 150),
      stringOf('aaaa\xc3', 2),
    );
    holds(500, listOf(fc.tuple(part, range), 12), (steps) => {
      const rope = new Rope('');
      for (const [part, [first, last]] of steps) {
        const whole = rope.append(part);
        const characters = outcome(() => charactersOf(whole, true));
        expect(rope.isUtf8).to.equal(characters !== 'BADCHAR');
        if (!rope.isUtf8) return;
        expect(rope.count).to.equal(characters.length);
        expect(rope.extractCharacters(first, last)).to.equal(
          characters.slice(Math.max(first - 1, 0), Math.max(last, 0)).join(''),
        );
      }
    });
  });

  it('lines that share a copy are the bytes that arrived', () => {
    const step = fc.tuple(fc.oneof(fc.nat(70), fc.nat(600)), fc.nat(2), fc.constantFrom('', '', '', 'more'));
    holds(500, stringOf('abcdefgh', 3000, 600), listOf(step, 40), (bytes, steps) => {
      const input = new Input();
      let unread = (input.unread = bytes);
      for (const [wanted, dropped, more] of steps) {
        if (more) input.unread += more;
        unread += more;
        const count = Math.min(wanted, unread.length);
        expect(input.take(count, dropped)).to.equal(unread.slice(0, count));
        unread = unread.slice(count + dropped);
        expect([input.unread, input.hasUnread]).to.deep.equal([unread, unread !== '']);
        expect(Math.max(input.countBefore('ab'), -1)).to.equal(unread.indexOf('ab'));
      }
    });
  });

  it('$ZBITFIND finds what a search of the digits does', () => {
    holds(
      2000,
      fc.nat(7),
      stringOf('\0\xff\x10\xa5', 4),
      fc.nat(1),
      fc.integer({ min: -1, max: 34 }),
      (unused, bytes, bit, from) => {
        const string = String.fromCharCode(unused) + bytes;
        const found = bits.digitsOf(string).indexOf(bit, from - 1);
        expect(bits.find(string, bit, from)).to.equal(found < 0 ? 0 : found + 2);
      },
    );
  });

  it('a rope gives the bytes of its whole', () => {
    const range = fc.tuple(fc.integer({ min: -2, max: 900 }), fc.integer({ min: -2, max: 900 }));
    const part = fc.oneof(stringOf('defghijkl\xe9', 3), stringOf('mnopq', 300), stringOf('rstu', 30));
    holds(1000, stringOf('abc', 8), listOf(fc.tuple(part, range), 12), (start, steps) => {
      const rope = new Rope(start);
      let whole = start;
      for (const [part, [first, last]] of steps) {
        expect(rope.append(part)).to.equal((whole += part));
        expect(rope.extract(first, last)).to.equal(whole.slice(Math.max(first - 1, 0), Math.max(last, 0)));
        expect(rope.isAscii).to.equal(!whole.includes('\xe9'));
      }
    });
  });

  for (const [mode, characters] of Object.entries({ M: BYTES, 'UTF-8': new Utf8Characters() })) {
    it(`a table translates as a search does, in ${mode} mode`, () => {
      const units = ['a', 'b', 'C', '\0', '\xc3\xa9'];
      const call = fc.tuple(fc.oneof(stringOf(units, 8), stringOf(units, 90)), fc.nat(1), fc.nat(1));
      const LOWER = 'abcdefghijklmnopqrstuvwxyz';
      const list = fc.oneof(stringOf(units, 4), fc.constantFrom(LOWER, LOWER.toUpperCase(), `\0${LOWER}`));
      const lists = fc.tuple(list, list);
      holds(2000, lists, lists, listOf(call, 6), (froms, tos, calls) => {
        const translation = new Translation(characters);
        for (const [string, from, to] of calls) {
          expect(translation.apply(string, froms[from], tos[to])).to.equal(
            translate(characters, string, froms[from], tos[to]),
          );
        }
      });
    });
  }

  it('a pattern matches in one pass what it matches as an alternative, and as a regular expression', () => {
    const CLASSES = { N: '\\d', A: '[a-zA-Z]', U: '[A-Z]', P: '-', E: '.', AN: '[a-zA-Z\\d]' };
    const count = fc.constantFrom([1, 1], [1, 1], [2, 2], [0, 1], [0, Infinity], [1, Infinity], [1, 3], [0, 0]);
    const what = fc.oneof(
      fc.constantFrom(...Object.keys(CLASSES)).map((codes) => ({ kind: 'class', codes })),
      stringOf('a1-', 2).map((literal) => ({ kind: 'string', text: literal })),
    );
    const atom = fc.tuple(count, what).map(([[least, most], rest]) => ({ least, most, ...rest }));
    const source = ({ least, most, codes, text }) =>
      `(?:${text ?? CLASSES[codes]}){${least},${most === Infinity ? '' : most}}`;
    holds(4000, listOf(atom, 4), listOf(stringOf('aA1-', 6), 12), (pattern, subjects) => {
      const expression = new RegExp(`^${pattern.map(source).join('')}$`);
      const ways = [pattern, [{ kind: 'choice', least: 1, most: 1, choices: [pattern] }]];
      for (const matches of ways.map((way) => matcher(way, BYTES))) {
        for (const subject of subjects) expect(matches(subject), subject).to.equal(expression.test(subject));
      }
    });
  });
});

describe('local arrays', () => {
  const SHORT = ['-1', '0', '.5', '1', '2', '10', '01', '1E1', 'a', 'b', '12345678901234567'];
  // V8 does not hash these by their text.
  const LONG = ['a', 'b'].map((last) => 'a'.repeat(16_383) + last);
  const key = fc.constantFrom(...SHORT, ...LONG).map(toKey);
  const compare = (a, b) =>
    a.map((one, at) => (at < b.length ? collate(one, b[at]) : 1)).find(Boolean) ?? a.length - b.length;

  it('a tree, whether its nodes have few children or many, is a sorted list', () => {
    const step = fc.tuple(fc.constantFrom('set', 'set', 'kill', 'killValue', 'get'), listOf(key, 3), fc.nat(5));
    holds(2000, listOf(step, 40), (steps) => {
      const slot = new Locals().slot('a');
      let list = [];
      for (const [action, keys, chance] of steps) {
        const place = new LocalPlace(slot, keys);
        const isBelow = (other) => keys.every((one, at) => other[at] === one);
        place[action]('v');
        if (action !== 'get')
          list = list.filter((other) => (action === 'kill' ? !isBelow(other) : compare(other, keys)));
        if (action === 'set') list = [...list, keys].sort(compare);
        const [hasValue, hasChildren] = [0, 1].map((deeper) =>
          list.some((other) => isBelow(other) && Math.sign(other.length - keys.length) === deeper),
        );
        expect(place.data()).to.equal(hasValue + 10 * hasChildren);
        // Asking for the order makes an index of a list, so most steps do not.
        if (chance === 0) expect(place.following()).to.deep.equal(list.find((other) => compare(other, keys) > 0));
      }
      expect([...slot.node.walk([])].map(([keys]) => keys)).to.deep.equal(list);
    });
  });

  it('$ORDER of a name finds the next variable that exists, as names come and go', () => {
    const name = fc.constantFrom('%', 'A', 'a', 'a1', 'b', 'z');
    holds(1000, listOf(fc.tuple(fc.constantFrom('set', 'kill', 'get'), name, name), 20), (steps) => {
      const locals = new Locals();
      const defined = new Set();
      locals.slot('$ZWRTAC1').place.set('v');
      for (const [action, changed, asked] of steps) {
        locals.slot(changed).place[action]('v');
        if (action !== 'get') defined[action === 'set' ? 'add' : 'delete'](changed);
        const [names, { place }] = [[...defined].sort(), locals.slot(asked)];
        expect(place.sibling(1)).to.equal(names.find((other) => other > asked) ?? '');
        expect(place.sibling(-1)).to.equal(names.findLast((other) => other < asked) ?? '');
        expect(locals.defined().map((slot) => slot.name)).to.deep.equal(names);
      }
    });
  });

  it('a SteadyMap holds what a Map does', () => {
    const run = fc.tuple(fc.constantFrom('set', 'delete'), fc.nat(60), fc.nat(40));
    holds(500, listOf(run, 20), (runs) => {
      const [steady, plain] = [new SteadyMap(), new Map()];
      for (const [action, start, length] of runs) {
        for (let number = start; number < start + length; number++) {
          const value = { number };
          for (const map of [steady, plain]) map[action](number, value);
        }
        expect([steady.size, steady.get(start)]).to.deep.equal([plain.size, plain.get(start)]);
        expect(steady.values()).to.have.members([...plain.values()]);
      }
    });
  });

  it('a restart puts back what a whole copy at TSTART would, through containers too', () => {
    const name = fc.constantFrom('a', 'b', 'c', 'd');
    const ACTIONS = ['set', 'set', 'set', 'kill', 'killValue', 'killOthers', 'bind', 'bind', 'fetch', 'unbind'];
    const steps = listOf(fc.tuple(fc.constantFrom(...ACTIONS), name, listOf(fc.nat(2), 2), name), 14);
    const named = fc.oneof(fc.constant('*'), fc.array(name, { minLength: 1, maxLength: 2 }));
    holds(4000, steps, named, fc.array(steps, { minLength: 1, maxLength: 3 }), (before, names, attempts) => {
      const locals = new Locals();
      const aliases = new Aliases({ locals });
      let count = 0;
      const run = ([action, first, keys, second]) => {
        const [place, other] = [locals.slot(first).place.at(keys), locals.slot(second)];
        if (action === 'bind') aliases.bind(place, other.node);
        else if (action === 'fetch') aliases.bind(other.place, aliases.referredBy(place) ?? other.node);
        else if (action === 'unbind') other.node = new Node();
        else if (action === 'killOthers') locals.killExcept([other]);
        else place[action](++count);
      };
      before.forEach(run);
      const slots = names === '*' ? locals.all() : names.map((one) => locals.slot(one));
      const copy = () => {
        const variables = [...new Set(slots.map(({ node }) => node))];
        const idOf = (node) => (variables.includes(node) || variables.push(node)) && aliases.handleOf(node);
        const lines = slots.map(({ node }) => idOf(node));
        for (const variable of variables) {
          for (const [keys, value, held] of aliases.nodesOf(variable)) lines.push([keys, value, held && idOf(held)]);
          lines.push(variable.data);
        }
        return lines;
      };
      const wanted = copy();
      const snapshot = new Snapshot(locals, names === '*' ? names : slots);
      locals.watchers = [snapshot];
      for (const attempt of attempts) {
        attempt.forEach(run);
        snapshot.restore();
        expect(copy()).to.deep.equal(wanted);
        if (names === '*') expect(slots).to.include.members(locals.defined());
      }
    });
  });

  it('keys in blocks stay in order as the blocks split and empty', () => {
    const run = fc.tuple(fc.constantFrom('add', 'delete'), fc.nat(1500), fc.nat(700));
    const keyOf = (number) => (number % 5 === 0 ? `k${number}` : number);
    holds(40, listOf(run, 8), (runs) => {
      const present = new Set(Array.from({ length: 600 }, (_, number) => keyOf(number * 3)));
      const keys = new SortedKeys(present);
      for (const [action, start, length] of runs) {
        for (let number = start; number < start + length; number++) {
          if (present.has(keyOf(number)) === (action === 'add')) continue;
          for (const holder of [keys, present]) holder[action](keyOf(number));
        }
        const sorted = [...present].sort(collate);
        expect([undefined, ...sorted].map((one) => keys.after(one))).to.deep.equal([...sorted, undefined]);
        expect([...sorted, undefined].map((one) => keys.before(one))).to.deep.equal([undefined, ...sorted]);
        expect(keys.after(`${start}.5`)).to.equal(sorted.find((one) => collate(one, `${start}.5`) > 0));
      }
    });
  });
});
