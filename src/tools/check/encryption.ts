// Checks `database.keys` and `files`, which name the keys of encrypted databases and files. TLS reads neither.

import { existsSync } from 'node:fs';
import { posix } from 'node:path';
import { nearest, toBuffer } from '../../common/text.js';
import { readSmallFile, Unreadable } from '../../tls/config-file.js';
import type { Group, Setting } from '../../tls/parser.js';
import { checkKeyMode } from './hardening.js';
import type { Inspection, TextSetting } from './inspection.js';
import { reportType } from './names.js';
import { pathHint } from './pem.js';

const MAX_DAT_LENGTH = 4089;
/** That of a deviceparameter. */
const MAX_NAME_LENGTH = 255;
const ENTRY = '{ dat: "DATABASE"; key: "KEY FILE"; }';
const FORMS = {
  database: `database: { keys: ( ${ENTRY} ); };`,
  keys: `keys: ( ${ENTRY} );`,
  files: 'files: { NAME: "KEY FILE"; };',
};
/** GT.M reads both sections whole before it uses a key. */
const SPOILS_ALL = 'so GT.M loads no encryption key at all';
/** In hexadecimal: perhaps a marker packet, then the tag, length and version of a session key's packet (RFC 9580). */
const ENCRYPTED = /^(?:(?:a8|ca)03504750)?(?:(?:84|8c|c1|c3)..|(?:85|8d|c1|c3).{4}|(?:86|8e|c1ff|c3ff).{8})0[2-6]/;

type Value = Extract<Setting, { type: 'list' | 'array' }>['value'][number];

const groupOf = (value: Value | undefined): Group => (value?.type === 'group' ? value.value : new Map());
const isText = (setting: Setting | undefined): setting is TextSetting => setting?.type === 'string';
const keysIn = (root: Group): Setting | undefined => groupOf(root.get('database')).get('keys');

/** GT.M counts through a group as it does through a list. */
function itemsOf(value: Value | undefined): readonly Value[] {
  return value?.type === 'list' || value?.type === 'array' ? value.value : [...groupOf(value).values()];
}

/** Shape and names. It reads no file. */
export function checkEncryption(inspection: Inspection): void {
  const { root } = inspection;
  const [database, keys, files] = [root.get('database'), keysIn(root), root.get('files')];
  checkTopLevel(inspection);
  if (database && database.type !== 'group') reportType(inspection, database, FORMS.database);
  for (const setting of groupOf(database).values()) checkName(inspection, groupOf(database), setting, ['keys']);
  if (keys) checkKeys(inspection, keys);
  if (files) checkFiles(inspection, files);
}

/** Other programs may keep their settings at the top level, so only what looks meant for encryption is reported. */
function checkTopLevel(inspection: Inspection): void {
  const names = ['database', 'files'];
  for (const setting of inspection.root.values()) {
    if (setting.name === 'keys') {
      const message = 'keys is outside the database group, so GT.M ignores it';
      inspection.report('unknown-key', setting, message, `write ${FORMS.database}`);
    } else if (setting.type === 'group' && !setting.value.has('cert') && nearest(setting.name, names, 2))
      checkName(inspection, inspection.root, setting, names);
  }
}

function checkName(inspection: Inspection, group: Group, setting: Setting, names: readonly string[]): void {
  const { name } = setting;
  if (names.includes(name)) return;
  const guess = nearest(name, names, 2);
  const hint = guess ? `did you mean ${guess}?` : `GT.M reads only ${names.join(' and ')} here`;
  const isClose = (other: string): boolean => guess !== undefined && nearest(other, [guess], 1) !== undefined;
  // A rival is the right name itself, or another attempt at it.
  const isSure = isClose(name) && ![...group.keys()].some((other) => other !== name && isClose(other));
  const more = guess && isSure ? { replacement: guess } : {};
  inspection.report('unknown-key', setting, `GT.M ignores ${name}, which is not a name that it knows`, hint, more);
}

function checkKeys(inspection: Inspection, keys: Setting): void {
  if (typeof keys.value !== 'object') return reportType(inspection, keys, FORMS.keys);
  const entries = [...itemsOf(keys)];
  // GT.M lets the last of several entries pass if it has no members, as in a list that a script has closed with { }.
  const isPadded = entries[0]?.type === 'group' && entries.length > 1 && itemsOf(entries.at(-1)).length === 0;
  if (isPadded && entries.pop()?.type !== 'group') {
    const message = 'the last entry of database.keys is not a group, so GT.M ignores it';
    inspection.report('wrong-type', keys, message, `write ${ENTRY}`);
  }
  if (entries.some(({ type }) => type !== 'group')) {
    const message = `database.keys is not a list of groups, ${SPOILS_ALL}`;
    inspection.report('bad-encryption', keys, message, `write ${FORMS.keys}`);
  }
  entries.forEach((entry, index) => {
    if (entry.type === 'group') checkEntry(inspection, keys, entry.value, `entry ${index + 1} of database.keys`);
  });
}

function checkEntry(inspection: Inspection, keys: Setting, entry: Group, label: string): void {
  // An item of a list has no position of its own.
  const [start = keys] = entry.values();
  const refuse = (at: Setting, fault: string, hint: string = `write ${ENTRY}`): void =>
    inspection.report('bad-encryption', at, `${fault}, ${SPOILS_ALL}`, hint);
  for (const setting of entry.values()) checkName(inspection, entry, setting, ['dat', 'key']);
  for (const name of ['dat', 'key']) {
    const setting = entry.get(name);
    if (!setting) refuse(start, `${label} has no ${name}`);
    else if (!isText(setting)) refuse(setting, `${name} in ${label} is not a string`);
    else if (name === 'dat' && setting.value.length > MAX_DAT_LENGTH)
      refuse(setting, `dat in ${label} is over ${MAX_DAT_LENGTH} bytes long`, 'shorten the path');
  }
}

function checkFiles(inspection: Inspection, files: Setting): void {
  const hint = `write ${FORMS.files}`;
  if (files.type !== 'group') {
    if (itemsOf(files).length === 0) return reportType(inspection, files, FORMS.files);
    return inspection.report('bad-encryption', files, `files is not a group, ${SPOILS_ALL}`, hint);
  }
  for (const setting of files.value.values()) {
    if (!isText(setting))
      inspection.report('bad-encryption', setting, `files.${setting.name} is not a string, ${SPOILS_ALL}`, hint);
    else if (setting.name.length > MAX_NAME_LENGTH) {
      const message = `GT.M takes a key name of up to ${MAX_NAME_LENGTH} characters`;
      inspection.report('bad-encryption', setting, message, 'shorten it');
    }
  }
}

const inEntries = (root: Group, name: string): TextSetting[] =>
  itemsOf(keysIn(root))
    .map((entry) => groupOf(entry).get(name))
    .filter(isText);

export const encryptionKeys = (root: Group): TextSetting[] =>
  [...inEntries(root, 'key'), ...groupOf(root.get('files')).values()].filter(isText);

/** The key files. A database need not exist, since its entry is written before it is created. */
export function checkEncryptionFiles(inspection: Inspection): void {
  const keys = encryptionKeys(inspection.root);
  const exists = (path: string): boolean => existsSync(toBuffer(inspection.find(path)));
  // One file often serves hosts that only use its tls group. A path that counts on a shell is wrong on any host.
  const isForHere =
    inEntries(inspection.root, 'dat').some(({ value }) => exists(value)) ||
    keys.some(({ value }) => /^[$~]/.test(value) || exists(posix.dirname(value)));
  if (isForHere) for (const key of keys) checkKeyFile(inspection, key);
  else if (keys[0]) {
    const message = 'no database and no folder of an encryption key is on this host, so those keys were not checked';
    inspection.report('files-skipped', keys[0], message, 'check again where GT.M uses them');
  }
}

function checkKeyFile(inspection: Inspection, key: TextSetting): void {
  checkKeyMode(inspection, key);
  try {
    if (isEncrypted(readSmallFile(inspection.find(key.value)))) return;
  } catch (error) {
    if (!(error instanceof Unreadable)) throw error;
    const message = `GT.M cannot read the encryption key "${key.value}": ${error.message}`;
    if (!error.isTooLarge) return inspection.report('missing-file', key, message, pathHint(key.value));
  }
  const message = `"${key.value}" is not a key that was encrypted with OpenPGP, so GT.M cannot use it`;
  inspection.report('bad-file', key, message, 'name the file that gpg --encrypt made of the key');
}

/** Goes by how the message starts: only its recipient can tell more. */
function isEncrypted(bytes: string): boolean {
  const armor = bytes.search(/^-----BEGIN PGP /m);
  const base64 = armor < 0 ? undefined : /^[A-Za-z\d+/]{16}/m.exec(bytes.slice(armor))?.[0];
  return ENCRYPTED.test((base64 ? Buffer.from(base64, 'base64') : toBuffer(bytes)).toString('hex', 0, 12));
}
