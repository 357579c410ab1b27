// Files that fall short of a profile, and how to follow the checker's hints for them to the letter.

import { checkTlsConfig } from 'zsocket';
import { file, identity } from './peers.js';

const list = (value) => `cipher-list: "${value}";`;
const options = (words) => `ssl-options: "${words.replace(/\w+/g, 'SSL_OP_$&')}";`;

/** The profile, the lines of the tls level, and those of the server's tlsid. */
export const WEAK = [
  ['intermediate', [], []],
  ['intermediate', [list('HIGH:!aNULL')], []],
  ['intermediate', [], [list('AES256-SHA')]],
  ['intermediate', [list('ECDHE+AESGCM')], [list('AES256-SHA:ECDHE+AESGCM')]],
  ['modern', [], []],
  ['modern', [options('NO_TICKET:NO_TLSv1_3')], []],
  ['modern', [options('NO_TLSv1_3')], [options('CIPHER_SERVER_PREFERENCE')]],
  ['modern', [options('!NO_TLSv1_1')], [list('ECDHE+AESGCM')]],
].map(([profile, global, own]) => ({
  title: `${profile}, ${[...global, ...own].join(' ') || 'with the defaults'}`,
  profile,
  text: [
    'tls: {',
    file('CAfile', 'ca.crt'),
    ...global,
    `server: { ${identity('server')}`,
    ...own,
    '};',
    'client: { };',
    '};',
    '',
  ].join('\n'),
}));

export const shortcomings = (text, profile) =>
  checkTlsConfig('a.conf', {}, { text, profile }).filter(({ rule }) => rule === 'below-profile');

/** Follows every hint of one run. */
export function hardened(text, profile) {
  const lines = text.split('\n');
  for (const { line, hint } of shortcomings(text, profile)) {
    const [, verb, setting] = /(add|write) (.*;)$/.exec(hint);
    lines[line - 1] = verb === 'add' ? `${lines[line - 1]} ${setting}` : setting;
  }
  return lines.join('\n');
}
