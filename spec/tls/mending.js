// Mends one key in one side's copy of a generated configuration, and nothing else. It knows how the generator names
// its files, and nothing of the checker or of the explainer.

import { basename, dirname, join } from 'node:path';
import { authority, certificate, crl, joined, key, lineage } from './certificates.js';

const SOUND_TYPES = ['rsa', 'pss', 'p256', 'p384', 'p521', 'ed25519'];
const SOUND_ISSUERS = ['root', 'other', 'sub', 'subsub', 'self'];

/** The settings of the tls level and of one tlsid. */
export function sideOf(text, id) {
  const side = { id, tls: {}, own: {} };
  let section;
  for (const line of text.split('\n')) {
    section = /^ {2}(\S+): \{/.exec(line)?.[1] ?? section;
    const [, indent, name, value] = /^( +)(\S+): (.*);$/.exec(line) ?? [];
    if (indent === '  ') side.tls[name] = JSON.parse(value);
    else if (indent && section === id) side.own[name] = JSON.parse(value);
  }
  return side;
}

export function textOf({ id, tls, own }) {
  const lines = (scope) => Object.entries(scope).map(([name, value]) => `${name}: ${JSON.stringify(value)};\n`);
  return ['tls: {\n', ...lines(tls), `${id}: {\n`, ...lines(own), '};\n};\n'].join('');
}

const partsOf = (path) =>
  basename(path)
    .split('+')
    .map((name) => join(dirname(path), name));

function identityOf({ own }) {
  const [, type, issuer] = /(\w+)-(\w+)-\w+\.crt/.exec(basename(own.cert ?? '')) ?? [];
  return { type, issuer: issuer === 'self' ? undefined : issuer, isSelfSigned: issuer === 'self' };
}

const remove = (name) => (side) => delete side.tls[name] && delete side.own[name];

/** Each changes `side`. */
const MENDS = {
  // The kind of key and the issuer stay unless they are unsound, so that this mends no fault of trust or of ciphers.
  cert(side) {
    const { type, issuer = 'self' } = side.own.cert ? identityOf(side) : { issuer: 'root' };
    const kind = SOUND_TYPES.includes(type) ? type : /koblitz|brainpool/.test(type) ? 'p256' : 'rsa';
    const signer = SOUND_ISSUERS.includes(issuer) ? issuer : 'root';
    side.own.cert = certificate(kind, signer === 'self' ? undefined : signer);
    if (kind !== type || !side.own.key) side.own.key = key(kind);
  },
  key(side) {
    if (side.own.cert) side.own.key = key(identityOf(side).type);
  },
  // The peer's CAs join the file that GT.M reads.
  CAfile({ tls, own }, peer) {
    const { type, issuer, isSelfSigned } = identityOf(peer);
    if (!type) return;
    const scope = own.CAfile && !tls.CAfile && !tls.CApath ? own : tls;
    const anchors = isSelfSigned ? [certificate(type)] : lineage(issuer).map(authority);
    scope.CAfile = joined(...new Set([...(scope.CAfile ? partsOf(scope.CAfile) : []), ...anchors]));
  },
  // What was revoked stays so. No list can cover a certificate that signs itself.
  crl({ tls }, peer) {
    const { issuer, isSelfSigned } = identityOf(peer);
    if (isSelfSigned) delete tls.crl;
    else if (tls.crl && issuer) tls.crl = joined(...lineage(issuer).map((name) => crl(name)));
  },
  'cipher-list': remove('cipher-list'),
  'ssl-options': remove('ssl-options'),
  'verify-mode': remove('verify-mode'),
  'verify-depth': remove('verify-depth'),
  'session-id-hex': remove('session-id-hex'),
};

export const MENDABLE_KEYS = Object.keys(MENDS);
export const OTHER_SIDE = { server: 'client', client: 'server' };

/** A copy of `{ server, client }`, with the key mended on that side or on "both". */
export function mended(pair, { side, key: name }) {
  const copy = structuredClone(pair);
  for (const role of Object.keys(pair))
    if (side === role || side === 'both') MENDS[name]?.(copy[role], pair[OTHER_SIDE[role]]);
  return copy;
}
