// Runs the examples in the docs. A `ts` or `m` block must print the `text` block that follows it, and each "$" line
// of a `console` block must print the lines under it. In expected output, "..." stands for anything.
// A block that has a path after its language is a file, which the `ts` examples of its page find in their folder.

import { existsSync, mkdirSync, readdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect } from 'chai';
import { standingOf } from '../scripts/support.js';
import { BIN, folderWith, ROOT } from './support/folders.js';
import { start, zsocket } from './support/programs.js';

const PAGES = ['README.md', ...readdirSync(join(ROOT, 'docs')).map((name) => `docs/${name}`)];
const LINKING_PAGES = [...PAGES, 'CONTRIBUTING.md', 'fixtures/README.md', 'fixtures/sweep/README.md', 'twin/README.md'];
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

  it('link only to files and headings that exist', () => {
    const anchorsOf = (page) =>
      [...textOf(page).matchAll(/^#+ (.*)/gm)].map(([, title]) =>
        title
          .toLowerCase()
          .replace(/[^\w -]/g, '')
          .replaceAll(' ', '-'),
      );
    const links = LINKING_PAGES.flatMap((from) =>
      [...textOf(from).matchAll(/\]\(([\w./-]*)(?:#([\w-]+))?\)/g)].map(([, path, anchor]) => ({
        from,
        to: path ? join(dirname(from), path) : from,
        anchor,
      })),
    );
    expect(links).to.not.have.length(0);
    expect(links.filter(({ to }) => !existsSync(join(ROOT, to)))).to.deep.equal([]);
    expect(links.filter(({ to, anchor }) => anchor && !anchorsOf(to).includes(anchor))).to.deep.equal([]);
  });
});

describe("the host's table of support", () => {
  const listed = (area, standing) => {
    const section = textOf('docs/host.md').split(`\n### ${area}\n`)[1].split('\n### ')[0];
    const line = section.split('\n').find((one) => one.startsWith(`- **${standing}:**`));
    return [...(line ?? '').matchAll(/`([$%]?[A-Z][A-Z\d_]*)`/g)].map(([, name]) => name);
  };

  // Lines of M that use a name. These ask the build itself, so they do not depend on the sweep's probes or marks.
  const USES = {
    Commands: (name) => [`${name} 1/0`],
    Functions: (name) => [`set x=${name}("a",0)`, `set x=${name}("a")`],
    'Special variables': (name) => [`set x=${name}`, `set ${name}=${name}_9,${name}=""`],
    Deviceparameters: (name) =>
      [name, `${name}="UTF-16"`].flatMap((given) => [`open "f":${given}`, `open "f" use "f":${given}`]),
    'Utility routines': (name) => [`do nosuch^${name}`],
    'VIEW and $VIEW keywords': (name) => [
      `view "${name}":"DEFAULT":1`,
      `view "${name}":1`,
      `view "${name}"`,
      `set x=$view("${name}")`,
      `set x=$view("${name}","DEFAULT")`,
    ],
  };
  const TRY = `try for  use $principal read code quit:$zeof  kill error do one(code) use $principal write $get(error)["UNIMPLOP",!
 quit
one(code) new $etrap set $etrap="set error=$zstatus,$ecode="""""
 close "f":delete xecute code
`;

  for (const [area, usesOf] of Object.entries(USES)) {
    it(`counts none of the ${area} that the build refuses`, async () => {
      const refused = listed(area, 'Refused');
      const uses = [...listed(area, 'As on GT.M'), ...listed(area, 'No effect'), ...refused].flatMap((name) =>
        usesOf(name).map((code) => ({ name, code })),
      );
      const { stdout } = await zsocket(['run', 'try.m'], {
        cwd: folderWith({ 'try.m': TRY }),
        env: { gtm_chset: 'UTF-8' },
        input: uses.map(({ code }) => `${code}\n`).join(''),
      });
      const answers = stdout.trimEnd().split('\n');
      expect(answers).to.have.length(uses.length);
      const found = new Set(uses.filter((_, index) => answers[index] === '1').map(({ name }) => name));
      expect(found).to.not.be.empty;
      expect([...found].filter((name) => !refused.includes(name))).to.deep.equal([]);
    });
  }

  it('takes neither a spelling nor an error for support', () => {
    const probe = (code, recorded) => ({ verdict: 'same', code, recorded });
    const idle = [
      probe('spell IKEY: set x=$$takes^io("~")', '"taken": IKEY\n'),
      probe('open "f":ikey', '! DEVPARVALREQ\n'),
    ];
    expect(() => standingOf('IKEY', idle)).to.throw('No probe shows IKEY at work');
    expect(standingOf('IKEY', [...idle, probe('write 1', '1\n')])).to.equal('as on GT.M');
  });
});
