// Forms of `database` and `files`: what GT.M V7.0-005 does with each, and what the checker says.

import { folderWith } from '../support/folders.js';

/** A folder with the files that the cases name, made from one key as `gpg --encrypt --armor` writes it. */
export function folderWithKeys(armored) {
  const binary = Buffer.from(/\n\n([^]*)\n=/.exec(armored)[1], 'base64');
  const literal = Buffer.from('\xcb\x09b\0\0\0\0\0key', 'latin1');
  return folderWith({
    'a.dat': '',
    'a.key': binary,
    'keys/b.key': binary,
    'armored.key': armored,
    'mailed.key': `Here it is:\n${armored}`.replaceAll('\n', '\r\n'),
    'marked.key': Buffer.concat([Buffer.from('\xa8\x03PGP', 'latin1'), binary]),
    'empty.key': '',
    // It starts as a packet would.
    'raw.key': Buffer.alloc(32, 0x84),
    'base64.key': binary.toString('base64'),
    'indented.key': armored.replace(/^/gm, '  '),
    'bom.key': `\ufeff${armored}`,
    'plain.key': `-----BEGIN PGP MESSAGE-----\n\n${literal.toString('base64')}\n-----END PGP MESSAGE-----\n`,
    'large.key': Buffer.alloc(5_000_000, 'text\n'),
  });
}

const FILES = 'files: { k: "a.key"; };';
const ENTRY = '{ dat: "a.dat"; key: "a.key"; }';
const database = (value) => `database: ${value}; ${FILES}`;
const keys = (value) => database(`{ keys: ${value}; }`);
const entry = (settings) => keys(`( { ${settings} } )`);
const keyFile = (path) => `files: { k: "${path}"; };`;
const long = (length) => 'n'.repeat(length);

const OPENS = /^opens$/;
const NO_DAT = /does not have a 'dat' item/;
const NO_KEY = /does not have a 'key' item/;
const NO_PATH = /could not obtain the real path/;
const NO_DATA = /No data/;
const NOTHING = /both sections are empty/;
const BAD = 'error bad-encryption';
const MISSING = 'error missing-file';
const BAD_FILE = 'error bad-file';
const TYPE = 'warning wrong-type';
const UNKNOWN = 'warning unknown-key';

/** Its title, the file, what OPEN gives, the findings with any replacement, and the key's name if it is not "k". */
// prettier-ignore
export const CASES = [
  ['a sound file', keys(`( ${ENTRY}, { dat: "b.dat"; key: "keys/b.key"; } )`), OPENS, []],
  ['an empty database', database('{ }'), OPENS, []],
  ['a string for database', database('"a.dat"'), OPENS, [TYPE]],
  ['a list for database', database(`( ${ENTRY} )`), OPENS, [TYPE]],
  ['an empty list of keys', keys('( )'), OPENS, []],
  ['an empty group of keys', keys('{ }'), OPENS, []],
  ['a group of entries', keys(`{ main: ${ENTRY}; }`), OPENS, []],
  ['a string for keys', keys('"a.key"'), OPENS, [TYPE]],
  ['an entry outside a list', keys(ENTRY), NO_DAT, [BAD]],
  ['an array of strings for keys', keys('[ "a.key" ]'), NO_DAT, [BAD]],
  ['a list in the list', keys(`( ( ${ENTRY} ) )`), NO_DAT, [BAD]],
  ['an empty entry alone', keys('( { } )'), NO_DAT, [BAD, BAD]],
  ['an empty entry in the middle', keys(`( ${ENTRY}, { }, ${ENTRY} )`), NO_DAT, [BAD, BAD]],
  ['an empty entry at the end', keys(`( ${ENTRY}, { } )`), OPENS, []],
  ['a string at the end', keys(`( ${ENTRY}, "a.key" )`), OPENS, [TYPE]],
  ['half an entry at the end', keys(`( ${ENTRY}, { dat: "b.dat"; } )`), NO_KEY, [BAD]],
  ['one database twice', keys(`( ${ENTRY}, { dat: "a.dat"; key: "keys/b.key"; } )`), OPENS, []],
  ['no dat', entry('key: "a.key";'), NO_DAT, [BAD]],
  ['no key', entry('dat: "a.dat";'), NO_KEY, [BAD]],
  ['a number for dat', entry('dat: 1; key: "a.key";'), NO_DAT, [BAD]],
  ['a list for key', entry('dat: "a.dat"; key: ( "a.key" );'), NO_KEY, [BAD]],
  ['DAT', entry('DAT: "a.dat"; key: "a.key";'), NO_DAT, [`${UNKNOWN} dat`, BAD]],
  ['file for dat', entry('file: "a.dat"; key: "a.key";'), NO_DAT, [UNKNOWN, BAD]],
  ['two attempts at dat', entry('Dat: "a.dat"; data: "a.dat"; key: "a.key";'), NO_DAT, [UNKNOWN, BAD, UNKNOWN]],
  ['keys beside key', entry('dat: "a.dat"; key: "a.key"; keys: "gone.key";'), OPENS, [UNKNOWN]],
  ['the longest dat', entry(`dat: "${long(4089)}"; key: "a.key";`), OPENS, []],
  ['a longer dat', entry(`dat: "${long(4090)}"; key: "a.key";`), /file name exceeds/, [BAD]],
  ['key for keys', database('{ key: ( { } ); }'), OPENS, [`${UNKNOWN} keys`]],
  ['keys at the top level', `keys: ( { } ); ${FILES}`, OPENS, [UNKNOWN]],
  ['databse', `databse: { keys: ( { } ); }; ${FILES}`, OPENS, [`${UNKNOWN} database`]],
  ['file', 'file: { k: "a.key"; }; tls: { };', NOTHING, [`${UNKNOWN} files`]],
  ['fiels', 'fiels: { k: "a.key"; }; tls: { };', NOTHING, [UNKNOWN]],
  ['file beside files', `file: { k: "gone.key"; }; ${FILES}`, OPENS, [UNKNOWN]],
  ["another program's settings", `backup: { at: 1; }; filer: { cert: "a"; }; ${FILES}`, OPENS, []],
  ['files inside database', `database: { keys: ( ${ENTRY} ); ${FILES} };`, /Keyname k missing/, [UNKNOWN]],
  // With no key to ask for, these are as good as no section at all.
  ['only an empty list of keys', 'database: { keys: ( ); };', NOTHING, []],
  ['only an empty files', 'files: { };', NOTHING, []],
  ['empty sections that only TLS has use for', 'database: { keys: ( ); }; files: { }; tls: { };', NOTHING, []],
  ['a string for files', 'files: "a.key"; tls: { };', NOTHING, [TYPE]],
  ['a list for files', 'files: ( "a.key" );', /does not have a key attribute/, [BAD]],
  ['a group after a sound name', 'files: { k: "a.key"; j: { key: "a.key"; }; };', /is not a string/, [BAD]],
  ['one key under two names', 'files: { j: "a.key"; k: "a.key"; };', OPENS, []],
  ['the longest name', `files: { ${long(255)}: "a.key"; };`, OPENS, [], long(255)],
  ['a longer name', `files: { ${long(256)}: "a.key"; };`, /DEVPARTOOBIG/, [BAD], long(256)],

  ['a database that is yet to be made', entry('dat: "gone.dat"; key: "a.key";'), OPENS, []],
  ["a database's key that is missing", entry('dat: "a.dat"; key: "gone.key";'), NO_PATH, [MISSING]],
  // GT.M reads that key only when it opens the database.
  ["a database's key that is empty", entry('dat: "a.dat"; key: "empty.key";'), OPENS, [BAD_FILE]],
  ['a missing key after a sound one', 'files: { k: "a.key"; j: "gone/a.key"; };', NO_PATH, [MISSING]],
  ['a bad key that is not asked for', 'files: { j: "raw.key"; k: "a.key"; };', OPENS, [BAD_FILE]],
  ['a database here and its key elsewhere', 'database: { keys: ( { dat: "a.dat"; key: "gone/a.key"; } ); };', NO_PATH, [MISSING]],
  ['a file for another host', 'database: { keys: ( { dat: "gone.dat"; key: "gone/a.key"; } ); }; files: { k: "gone/b.key"; };', NO_PATH, ['note files-skipped']],
  ...['gone.key', '', '$PWD/a.key', '~/a.key'].map((path) => [`the path "${path}"`, keyFile(path), NO_PATH, [MISSING]]),
  ['a folder for a key', keyFile('keys'), /Is a directory/, [MISSING]],
  ...['armored', 'mailed', 'marked'].map((name) => [`${name}.key`, keyFile(`${name}.key`), OPENS, []]),
  ...['empty', 'raw', 'base64', 'indented', 'bom', 'plain', 'large'].map((name) => [`${name}.key`, keyFile(`${name}.key`), NO_DATA, [BAD_FILE]]),
];
