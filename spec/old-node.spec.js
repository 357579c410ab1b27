import { join } from 'node:path';
import { expect } from 'chai';
import { BIN, folderWith, ROOT } from './support/folders.js';
import { start } from './support/programs.js';

// Node 21, and 22.0 to 22.2, lack this function.
const cwd = folderWith({ 'old.cjs': 'delete process.getBuiltinModule;' });

const USES = {
  'the command': [BIN, 'exec', 'write 1'],
  '$gtm_dist/mumps': [join(ROOT, 'dist/gtm/mumps'), '-direct'],
  'the library': [join(ROOT, 'dist/index.js')],
  'the test helpers': [join(ROOT, 'dist/testing/index.js')],
};

describe('on a Node that is too old', () => {
  for (const [what, words] of Object.entries(USES)) {
    it(`${what} says which it needs`, async () => {
      const { status, stderr } = await start(process.execPath, ['-r', './old.cjs', ...words], { cwd }).ended;
      expect(status).to.equal(1);
      expect(stderr).to.include(`or else 22.3 or later, and this is ${process.versions.node}.`);
    });
  }
});
