import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'chai';
import { folderWith } from '../support/folders.js';
import { zsocket } from '../support/programs.js';

const FILES = {
  'main.m': `main ; comment
 for i=1:1:3 do
 . do twice^lib
 for i=1:1:4 job kid^lib set kids($zjob)=1
 for  set i=$order(kids("")) quit:i=""  kill:'$zgetjpi(i,"ISPROCALIVE") kids(i) hang .02
 quit

never write $$FUNC^%DH(1)
`,
  'lib.m': 'twice ;\n set x=$$FUNC^%DH(255) quit\nkid do twice\n halt\n quit\n',
  'lcov.info': 'SF:/stale.m\nDA:1,1\nend_of_record\n',
};

describe('zsocket run --coverage', () => {
  it('writes one lcov record for each routine of the run and its JOBs', async () => {
    const cwd = folderWith(FILES);
    const { status, stderr } = await zsocket(['run', '--coverage', 'lcov.info', 'main'], { cwd });
    expect(status, stderr).to.equal(0);
    expect(readFileSync(join(cwd, 'lcov.info'), 'utf8').split('\n')).to.deep.equal([
      ...['TN:', `SF:${cwd}/lib.m`, 'DA:2,7', 'DA:3,4', 'DA:4,4', 'DA:5,0', 'LF:4', 'LH:3', 'end_of_record'],
      ...['TN:', `SF:${cwd}/main.m`, 'DA:2,1', 'DA:3,3', 'DA:4,1', 'DA:5,1', 'DA:6,1', 'DA:8,0', 'LF:6', 'LH:5'],
      ...['end_of_record', ''],
    ]);
  });

  it('names a file that it cannot write, and runs nothing', async () => {
    const { status, stdout, stderr } = await zsocket(['exec', '--coverage', 'none/lcov.info', 'write 1']);
    expect({ status, stdout }).to.deep.equal({ status: 1, stdout: '' });
    expect(stderr).to.match(/--coverage cannot write.*none\/lcov.info/);
  });
});
