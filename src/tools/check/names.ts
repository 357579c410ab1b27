// Checks that GT.M would read each setting at all: its name, its type and its scope.

import { nearest } from '../../common/text.js';
import { hasRightType, KEY_NAMES, keyRow, type KeyName } from '../../tls/keys.js';
import type { Group, Setting } from '../../tls/parser.js';
import { groupAt, MAX_ID_LENGTH } from '../../tls/scopes.js';
import type { Inspection, Section } from './inspection.js';

/** GT.M's manual lists them, and under OpenSSL 3 it has no use for them. */
const RETIRED_KEYS = ['dh512', 'dh1024'];
/** Each misspelling is compared with the rest of its group. */
const MAX_GROUP_TO_MEND = 500;
const ENCRYPTION_SECTIONS = ['database', 'files', 'plugins', 'gnupg'];

/** What people write who know other servers. */
const SYNONYMS: readonly (readonly [RegExp, KeyName])[] = [
  [/^(?:ssl)?(?:certificate|certfile|certpath|crt)(?:file)?$/, 'cert'],
  [/^(?:ssl)?(?:keyfile|keypath|privatekey|privkey)(?:file)?$/, 'key'],
  [/^(?:ca|cacert|cacertificate|cabundle)(?:file)?$/, 'CAfile'],
  [/^(?:ssl)?cipher(?:s|suites?)?$/, 'cipher-list'],
  [/^crl(?:file|path)$/, 'crl'],
  [/^verify$/, 'verify-mode'],
];

const squeeze = (name: string): string => name.toLowerCase().replace(/[-_]/g, '');

/** The key that a name misspells, if it is close to one key and to no other. */
function respelt(name: string): KeyName | undefined {
  const word = squeeze(name);
  const letters = (text: string): string => [...text].sort().join('');
  const shuffled = KEY_NAMES.find((key) => key.length >= word.length && letters(squeeze(key)) === letters(word));
  if (shuffled) return shuffled;
  const close = KEY_NAMES.filter((key) => nearest(word, [squeeze(key)], word.length > 7 ? 2 : 1));
  return close.length === 1 ? close[0] : undefined;
}

function meant(name: string): string | undefined {
  const synonym = SYNONYMS.find(([pattern]) => pattern.test(squeeze(name)))?.[1];
  return synonym ?? respelt(name) ?? nearest(name, KEY_NAMES, name.length > 5 ? 3 : 1);
}

/** The name to put in its place, unless the group would then have it twice. */
function replacementFor({ name }: Setting, group: Group): string | undefined {
  const right = respelt(name);
  if (right === undefined || right !== meant(name) || group.has(right)) return undefined;
  return attemptsAt([right], [group]).length === 1 ? right : undefined;
}

/** The settings that were, or seem to have been, meant as one of these keys. */
export function attemptsAt(keys: readonly string[], groups: readonly Group[]): Setting[] {
  const settings = groups.flatMap((group) => [...group.values()].filter(({ type }) => type !== 'group'));
  return settings.filter(({ name }) => keys.includes(meant(name) ?? ''));
}

/** Whether it is the only tlsid with the name of a server or a client, which WRITE /TLS would then not find. */
const isLostRole = (inspection: Inspection, name: string): boolean =>
  Object.values(inspection.cast).flat().includes(name) && !inspection.global.has(name);

export function checkHasTls({ root, hasTls, terms, position, report }: Inspection): void {
  if (hasTls) return;
  const lookalike = root.get(nearest('tls', root.keys(), 1) ?? 'ssl');
  if (!lookalike && ENCRYPTION_SECTIONS.some((name) => root.has(name)) && terms.declared.length === 0) return;
  const hint = lookalike ? 'write it as tls: { ... };' : 'put the settings inside tls: { ... };';
  report('no-tls-group', lookalike ?? { position }, 'there is no tls group, so GT.M finds no tlsid', hint);
}

export function checkNames(inspection: Inspection): void {
  for (const setting of inspection.root.values()) checkOutsider(inspection, setting);
  for (const group of inspection.groups) {
    for (const setting of group.values()) checkSetting(inspection, group, setting);
  }
  for (const section of inspection.sections) checkId(inspection, section);
}

function checkId(inspection: Inspection, section: Section): void {
  const { id } = section;
  const [, outerId = '', name = ''] = /^(.*)\.(.*)$/.exec(id) ?? [];
  const outer = groupAt(inspection.global, outerId);
  if (id.length > MAX_ID_LENGTH) {
    const message = `WRITE /TLS takes a tlsid of up to ${MAX_ID_LENGTH} characters`;
    const isNeeded = inspection.terms.declared.length > 0 && Object.values(inspection.cast).flat().includes(id);
    inspection.report('bad-tlsid', section, message, 'shorten it', { severity: isNeeded ? 'error' : 'warning' });
  } else if (outer && KEY_NAMES.some((key) => outer.has(key))) {
    const rule = isLostRole(inspection, name) ? 'misplaced-tlsid' : 'wrong-scope';
    const message = `this group is inside ${outerId}, so its tlsid is "${id}"`;
    inspection.report(rule, section, message, `close ${outerId} with }; before it`);
  }
}

function checkOutsider(inspection: Inspection, setting: Setting): void {
  const { name } = setting;
  if (name === 'tls' || ENCRYPTION_SECTIONS.includes(name)) return;
  const isSection = setting.type === 'group' && KEY_NAMES.some((key) => setting.value.has(key));
  if (!isSection && !keyRow(name)) return;
  const rule = isLostRole(inspection, name) ? 'misplaced-tlsid' : 'wrong-scope';
  inspection.report(rule, setting, `${name} is outside the tls group, so GT.M ignores it`, 'move it inside tls: { }');
}

function checkSetting(inspection: Inspection, group: Group, setting: Setting): void {
  const { name, type } = setting;
  const row = keyRow(name);
  if (!row) {
    if (type === 'group' || RETIRED_KEYS.includes(name)) return;
    const guess = meant(name);
    const hint = guess ? `did you mean ${guess}?` : `the keys are ${KEY_NAMES.join(', ')}`;
    const replacement = group.size > MAX_GROUP_TO_MEND ? undefined : replacementFor(setting, group);
    const message = `${name} is not a key, so GT.M ignores it`;
    return inspection.report('unknown-key', setting, message, hint, replacement ? { replacement } : {});
  }
  if (!hasRightType(name as KeyName, type)) {
    const wanted =
      row.type === 'integer'
        ? 'a whole number without quotes'
        : row.type === 'any'
          ? 'true or false'
          : 'one string in double quotes';
    reportType(inspection, setting, `it as ${wanted}`);
  } else if (!inspection.read(group, name as KeyName)) {
    const [right, wrong] =
      row.onlyIn === 'tls' ? ['at the tls level', 'in a tlsid'] : ['in a tlsid', 'at the tls level'];
    inspection.report('wrong-scope', setting, `GT.M ignores ${name} ${wrong}`, `set it ${right}`);
  }
}

/** `form` is what to write instead. */
export function reportType(inspection: Inspection, setting: Setting, form: string): void {
  const { name, type } = setting;
  const message = `${name} is ${/^[aeiou]/.test(type) ? 'an' : 'a'} ${type}, so GT.M ignores it`;
  inspection.report('wrong-type', setting, message, `write ${form}`);
}
