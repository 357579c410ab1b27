import { expect } from 'chai';
import { BIN, folderWith, folderWithPki } from '../support/folders.js';
import { start, zsocket } from '../support/programs.js';

const GOOD = 'tls: { verify-mode: "SSL_VERIFY_PEER"; };\n';
const MISSPELT = 'tls: {\n  verify-mode: "SSL_VERIFY_PEER";\n  verify_depth: 1;\n};\n';
const SECRET = `tls: { CAfile: "/pki/ca.crt"; verify-mode: "SSL_VERIFY_PEER";
  web: { cert: "/pki/server.crt"; key: "/pki/server.key"; };
  app: { cert: "/pki/client.crt"; key: "/pki/client.key"; ssl-options: "SSL_OP_NO_TLSv1_3"; };
  new: { cert: "/pki/client.crt"; key: "/pki/client.key"; ssl-options: "SSL_OP_NO_TLSv1_2"; };
};\n`;

const check = (words, options) => zsocket(['tls', 'check', ...words], options);
const rulesIn = ({ stdout }) => JSON.parse(stdout).findings.map(({ rule }) => rule);

describe('zsocket tls check in CI', () => {
  const cwd = folderWith({ 'good.conf': GOOD, 'a b,c.conf': MISSPELT });

  it('goes on past a file that cannot be read, and reads standard input for "-"', async () => {
    const { status, stdout } = await check(['absent', '-', 'good.conf'], { cwd, input: MISSPELT });
    expect(status).to.equal(1);
    expect(stdout.match(/^\S+ \d+ errors?, \d+ warnings?/gm)).to.deep.equal([
      'absent: 1 error, 0 warnings',
      '<stdin>: 0 errors, 1 warning',
      'good.conf: 0 errors, 0 warnings',
    ]);
  });

  it('puts the findings of all files in one JSON object', async () => {
    expect(rulesIn(await check(['--format=json', 'absent', 'a b,c.conf'], { cwd }))).to.eql([
      'unreadable',
      'unknown-key',
    ]);
  });

  it('leaves out an ignored rule, which then fails nothing', async () => {
    const result = await check(['--strict', '--json', '--ignore', 'syntax,unknown-key', 'a b,c.conf'], { cwd });
    expect(result).to.include({ status: 0, stdout: '{"findings":[]}\n' });
  });

  it('passes without the secrets under --no-files, and finds them under --root', async () => {
    const cwd = folderWithPki({ c: SECRET });
    const runs = [[], ['--no-files'], ['--root', cwd]].map((flags) => check([...flags, 'c'], { cwd }));
    const [plain, skipping] = await Promise.all(runs);
    expect([plain.status, skipping.status]).to.deep.equal([1, 0]);
    expect(skipping.stdout.match(/files-skipped/g)).to.have.length(1);
    const rooted = folderWith({ c: SECRET.replaceAll('/pki/', '/') });
    expect(await check(['--root', `${cwd}/pki`, 'c'], { cwd: rooted })).to.include({ status: 0 });
  });

  it('fails only for a --pair that cannot shake hands', async () => {
    const cwd = folderWithPki({ c: SECRET.replaceAll('/pki/', 'pki/') });
    expect(await check(['--pair', 'web:app', '--pair', 'web:new', 'c'], { cwd })).to.include({ status: 0 });
    expect(await check(['--pair', 'web:app', '--pair', 'app:new', 'c'], { cwd })).to.include({ status: 1 });
  });

  it("prints GitHub's annotations", async () => {
    expect((await check(['--format', 'github', 'a b,c.conf'], { cwd })).stdout.split('\n')[0]).to.equal(
      '::warning file=a b%2Cc.conf,line=3,col=3,title=unknown-key::' +
        'verify_depth is not a key, so GT.M ignores it%0Adid you mean verify-depth?',
    );
  });

  it('prints SARIF', async () => {
    const { version, runs } = JSON.parse((await check(['--format', 'sarif', 'a b,c.conf'], { cwd })).stdout);
    const [{ ruleId, ruleIndex, level, locations }] = runs[0].results;
    expect([version, ruleId, level]).to.eql(['2.1.0', runs[0].tool.driver.rules[ruleIndex].id, 'warning']);
    expect(locations[0].physicalLocation).to.deep.equal({
      artifactLocation: { uri: 'a%20b%2Cc.conf' },
      region: { startLine: 3, startColumn: 3 },
    });
  });

  it('has colour on a terminal, unless NO_COLOR is set', async () => {
    const words = ['-qec', `'${process.execPath}' '${BIN}' tls check 'a b,c.conf'`, '/dev/null'];
    const onTerminal = async (env) =>
      (await start('script', words, { cwd, env: { TERM: 'xterm', ...env } }).ended).stdout;
    expect(await onTerminal({})).to.include('\x1b[33mwarning:\x1b[0m');
    expect(await onTerminal({ NO_COLOR: '1' }))
      .to.include(' warning: ')
      .and.not.to.include('\x1b');
  });
});
