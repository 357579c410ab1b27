import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'chai';
import fc from 'fast-check';
import { checkTlsConfig } from 'zsocket';
import { locate } from '../../dist/tls/config-file.js';
import { parseConfig } from '../../dist/tls/parser.js';
import { folderWith } from '../support/folders.js';
import { saved } from './peers.js';

const SEEDED = { seed: 20_240_607, numRuns: 500 };
const parse = (bytes) => parseConfig({ path: 'test.conf', bytes });

/** Without positions. */
function plain({ type, value }) {
  if (type === 'group') return { type, value: [...value].map(([name, setting]) => [name, plain(setting)]) };
  return { type, value: Array.isArray(value) ? value.map(plain) : value };
}

// Each arbitrary gives a text and the value that it stands for.
const blank = fc.constantFrom(' ', '\t', '\n', '\r\n', ' # "{\xe9\n', ' // };\n', ' /* "\n} */ ');
const scalar = (type, values, spell) => values.map((value) => ({ text: spell(value), tree: { type, value } }));
const byte = fc.integer({ min: 1, max: 255 }).map((code) => String.fromCharCode(code));
const escape = (text) => text.replace(/["\\]/g, '\\$&').replace(/[\n\xe2]/g, (one) => (one === '\n' ? '\\n' : '\\xe2'));
const SCALARS = [
  scalar('string', fc.string({ unit: byte }), (text) => `"${escape(text.slice(0, 3))}" "${escape(text.slice(3))}"`),
  scalar('integer', fc.integer(), String),
  scalar('integer', fc.nat(), (value) => `0x${value.toString(16)}`),
  scalar('long', fc.maxSafeInteger(), (value) => `${value}L`),
  scalar(
    'float',
    fc.integer().map((value) => value / 8),
    (value) => value.toExponential(),
  ),
  scalar('boolean', fc.boolean(), (value) => (value ? 'TRUE' : 'false')),
];
const name = fc.stringMatching(/^[A-Za-z*][-\w*]{0,8}$/).filter((word) => !/^(?:true|false)$/i.test(word));

const sequence = (type, [open, close], item) =>
  fc.tuple(fc.array(item, { maxLength: 3 }), blank).map(([items, gap]) => ({
    text: open + items.map(({ text }) => text).join(`,${gap}`) + close,
    tree: { type, value: items.map(({ tree }) => tree) },
  }));

const { settings } = fc.letrec((tie) => ({
  value: fc.oneof(
    { maxDepth: 4 },
    fc.oneof(...SCALARS),
    fc.oneof(...SCALARS.map((item) => sequence('array', '[]', item))),
    sequence('list', '()', tie('value')),
    tie('settings').map(({ text, tree }) => ({ text: `{${text}}`, tree })),
  ),
  settings: fc
    .uniqueArray(fc.tuple(name, tie('value'), blank, fc.constantFrom(':', '='), fc.constantFrom(';', ',', '')), {
      selector: ([key]) => key,
      maxLength: 4,
    })
    .map((rows) => ({
      text: rows.map(([key, { text }, gap, sign, end]) => key + gap + sign + text + end + gap).join(''),
      tree: { type: 'group', value: rows.map(([key, { tree }]) => [key, tree]) },
    })),
}));

describe('the libconfig parser', function () {
  this.timeout(60_000);

  it('reads back any generated file', () => {
    const property = fc.property(settings, ({ text, tree }) => {
      const { root, problems } = parse(text);
      expect(problems).to.eql([]);
      expect(plain({ type: 'group', value: root })).to.eql(tree);
    });
    fc.assert(property, SEEDED);
  });

  it('gives a result or a positioned error for any mutated file', () => {
    const insertion = fc.oneof(
      byte,
      fc.constantFrom('', '\0', '/*', '\xe2\x80\x9c', '\n@include "', ...'"{}[]();,:#\\'),
    );
    const edits = fc.array(fc.tuple(fc.nat(), fc.nat(4), insertion), { minLength: 1, maxLength: 4 });
    const edit = (text, [place, cut, added]) => [...text].toSpliced(place % (text.length + 1), cut, added).join('');
    const property = fc.property(settings, edits, ({ text }, changes) => {
      const bytes = changes.reduce(edit, text);
      const { root, problems } = parse(bytes);
      expect(root !== undefined || problems.length > 0).to.equal(true);
      for (const { position } of problems) {
        expect(position.offset).to.be.within(0, bytes.length);
        expect(locate(position).line).to.equal(bytes.slice(0, position.offset).split('\n').length);
      }
    });
    fc.assert(property, { ...SEEDED, numRuns: 2000 });
  });

  it('keeps a backslash that starts no escape', () => {
    expect(parse(String.raw`a: "\q\x41\x4g\t";`).root.get('a').value).to.equal('\\qA\\x4g\t');
  });

  it('counts columns in characters', () => {
    expect(checkTlsConfig(saved('tls: { a: "é"; ? };'))[0]).to.include({ line: 1, column: 16 });
  });

  describe('its limits', () => {
    const nested = (depth) => `a: ${'('.repeat(depth)}${')'.repeat(depth)};`;
    const faultsOf = (path) => checkTlsConfig(path).filter(({ severity }) => severity === 'error');

    /** Files 0, 1, 2..., each of which includes the next so many times. The last holds what `last` gives. */
    function chain(length, times, last) {
      const folder = folderWith();
      const include = (index) => `@include "${join(folder, String(index))}"\n`;
      for (let index = 0; index <= length; index++)
        writeFileSync(join(folder, String(index)), index < length ? include(index + 1).repeat(times) : last(include));
      return join(folder, '0');
    }

    it('takes 64 levels of nesting and no more', () => {
      expect(parse(nested(64)).problems).to.eql([]);
      for (const depth of [65, 500_000]) expect(parse(nested(depth)).problems[0].rule).to.equal('limit');
    });

    it('takes 4 MiB and no more', () => {
      const padded = (size) => saved('tls: { };'.padEnd(size));
      expect(faultsOf(padded(4 * 2 ** 20))).to.eql([]);
      expect(faultsOf(padded(4 * 2 ** 20 + 1))[0].message).to.include('Larger than 4 MiB');
    });

    it('refuses a file that never ends', () => {
      expect(faultsOf('/dev/zero')[0].message).to.include('Not a regular file');
    });

    it('takes 10 levels of includes and no more', () => {
      expect(faultsOf(chain(10, 1, () => 'tls: { };'))).to.eql([]);
      expect(faultsOf(chain(11, 1, () => 'tls: { };'))[0].message).to.include('nested over 10 deep');
    });

    it('refuses an include loop', () => {
      expect(faultsOf(chain(2, 1, (include) => include(0)))[0].message).to.include('includes itself');
    });

    it('refuses includes that multiply', () => {
      expect(faultsOf(chain(9, 20, () => ''))[0].rule).to.equal('limit');
    });

    it('stops counting in a file that is full of mistakes', () => {
      expect(checkTlsConfig(saved('a=1;'.repeat(100_000)))).to.have.lengthOf(101);
      const keys = Array.from({ length: 5000 }, (_, index) => `k${index}=1;`).join('');
      expect(checkTlsConfig(saved(`tls: { ${keys} };`))).to.have.lengthOf(101);
    });
  });
});
