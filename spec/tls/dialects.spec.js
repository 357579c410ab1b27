// TLS in the named dialects, for what the recorded cases cannot show.

import { cpSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'chai';
import { DIALECTS } from '../support/dialects.js';
import { FIXTURES, folderWithPki } from '../support/folders.js';
import { handshakeHere } from './handshake.js';
import { rowsOf } from './verdicts.js';

describe('the configurations that were measured on each program', function () {
  this.timeout(60_000);
  const home = process.cwd();

  before(() => {
    process.chdir(folderWithPki());
    cpSync(join(FIXTURES, 'configs'), '.', { recursive: true });
  });
  after(() => process.chdir(home));

  for (const { file, server, client, ...measured } of rowsOf('works.tsv')) {
    it(`${file}: ${DIALECTS.map((dialect) => measured[dialect]).join(', ')}`, async () => {
      const ids = file.startsWith('no-password-') ? [] : [server, client];
      const env = { gtmcrypt_config: file, ...Object.fromEntries(ids.map((id) => [`gtmtls_passwd_${id}`, '00'])) };
      for (const dialect of DIALECTS) {
        const { verdict, detail } = await handshakeHere(dialect, [server, client === '-' ? undefined : client], env);
        expect(verdict, `${dialect}: ${detail}`).to.equal(measured[dialect]);
      }
    });
  }
});
