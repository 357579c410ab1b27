import { expect } from 'chai';
import fc from 'fast-check';
import { decode, decodeSoFar, encode } from '../../dist/testing/bytes.js';

const SEEDED = { seed: 1, numRuns: 2000 };
const PIECES = [
  'a',
  '\n',
  '\x80',
  '\xbf',
  '\xc3',
  '\xc3\xa9',
  '\xc0\x80',
  '\xed\xa0\x80',
  '\xe2\x82',
  '\xf0\x9f\x98\x80',
  '\xf4\x90',
];
const anyBytes = fc.array(fc.constantFrom(...PIECES)).map((pieces) => pieces.join(''));

describe("a test's strings", () => {
  it('hold any bytes, and never U+FFFD in their place', () => {
    const holds = (bytes) =>
      encode('', decode(bytes, 'utf8'), 'utf8') === bytes && !decode(bytes, 'utf8').includes('\ufffd');
    fc.assert(fc.property(anyBytes, holds), SEEDED);
  });

  it('are ordinary text where the bytes are UTF-8, even beside others', () => {
    const isText = (text) => decode(`${Buffer.from(text).toString('latin1')}\xff`, 'utf8') === `${text}\udcff`;
    fc.assert(fc.property(fc.string({ unit: 'binary' }), isText), SEEDED);
  });

  it('only grow as a stream goes on, wherever it is cut', () => {
    const grows = (start, rest) => decode(start + rest, 'utf8').startsWith(decodeSoFar(start, 'utf8'));
    fc.assert(fc.property(anyBytes, anyBytes, grows), SEEDED);
  });

  it('may not have half a surrogate pair that stands for no byte', () => {
    expect(() => encode('The value', 'a\ud83d', 'utf8')).to.throw('The value has half a surrogate pair at index 1');
  });
});
