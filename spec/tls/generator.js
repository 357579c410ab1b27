// Makes a configuration from a seed: two tlsids that are meant as server and client, with a few unusual choices.

import { authority, certificate, crl, hashed, joined, key, lineage, locked } from './certificates.js';

const NAMES = 'server client web app dev PRODUCTION primary standby lab-1 hl7_in db2'.split(' ');
const KEY_TYPES = ['rsa', 'rsa', 'rsa', 'p256', 'p256', 'p384', 'p521', 'ed25519', 'ed25519', 'pss'];
const RARE_KEY_TYPES = ['koblitz', 'brainpool', 'rsa1024'];
const ISSUERS = ['sub', 'sub', 'sub', 'subsub', 'subsub', 'other', 'other', undefined, 'lapsed', 'banned', 'feeble'];
const FLAWS = ['expired', 'revoked', 'revoked', 'sha1', 'serverOnly', 'clientOnly', 'signOnly', 'encipherOnly'];

const OPTIONS = [
  ...Array(7).fill('NO_TLSv1_3'),
  'NO_TLSv1:NO_TLSv1_1',
  'NO_TICKET',
  'NO_TLSv1_2',
  'NO_TLSv1_2:NO_TLSv1_3',
  '!NO_TLSv1_3',
  '!NO_TLSv1:!NO_TLSv1_1',
  '!NO_TLSv1_1:NO_TLSv1_2',
  '!NO_TLSv1:!NO_TLSv1_1:NO_TLSv1_2:NO_TLSv1_3',
  'NO_TICKET:CIPHER_SERVER_PREFERENCE',
  'NO_SSLv2:NO_SSLv3:NO_TLSv1_3',
  'ALL:NO_RENEGOTIATION',
];

const CIPHER_LISTS = [
  '',
  'HIGH',
  'HIGH:!aNULL:!MD5',
  'ALL:!ADH:!LOW:!EXP:!MD5:@STRENGTH',
  'ECDHE+AESGCM',
  'ECDHE-RSA-AES256-GCM-SHA384',
  'ECDHE-ECDSA-AES256-GCM-SHA384',
  'ECDHE-RSA-AES128-GCM-SHA256:ECDHE-ECDSA-AES128-GCM-SHA256',
  'ECDHE-ECDSA-CHACHA20-POLY1305:TLS_AES_128_GCM_SHA256',
  'DHE-RSA-AES256-GCM-SHA384',
  'AES256-SHA',
  'TLS_AES_128_GCM_SHA256',
  'TLS_AES_256_GCM_SHA384:TLS_CHACHA20_POLY1305_SHA256',
  'TLS_AES_128_CCM_SHA256',
  'TLS_ECDHE_RSA_WITH_AES_128_GCM_SHA256',
  'DEFAULT:@SECLEVEL=0',
  'DEFAULT:@SECLEVEL=1',
  'DEFAULT:@SECLEVEL=3',
  'aNULL:@SECLEVEL=0',
  'eNULL:@SECLEVEL=0',
  'RC4-MD5',
];

const MODES = [
  'NONE',
  'PEER',
  'PEER:FAIL_IF_NO_PEER_CERT',
  'PEER:FAIL_IF_NO_PEER_CERT',
  'PEER:FAIL_IF_NO_PEER_CERT:CLIENT_ONCE',
  'PEER:FAIL_IF_NO_PEER_CERT:POST_HANDSHAKE',
  'FAIL_IF_NO_PEER_CERT',
];

/** Mulberry32. */
function dice(seed) {
  let state = Math.imul(seed, 0x9e3779b1);
  const next = () => {
    state = (state + 0x6d2b79f5) | 0;
    let bits = Math.imul(state ^ (state >>> 15), state | 1);
    bits ^= bits + Math.imul(bits ^ (bits >>> 7), bits | 61);
    return ((bits ^ (bits >>> 14)) >>> 0) / 2 ** 32;
  };
  return { chance: (odds) => next() < odds, pick: (list) => list[Math.floor(next() * list.length)] };
}

const setting = (name, value) => `${name}: ${JSON.stringify(value)};`;

/** `issuers` are the CAs above its certificate. */
function identity({ chance, pick }) {
  const type = pick(chance(0.07) ? RARE_KEY_TYPES : KEY_TYPES);
  const issuer = chance(0.6) ? 'root' : pick(ISSUERS);
  const own = certificate(type, issuer, chance(0.15) && issuer ? pick(FLAWS) : 'none');
  const issuers = lineage(issuer);
  const files = [own, ...(chance(0.5) ? issuers.slice(0, chance(0.7) ? -1 : undefined).map(authority) : [])];
  const keyFile = chance(0.2) ? locked(type) : key(chance(0.02) ? 'p384' : type);
  const lines = chance(0.15)
    ? [setting('cert', joined(keyFile, ...files))]
    : [setting('cert', joined(...files)), setting('key', keyFile)];
  if (chance(0.3)) lines.push(setting('format', 'PEM'));
  if (chance(0.06)) lines.push(setting('session-id-hex', pick(['6c6162', 'lab'])));
  return { lines, issuers, anchors: issuer ? issuers.map(authority) : [own] };
}

/** Most of the certificates that lead to these identities, and now and then too few. */
function someAnchors({ chance }, identities) {
  const all = identities.flatMap(({ anchors }) => (chance(0.15) ? anchors.slice(-1) : anchors));
  const kept = [...new Set(all)].filter(() => chance(0.95));
  return kept.length > 0 ? kept : [authority('other')];
}

function addTrust(random, scopes, server, client) {
  const { chance, pick } = random;
  const both = [server, client];
  const file = (...identities) => setting('CAfile', joined(...someAnchors(random, identities)));
  const folder = () => setting('CApath', hashed(...someAnchors(random, both)));
  const layout = chance(0.4) ? 'file' : pick(['folder', 'both', 'own', 'own', 'crossed', 'mixed', 'stray']);
  if (['file', 'both', 'mixed'].includes(layout)) scopes.tls.push(layout === 'file' ? file(...both) : file(pick(both)));
  if (['folder', 'both'].includes(layout)) scopes.tls.push(folder());
  if (['own', 'mixed'].includes(layout)) for (const role of ['server', 'client']) scopes[role].push(file(...both));
  if (layout === 'crossed') {
    scopes.server.push(file(client));
    scopes.client.push(file(server));
  }
  if (layout === 'stray') scopes[pick(['server', 'client'])].push(chance(0.7) ? file(...both) : folder());
  if (!chance(0.25)) return;
  const issuers = [...new Set([...server.issuers, ...client.issuers, 'root'])];
  const lists = issuers.filter((name) => name === 'root' || chance(0.85)).map((name) => crl(name, chance(0.06)));
  scopes[pick(['tls', 'tls', 'tls', 'server', 'client'])].push(setting('crl', joined(...lists)));
}

/** The text of the file, and the tlsids of the server and the client. If `isApart`, the client's file is `peerText`. */
export function generate(seed, isApart = false) {
  const random = dice(seed);
  const { chance, pick } = random;
  const serverId = pick(NAMES);
  const clientId = pick(NAMES.filter((name) => name !== serverId));
  const none = { lines: [], issuers: [], anchors: [] };
  const [server, client] = [chance(0.99) ? identity(random) : none, chance(0.65) ? identity(random) : none];
  const scopes = { tls: [], server: [...server.lines], client: [...client.lines] };
  addTrust(random, scopes, server, client);
  if (isApart) {
    const peer = { tls: [], server: [], client: [] };
    addTrust(random, peer, server, client);
    scopes.peer = chance(0.5) ? [...scopes.tls] : peer.tls;
  }
  for (const lines of Object.values(scopes)) {
    if (chance(0.18)) lines.push(setting('ssl-options', pick(OPTIONS).replace(/\w+/g, 'SSL_OP_$&')));
    if (chance(0.2)) lines.push(setting('cipher-list', pick(CIPHER_LISTS)));
    if (chance(0.3)) lines.push(setting('verify-mode', pick(MODES).replace(/\w+/g, 'SSL_VERIFY_$&')));
    if (chance(0.15)) lines.push(setting('verify-depth', pick([0, 0, 1, 2, 9, -1])));
    if (chance(0.05)) lines.push(setting('verify-level', pick(['CHECK', '!CHECK'])));
  }
  const indented = (lines) => lines.map((line) => `  ${line}`);
  const sections = [
    [`${serverId}: {`, ...indented(scopes.server), '};'],
    [`${clientId}: {`, ...indented(scopes.client), '};'],
  ];
  const file = (...parts) => ['tls: {', ...indented(parts.flat()), '};', ''].join('\n');
  const pair = [serverId, clientId];
  if (isApart) return { text: file(scopes.tls, sections[0]), peerText: file(scopes.peer, sections[1]), pair };
  if (chance(0.5)) sections.reverse();
  return { text: file(scopes.tls, ...sections), pair };
}
