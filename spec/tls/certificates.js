// Certificates of many kinds, each made by the openssl command when it is first asked for. Functions return paths.

import { execFileSync } from 'node:child_process';
import { existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { folderWith } from '../support/folders.js';

const curve = (name) => `EC -pkeyopt ec_paramgen_curve:${name}`;
const KEY_TYPES = {
  rsa: 'RSA',
  rsa1024: 'RSA -pkeyopt rsa_keygen_bits:1024',
  pss: 'RSA-PSS',
  p256: curve('P-256'),
  p384: curve('P-384'),
  p521: curve('P-521'),
  koblitz: curve('secp256k1'),
  brainpool: curve('brainpoolP256r1'),
  ed25519: 'ED25519',
  ed448: 'ED448',
};

/** The key type and the issuer of each CA, and what is wrong with it. */
const AUTHORITIES = {
  root: ['rsa'],
  other: ['p256'],
  sub: ['rsa', 'root'],
  subsub: ['p384', 'sub'],
  lapsed: ['p256', 'root', 'expired'],
  banned: ['p256', 'root', 'revoked'],
  feeble: ['rsa1024', 'root'],
};

const REVOKED_SERIAL = '99';
const FLAWS = {
  none: {},
  expired: { flags: '-days -1' },
  revoked: { flags: `-set_serial 0x${REVOKED_SERIAL}` },
  sha1: { flags: '-sha1' },
  serverOnly: { extension: 'extendedKeyUsage=serverAuth' },
  clientOnly: { extension: 'extendedKeyUsage=clientAuth' },
  forCode: { extension: 'extendedKeyUsage=codeSigning' },
  signOnly: { extension: 'keyUsage=digitalSignature' },
  encipherOnly: { extension: 'keyUsage=keyEncipherment' },
};

let folder;

function openssl(words) {
  return execFileSync('openssl', words.split(' ').filter(Boolean), { cwd: folder, stdio: 'pipe' });
}

/** `make` writes the file unless it is there. */
function made(name, make) {
  const path = join((folder ??= folderWith()), name);
  if (!existsSync(path)) make(path);
  return path;
}

const baseName = (path) => path.slice(folder.length + 1);

/** One file that holds these. */
export const joined = (...paths) =>
  made(paths.map(baseName).join('+'), (path) => writeFileSync(path, paths.map((one) => readFileSync(one)).join('')));

export const key = (type, owner = 'leaf') =>
  made(`${owner}-${type}.key`, (path) => openssl(`genpkey -algorithm ${KEY_TYPES[type]} -out ${path}`));

export const PASSWORD = 'secret';

/** The same key, encrypted. */
export const locked = (type) =>
  made(`locked-${type}.key`, (path) => openssl(`pkey -in ${key(type)} -aes256 -passout pass:${PASSWORD} -out ${path}`));

const keyOfAuthority = (name) => key(AUTHORITIES[name][0], name);

function issue(name, keyFile, issuer, flaw, extension) {
  return made(`${name}.crt`, (path) => {
    writeFileSync(`${path}.ext`, `${extension}\n${FLAWS[flaw].extension ?? ''}\n`);
    openssl(`req -new -key ${keyFile} -subj /CN=${name} -out ${path}.csr`);
    const signer = issuer ? `-CA ${authority(issuer)} -CAkey ${keyOfAuthority(issuer)}` : `-key ${keyFile}`;
    openssl(
      `x509 -req -in ${path}.csr ${signer} -extfile ${path}.ext -days 30 ${FLAWS[flaw].flags ?? ''} -out ${path}`,
    );
  });
}

export function authority(name) {
  const [, issuer, flaw = 'none'] = AUTHORITIES[name];
  return issue(name, keyOfAuthority(name), issuer, flaw, 'basicConstraints=critical,CA:true');
}

/** A CA and those above it, up to the root. */
export const lineage = (name) => (name ? [name, ...lineage(AUTHORITIES[name][1])] : []);

/** Without an issuer it signs itself. */
export const certificate = (type, issuer, flaw = 'none') =>
  issue(`${type}-${issuer ?? 'self'}-${flaw}`, key(type), issuer, flaw, 'basicConstraints=CA:false');

export function crl(name, isStale = false) {
  return made(`${name}${isStale ? '-stale' : ''}.crl`, (path) => {
    writeFileSync(`${path}.txt`, `R\t400101000000Z\t200101000000Z\t${REVOKED_SERIAL}\tunknown\t/CN=revoked\n`);
    writeFileSync(`${path}.cnf`, `[ca]\ndefault_ca=main\n[main]\ndatabase=${path}.txt\ndefault_md=sha256\n`);
    const dates = isStale ? '-crl_lastupdate 20200101000000Z -crl_nextupdate 20200201000000Z' : '-crldays 30';
    openssl(
      `ca -config ${path}.cnf -cert ${authority(name)} -keyfile ${keyOfAuthority(name)} -gencrl ${dates} -out ${path}`,
    );
  });
}

/** A folder for CApath. */
export function hashed(...paths) {
  return made(`${paths.map(baseName).join('+')}.d`, (path) => {
    mkdirSync(path);
    for (const one of paths) writeFileSync(join(path, baseName(one)), readFileSync(one));
    openssl(`rehash ${path}`);
  });
}
