// Runs the examples in the docs. A `ts` or `m` block must print the `text` block that follows it, and each "$" line
// of a `console` block must print the lines under it. In expected output, "..." stands for anything.
// A block that has a path after its language is a file, which the `ts` examples of its page find in their folder.

import { existsSync, mkdirSync, readdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect } from 'chai';
import { BIN, folderWith, ROOT } from './support/folders.js';
import { start, zsocket } from './support/programs.js';

const PAGES = ['README.md', ...readdirSync(join(ROOT, 'docs')).map((name) => `docs/${name}`)];
const textOf = (page) => readFileSync(join(ROOT, page), 'utf8');

const filesOf = (page) =>
  Object.fromEntries([...textOf(page).matchAll(/^```\w+ (\S+)\n([^]*?)^```/gm)].map(([, path, text]) => [path, text]));

const examples = PAGES.flatMap((page) =>
  [...textOf(page).matchAll(/^```(ts|m|console)\n([^]*?)^```\n(?:\n```text\n([^]*?)^```)?/gm)].map(
    ([, language, code, printed], index) => ({
      name: `${page.replace(/\W/g, '-')}-${index + 1}`,
      page,
      language,
      code,
      printed,
    }),
  ),
);

function expectOutput({ stdout, stderr }, expected) {
  const pattern = expected.split('...').map((part) => part.replace(/\W/g, '\\$&'));
  expect(Buffer.from(stdout + stderr, 'latin1').toString()).to.match(new RegExp(`^${pattern.join('[^]*')}$`));
}

describe('the examples in the docs', () => {
  const project = folderWith();

  before('the TypeScript compiles in strict mode', async () => {
    mkdirSync(join(project, 'node_modules'));
    symlinkSync(ROOT, join(project, 'node_modules/zsocket'));
    symlinkSync(join(ROOT, 'node_modules/@types'), join(project, 'node_modules/@types'));
    const sources = examples.filter(({ language }) => language === 'ts');
    for (const { name, code } of sources) writeFileSync(join(project, `${name}.mts`), code);
    const flags = ['--strict', '--skipLibCheck', '--module', 'nodenext', '--target', 'es2022', '--types', 'node'];
    const words = [
      join(ROOT, 'node_modules/typescript/bin/tsc'),
      ...flags,
      ...sources.map(({ name }) => `${name}.mts`),
    ];
    expect((await start(process.execPath, words, { cwd: project }).ended).stdout).to.equal('');
  });

  const RUNNERS = {
    ts: async ({ name, page, printed }) =>
      expectOutput(
        await start(process.execPath, [join(project, `${name}.mjs`)], { cwd: folderWith(filesOf(page)) }).ended,
        printed,
      ),
    m: async ({ code, printed }) =>
      expectOutput(await zsocket(['run', 'r.m'], { cwd: folderWith({ 'r.m': code }) }), printed),
    async console({ code }) {
      const cwd = folderWith();
      for (const [, command, printed] of code.matchAll(/^\$ (.*)\n((?:(?!\$ ).*\n)*)/gm)) {
        const script = `zsocket() { '${process.execPath}' '${BIN}' "$@"; }; { ${command}; } 2>&1 </dev/null | cat`;
        expectOutput(await start('sh', ['-c', script], { cwd }).ended, printed);
      }
    },
  };
  for (const example of examples) it(example.name, () => RUNNERS[example.language](example));
});

describe('the docs', () => {
  it("have the code's tables of deviceparameters, of socket options and of the checker's rules", async () => {
    expect(await start(process.execPath, [join(ROOT, 'scripts/docs.js'), '--check']).ended).to.include({
      status: 0,
      stderr: '',
    });
  });

  it('name every TLS key and every export', async () => {
    const { KEY_NAMES } = await import('../dist/tls/keys.js');
    expect(KEY_NAMES.filter((key) => !textOf('docs/tls.md').includes(`\`${key}\``))).to.deep.equal([]);
    const names = Object.keys({ ...(await import('zsocket')), ...(await import('zsocket/testing')) });
    expect(names.filter((name) => !textOf('docs/api.md').includes(`\`${name}`))).to.deep.equal([]);
  });

  it('link only to files that exist', () => {
    const links = PAGES.flatMap((page) =>
      [...textOf(page).matchAll(/\]\(([\w./-]+)[#)]/g)].map(([, path]) => join(ROOT, dirname(page), path)),
    );
    expect(links).to.not.have.length(0);
    expect(links.filter((path) => !existsSync(path))).to.deep.equal([]);
  });
});
