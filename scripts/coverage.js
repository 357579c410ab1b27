// npm run coverage [-- WORDS FOR MOCHA]: runs the suite on a copy of the project whose source counts what it runs.
//
// The counters are in the source, and so in every bundle, child process and worker, whatever its environment. Each
// saves its own as it ends, so what ran only in a process that was killed outright is not counted.
import { execFileSync, spawnSync } from 'node:child_process';
import { chmodSync, cpSync, mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import { symlinkSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { buildSync } from 'esbuild';
import libCoverage from 'istanbul-lib-coverage';
import { createInstrumenter } from 'istanbul-lib-instrument';
import libReport from 'istanbul-lib-report';
import reports from 'istanbul-reports';

const copy = mkdtempSync(join(tmpdir(), 'zs-coverage-'));
const counts = join(copy, 'counts');
process.on('exit', () => rmSync(copy, { recursive: true, force: true }));

/** Runs as each process ends, and saves the counters of the statements and branches that it has reached. */
function save(folder) {
  const reached = (counters) => Object.entries(counters).filter(([, count]) => [count].flat().some(Boolean));
  const files = Object.entries(globalThis.__coverage__).map(([path, { s, f, b }]) => [path, [s, f, b].map(reached)]);
  const [fs, name] = [process.getBuiltinModule('node:fs'), `${folder}/${process.pid}-${Math.random()}`];
  try {
    fs.writeFileSync(name, JSON.stringify(files));
    fs.renameSync(name, `${name}.json`);
  } catch {
    // The test has left it no room, or no descriptor.
  }
}

/** Returns the coverage of the source with nothing run. */
function instrument() {
  const coverage = libCoverage.createCoverageMap();
  const instrumenter = createInstrumenter({
    esModules: true,
    parserPlugins: ['typescript'],
    coverageGlobalScope: 'globalThis',
    coverageGlobalScopeFunc: false,
  });
  const hook = `globalThis.__saving__ ??= process.on('exit', () => (${save})(${JSON.stringify(counts)}));`;
  writeFileSync(join(copy, 'src/hook.ts'), hook);
  const names = readdirSync('src', { recursive: true }).filter((name) => name.endsWith('.ts'));
  for (const name of names) {
    const code = instrumenter.instrumentSync(readFileSync(join('src', name), 'utf8'), resolve('src', name));
    coverage.addFileCoverage(instrumenter.lastFileCoverage());
    // Only the report needs the places, and they would slow each of thousands of starts.
    const withoutPlaces = code.replace(/statementMap:.*?,s:\{/s, 's:{');
    const toHook = name.replace(/[^/]+\//g, '../').replace(/[^/]+$/, 'hook.js');
    writeFileSync(join(copy, 'src', name), `import './${toHook}';${withoutPlaces}`);
  }
  const entryPoints = [...names, 'hook.ts'].map((name) => join(copy, 'src', name));
  buildSync({ entryPoints, outdir: join(copy, 'dist'), format: 'esm', target: 'es2022' });
  execFileSync(process.execPath, ['scripts/bundle.js'], { cwd: copy, stdio: 'inherit' });
  cpSync('src', join(copy, 'src'), { recursive: true }); // The docs' tables are read from its comments.
  return coverage;
}

function addCounts(coverage) {
  const sum = (total, count) => (Array.isArray(total) ? total.map((one, at) => one + count[at]) : total + count);
  for (const name of readdirSync(counts).filter((name) => name.endsWith('.json'))) {
    for (const [path, lists] of JSON.parse(readFileSync(join(counts, name), 'utf8'))) {
      const { s, f, b } = coverage.fileCoverageFor(path);
      for (const [kind, totals] of [s, f, b].entries()) {
        for (const [id, count] of lists[kind]) totals[id] = sum(totals[id], count);
      }
    }
  }
}

for (const name of readdirSync('.').filter((name) => !['.git', 'coverage', 'node_modules'].includes(name))) {
  cpSync(name, join(copy, name), { recursive: true, verbatimSymlinks: true });
}
symlinkSync(resolve('node_modules'), join(copy, 'node_modules'));
const coverage = instrument();
// Some tests change their user.
mkdirSync(counts);
chmodSync(copy, 0o755);
chmodSync(counts, 0o777);

// Mocha kills its workers, which would lose their counts.
const words = ['node_modules/mocha/bin/mocha.js', '--no-parallel', '--reporter', 'dot', ...process.argv.slice(2)];
process.exitCode = spawnSync(process.execPath, words, { cwd: copy, stdio: 'inherit' }).status ?? 1;
await setTimeout(1000); // For JOBs and keepers that are just ending.

addCounts(coverage);
const context = libReport.createContext({ dir: 'coverage', coverageMap: coverage });
for (const format of ['text', 'lcovonly', 'json-summary']) reports.create(format).execute(context);
