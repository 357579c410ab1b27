// Names and values stay text, whatever reads the output.

import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { expect } from 'chai';
import { folderWith } from '../support/folders.js';
import { zsocket } from '../support/programs.js';

const NAMES = [
  '::error::a',
  ' ::error::b',
  ':',
  'c##[error]',
  'd\n::error::',
  'e\r::error::',
  'f\x1b[31m',
  'g\u202e\u009b',
];
const VALUE = '[click](https://example.invalid/) {0} ##[error] \x1b[2J \\n::error::';
const CONFIG = `tls: { CAfile: "${VALUE}"; verify_mode: "SSL_VERIFY_PEER"; s: { cert: "${VALUE}"; }; };\n`;
const ANNOTATION = /^::(?:error|warning|notice) file=[^:,]*,line=\d+,col=\d+,title=[-\w]+::/gm;

const decoded = (bytes) => Buffer.from(bytes, 'latin1').toString();
const expectInert = (text) => expect(decoded(text)).not.to.match(/^\s*::|##\[|[^\P{Cc}\t\n]|\u202e/mu);

describe("a file's name or value", function () {
  this.timeout(60_000);
  const run = (words) => zsocket(words, { cwd: folderWith(Object.fromEntries(NAMES.map((name) => [name, CONFIG]))) });

  for (const format of ['text', 'json', 'github', 'sarif']) {
    it(`becomes no command and no escape in the format ${format}`, async () => {
      const { status, stdout, stderr } = await run(['tls', 'check', '--fix', '--format', format, ...NAMES]);
      expect(status).to.equal(1);
      expect(stdout.match(ANNOTATION)?.length ?? 0).to.be[format === 'github' ? 'above' : 'equal'](0);
      expectInert(stdout.replace(ANNOTATION, '') + stderr);
    });
  }

  it('stays whole in JSON', async () => {
    const { findings } = JSON.parse(decoded((await run(['tls', 'check', '--json', ...NAMES])).stdout));
    expect([...new Set(findings.map(({ file }) => file))]).to.eql(NAMES);
  });

  it('becomes no link and no placeholder in SARIF', async () => {
    const { runs } = JSON.parse((await run(['tls', 'check', '--format', 'sarif', NAMES[0]])).stdout);
    const { text } = runs[0].results.find(({ ruleId }) => ruleId === 'missing-file').message;
    expect(text).to.include('\\[click\\](https://example.invalid/) {{0}}');
  });

  for (const words of [
    'tls show NAME',
    'tls try NAME s s',
    'tls explain NAME',
    'compile NAME',
    'mumps NAME.m',
    'dist NAME.d',
    'mupip load NAME',
  ]) {
    it(`steers nothing in ${words}`, async () => {
      const results = await Promise.all(
        NAMES.map((name) => run(words.split(' ').map((word) => word.replace('NAME', name)))),
      );
      for (const { stdout, stderr } of results) expectInert(stdout + stderr);
    });
  }

  it('is still that name to the shell that reads what tls init prints', async () => {
    const folder = join(folderWith(), `it's ${NAMES.join('')}`);
    const { stdout, stderr } = await zsocket(['tls', 'init', folder]);
    expectInert(stdout + stderr);
    const script = `${decoded(stdout)}printf %s "$gtmcrypt_config"`;
    expect(execFileSync('sh', ['-c', script], { encoding: 'utf8' })).to.equal(join(folder, 'tls.conf'));
  });
});
