import fs from 'node:fs';
import { dirname, join } from 'node:path';
import { expect } from 'chai';
import fc from 'fast-check';
import { checkTlsConfig } from 'zsocket';
import { zsocket } from '../support/programs.js';
import { saved } from './peers.js';

const RIGHT =
  '# café, “as it was”\ntls: {\n\tverify-mode = "SSL_VERIFY_PEER"; /* é */ verify-depth: 4;\n  web: { cipher-list: "HIGH"; };\n};\n# end\n';
const utf16 = (text) => Buffer.from(`\ufeff${text}`, 'utf16le');

/** Each spoils the text in a way that has one right answer. */
const MISTAKES = {
  'a miscased key': (text) => text.replace('verify-mode', 'Verify-Mode'),
  'a misspelt key after a wide character': (text) => text.replace('verify-depth', 'verfy_depth'),
  'a miscased tls group': (text) => text.replace('tls:', 'TLS:'),
  'typographic quotes': (text) => text.replace('"HIGH"', '“HIGH”'),
  'no final line end': (text) => text.slice(0, -1),
  'CR line ends': (text) => text.replaceAll('\n', '\r'),
};
const ENCODINGS = {
  plain: (text) => Buffer.from(text),
  'a byte order mark': (text) => Buffer.from(`\ufeff${text}`),
  'UTF-16LE': utf16,
  'UTF-16BE': (text) => utf16(text).swap16(),
};

function fix(path, options) {
  const fixes = [];
  const left = checkTlsConfig(path, {}, { files: false, fix: true, onFix: (one) => fixes.push(one), ...options });
  return { fixes, left, bytes: fs.readFileSync(path) };
}

describe('fixing a TLS configuration', () => {
  it('restores the file to the byte, whatever the mix of mistakes', () => {
    const mixes = fc.tuple(fc.subarray(Object.values(MISTAKES)), fc.constantFrom(...Object.values(ENCODINGS)));
    const restores = ([mistakes, encode]) => {
      const path = saved(encode(mistakes.reduce((text, spoil) => spoil(text), RIGHT)));
      expect(fix(path).bytes.toString()).to.equal(RIGHT);
    };
    fc.assert(fc.property(mixes, restores), { seed: 1, numRuns: 150 });
  });

  it('changes nothing the second time, whatever the file holds', () => {
    const piece = fc.constantFrom(
      ...[
        'tls',
        'Tls',
        'web',
        'cafile',
        'CAfile',
        'CaFile',
        'verify_mode',
        'cret',
        ':',
        ' = ',
        '{',
        '}',
        ';',
        ' ',
        '1',
      ],
      ...['"', '"x"', '“', '”', '‘', '’', '\\', '#', '//', '/*', '*/', '\n', '\r', '\r\n', '\ufeff', 'é', '\0'],
    );
    const edits = fc.array(fc.tuple(fc.nat(RIGHT.length), fc.nat(6), piece), { maxLength: 6 });
    const files = fc.tuple(edits, fc.subarray(Object.values(MISTAKES)), fc.constantFrom(...Object.values(ENCODINGS)));
    const settles = ([list, mistakes, encode]) => {
      const spoilt = mistakes.reduce((text, spoil) => spoil(text), RIGHT);
      const path = saved(
        encode(list.reduce((text, [at, cut, put]) => text.slice(0, at) + put + text.slice(at + cut), spoilt)),
      );
      const { bytes, left } = fix(path);
      expect(fix(path)).to.deep.equal({ fixes: [], left, bytes });
    };
    fc.assert(fc.property(files, settles), { seed: 2, numRuns: 1000 });
  });

  it('keeps CRLF, and bytes that are not UTF-8', () => {
    const file = (key, end) => Buffer.from(`tls: {\r\n /* \xe9\xe2\x82 */ ${key}: 4;\r\n};\r\n# end${end}`, 'latin1');
    expect(fix(saved(file('verify_depth', ''))).bytes).to.deep.equal(file('verify-depth', '\r\n'));
  });

  it('changes nothing behind line ends or an encoding that it was told to ignore', () => {
    for (const [text, rule] of [
      ['tls: {\rverify_depth: 3;\r};\r', 'line-ends'],
      ['\ufefftls: { verify_depth: 3; };\n', 'encoding'],
    ])
      expect(String(fix(saved(text), { ignore: [rule] }).bytes)).to.equal(text);
  });

  it('leaves a key alone if its right name is taken, or its rule is ignored', () => {
    expect(fix(saved('tls: { verify-depth: 1; verify_depth: 2; };\n')).fixes).to.deep.equal([]);
    expect(fix(saved('tls: { verify_depth: 2; };\n'), { ignore: ['unknown-key'] }).fixes).to.deep.equal([]);
  });

  it('says when a change brings a setting into force, and not when GT.M still ignores it', () => {
    const { fixes } = fix(saved('tls: {\n verify_depth: 2;\n web: { session_timeout: 5; };\n};\n'));
    expect(fixes.map(({ line, bringsIntoForce }) => [line, bringsIntoForce])).to.eql([
      [2, true],
      [3, false],
    ]);
  });

  it('keeps the mode and a symbolic link, and leaves no other file', () => {
    const path = saved('tls: { verify_depth: 2; };\n');
    const link = join(dirname(path), 'link');
    fs.chmodSync(path, 0o640);
    fs.symlinkSync('tls.conf', link);
    expect(fix(link).fixes).to.have.length(1);
    expect([fs.statSync(path).mode & 0o777, fs.readlinkSync(link)]).to.deep.equal([0o640, 'tls.conf']);
    expect(fs.readdirSync(dirname(path))).to.deep.equal(['link', 'tls.conf']);
  });

  it('reports a file that it cannot replace, and leaves it as it was', () => {
    const path = saved('tls: { verify_depth: 2; };\n');
    fs.mkdirSync(join(dirname(path), `.tls.conf.${process.pid}.tmp`));
    const { fixes, left, bytes } = fix(path);
    expect([fixes, bytes.toString()]).to.deep.equal([[], 'tls: { verify_depth: 2; };\n']);
    expect(left.map(({ rule }) => rule)).to.include.members(['unwritable', 'unknown-key']);
  });

  it('prints each change from the command, beside JSON on stderr', async () => {
    const path = saved('tls: { verify_depth: 2; };\n');
    const { status, stdout, stderr } = await zsocket(['tls', 'check', '--fix', '--json', '--strict', path]);
    expect([
      status,
      JSON.parse(stdout)
        .findings.map(({ rule }) => rule)
        .includes('unknown-key'),
    ]).to.eql([0, false]);
    expect(stderr).to.equal(
      `${path}:1: fixed: renamed verify_depth to verify-depth, which brings this setting into force [unknown-key]\n`,
    );
  });
});
