// The linter's rules on imports and on dialects must be able to fail.

import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'chai';
import { ESLint } from 'eslint';
import typescript from 'typescript-eslint';
import { ROOT } from '../support/folders.js';

const eslint = new ESLint({ cwd: ROOT, overrideConfig: typescript.configs.disableTypeChecked });

async function rulesBrokenBy(file, statement) {
  const filePath = join(ROOT, 'src', file);
  const [{ messages }] = await eslint.lintText(`${statement}\n${readFileSync(filePath, 'utf8')}`, { filePath });
  return messages.map(({ ruleId }) => ruleId);
}

describe('the linter', () => {
  for (const [file, target] of [
    ['interpreter/machine/code.ts', '../syntax/tree.js'],
    ['interpreter/syntax/tree.ts', '../machine/code.js'],
    ['interpreter/store/keys.ts', '../machine/code.js'],
    ['interpreter/values/value.ts', '../system/clock.js'],
    ['interpreter/compile/cache.ts', '../../os/constants.js'],
    ['interpreter/store/keys.ts', '../admin.js'],
    ['interpreter/machine/code.ts', '../admin/load.js'],
    ['interpreter/admin/load.ts', '../machine/code.js'],
    ['interpreter/admin/load.ts', '../../cli/output.js'],
    ['cli/lke.ts', '../interpreter/store/lock-table.js'],
    ['cli/run.ts', '../interpreter/syntax/syntax.js'],
    ['cli/mupip/load.ts', '../../interpreter/admin/load.js'],
    ['dialect/dialect.ts', '../os/constants.js'],
    ['os/ffi.ts', '../devices/device.js'],
    ['runtime/types.ts', '../tools/show.js'],
  ]) {
    it(`keeps ${file} from importing even the types of ${target}`, async () => {
      expect(await rulesBrokenBy(file, `export type * from '${target}';`)).to.deep.equal(['no-restricted-imports']);
    });
  }

  for (const [file, up] of [
    ['tls/verification.ts', '..'],
    ['interpreter/system/clock.ts', '../..'],
    ['cli/run.ts', '..'],
  ]) {
    it(`keeps FFI out of ${file}, but not its errors`, async () => {
      const taking = (name) => rulesBrokenBy(file, `export { ${name} } from '${up}/os/ffi.js';`);
      for (const name of ['koffi', 'native', 'bytesAt'])
        expect(await taking(name)).to.deep.equal(['no-restricted-imports']);
      expect(await rulesBrokenBy(file, "import 'koffi';")).to.deep.equal(['no-restricted-imports']);
      expect(await taking('SystemError')).to.deep.equal([]);
    });
  }

  it('lets the command reach the host through host.ts and admin.ts', async () => {
    for (const door of ['host', 'admin'])
      expect(await rulesBrokenBy('cli/mupip/load.ts', `import '../../interpreter/${door}.js';`)).to.deep.equal([]);
  });

  for (const test of [
    "dialect.name === 'yottadb'",
    "name === 'gtm-7.1'",
    'context.dialect.name !== undefined',
    'machine.dialect.name ? 1 : 0',
    "dialect.program.startsWith('YottaDB')",
    '[name].includes(dialect.name)',
  ]) {
    it(`keeps code from asking ${test}`, async () => {
      const statement = `export const asked = ${test};`;
      expect(await rulesBrokenBy('devices/context.ts', statement)).to.include('no-restricted-syntax');
      expect(await rulesBrokenBy('dialect/hazards.ts', statement)).to.deep.equal([]);
    });
  }

  it('refuses a cycle of values, and allows one of types', async () => {
    const file = 'interpreter/machine/frame.ts';
    expect(await rulesBrokenBy(file, "import './machine.js';")).to.deep.equal(['local/no-import-cycles']);
    expect(await rulesBrokenBy(file, "export type * from './machine.js';")).to.deep.equal([]);
  });
});
