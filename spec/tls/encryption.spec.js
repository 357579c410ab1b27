import { expect } from 'chai';
import { checkTlsConfig } from 'zsocket';
import { CASES, folderWithKeys } from './encryption-cases.js';

/** Random bytes that gpg encrypted for a key that was then thrown away. */
const ARMORED = `-----BEGIN PGP MESSAGE-----

hF4DWHZaI43tEccSAQdA0dtz1kJQrPPFiHPCslWAVSDg9anYBTT6pVHxE+DnH2Aw
BPafilGO3SA5TA7HhT5ZKktVF/HYq+BIywN5AhJGxslHrmMDdGFenGyN5zsX1rzz
0l4BOIo5P1x2tQ/nGbHtNjeK3O03TAUbO6zdrT5HhWC8kZGYPyWNE6f6a8bM2VlZ
BB996hD281ov19bqGWX3eMliT2cEf/zmBbziZNs9Sdq5nWPsmEnzBoodjvGbYuyQ
=0BXN
-----END PGP MESSAGE-----
`;

/** What the tls group, or the lack of one, leads to. */
const ABOUT_TLS = ['default-differs', 'wrong-scope'];

describe('the checker, on database and files', () => {
  const home = process.cwd();
  before(() => process.chdir(folderWithKeys(ARMORED)));
  after(() => process.chdir(home));

  const check = (text, options) => checkTlsConfig('a.conf', {}, { text: `${text}\n`, ignore: ABOUT_TLS, ...options });
  const summary = (text, options) =>
    check(text, options).map(({ severity, rule, replacement = '' }) => `${severity} ${rule} ${replacement}`.trim());

  for (const [title, text, , findings] of CASES)
    it(`judges ${title}`, () => expect(summary(text)).to.have.members(findings));

  it('points at the entry that is wrong', () => {
    const [found] = check('database: { keys: (\n{ dat: "a.dat"; key: "a.key"; },\n{ dat: "b.dat"; }\n); };');
    expect(found).to.include({ line: 3, column: 3 });
    expect(found.message).to.include('entry 2 of database.keys has no key');
  });

  it('checks the shape, but no key file, when files are left out', () => {
    const ignore = ['files-skipped'];
    expect(summary('files: { j: 1; k: "gone.key"; };', { files: false, ignore })).to.eql(['error bad-encryption']);
  });

  it('looks for the keys and their folders under the root', () => {
    const found = check('files: { j: "/keys/b.key";\nk: "/keys/gone.key"; };', { root: '.' });
    expect(found.map(({ rule, line }) => [rule, line])).to.eql([['missing-file', 2]]);
  });
});
