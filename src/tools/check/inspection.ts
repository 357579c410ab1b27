// What the checks share: the file's groups as GT.M sees them, and the findings so far.

import type { Environment } from '../../common/environment.js';
import { decodeUtf8 } from '../../common/text.js';
import { locate, type Position } from '../../tls/config-file.js';
import { KEY_NAMES, keyRow, type KeyName } from '../../tls/keys.js';
import type { Group, Setting } from '../../tls/parser.js';
import { settingsOf } from '../../tls/scopes.js';
import type { Role } from '../../tls/policy.js';
import type { Finder } from './root.js';
import { RULES, type Rule, type Severity } from './rules.js';

export interface Finding {
  readonly severity: Severity;
  readonly rule: Rule;
  readonly file: string;
  readonly line: number;
  readonly column: number;
  readonly message: string;
  readonly hint: string;
  /** The text of that line. */
  readonly source: string;
  /** For `unknown-key`, the right name, if there is only one. The wrong one starts at `line` and `column`. */
  readonly replacement?: string;
}

export interface Section {
  readonly id: string;
  readonly position: Position;
  readonly group: Group;
}

export type TextSetting = Extract<Setting, { type: 'string' }>;

export type Place = Setting | Section | Inspection;

export type Pair<Side> = readonly [server: Side, client: Side];

/** What the file is checked against. */
export interface Surroundings {
  readonly env: Environment;
  readonly find: Finder;
  /** The tlsids that are said to be meant for each other, in bytes. */
  readonly declared: readonly Pair<string>[];
}

export function finding(rule: Rule, position: Position, message: string, hint: string): Finding {
  const { line, column, source } = locate(position);
  return { severity: RULES[rule][0], rule, file: decodeUtf8(position.file.path), line, column, message, hint, source };
}

/** The groups in a group, and those in them, which a tlsid such as "site.server" names. */
function sectionsIn(group: Group, prefix: string): Section[] {
  return [...group.values()].flatMap((setting) => {
    if (setting.type !== 'group' || keyRow(setting.name)) return [];
    const id = prefix + setting.name;
    return [{ id, position: setting.position, group: setting.value }, ...sectionsIn(setting.value, `${id}.`)];
  });
}

const MAX_FINDINGS_PER_RULE = 100;
/** Each may be tried with each of the others. */
const MAX_TRIED = 32;

const isFolder = ({ group }: Section): boolean =>
  group.size > 0 && [...group.values()].every(({ type }) => type === 'group');

export class Inspection {
  readonly env: Environment;
  readonly find: Finder;
  readonly declared: readonly Pair<string>[];
  readonly sections: readonly Section[];
  /** The sections but for those that only hold others. */
  readonly tlsids: readonly Section[];
  /** The first of them, which are tried with each other. */
  readonly tried: readonly Section[];
  /** The declared pairs that exist. If none are declared, the names "server" and "client" make one. */
  readonly pairs: readonly Pair<Section>[];
  readonly findings: Finding[] = [];
  readonly #roles: readonly Pair<Section | undefined>[];
  readonly #said = new Map<Rule, Set<string>>();
  readonly #faulty = new Set<Place>();

  constructor(
    /** All of the file. */
    readonly root: Group,
    /** The tls group. */
    readonly global: Group,
    readonly position: Position,
    { env, find, declared }: Surroundings,
  ) {
    this.env = env;
    this.find = find;
    this.declared = declared;
    this.sections = sectionsIn(global, '');
    this.tlsids = this.sections.filter((section) => !isFolder(section));
    this.tried = this.tlsids.slice(0, MAX_TRIED);
    const ids = declared.length > 0 ? declared : [['server', 'client'] as const];
    this.#roles = ids.map(([server, client]) => [this.section(server), this.section(client)]);
    this.pairs = this.#roles.filter((pair): pair is Pair<Section> => !pair.includes(undefined));
  }

  /** `message` and `hint` are in bytes. A finding that several tlsids lead to is reported once. */
  report(
    rule: Rule,
    at: Place,
    message: string,
    hint: string,
    more?: Pick<Partial<Finding>, 'severity' | 'replacement'>,
  ): void {
    const identity = [at.position.file.path, at.position.offset, message].join();
    const said = this.#said.get(rule) ?? new Set();
    if (said.has(identity) || said.size === MAX_FINDINGS_PER_RULE) return;
    this.#said.set(rule, said.add(identity));
    const found = { ...finding(rule, at.position, decodeUtf8(message), decodeUtf8(hint)), ...more };
    if (found.severity === 'error') this.#faulty.add(at);
    this.findings.push(found);
  }

  /** Whether no error has been found so far in the tlsid, or in what it gets from the tls level. */
  isSound(section: Section): boolean {
    const places: Place[] = [
      section,
      ...section.group.values(),
      ...KEY_NAMES.flatMap((name) => this.global.get(name) ?? []),
    ];
    return !places.some((place) => this.#faulty.has(place));
  }

  /** The setting of one group, if GT.M reads it there. */
  read(group: Group, name: KeyName): Setting | undefined {
    const isIgnored = keyRow(name)?.onlyIn === (group === this.global ? 'tlsid' : 'tls');
    return isIgnored ? undefined : settingsOf([group], name)[0];
  }

  /** The settings that a tlsid gets: the tls level's, and then its own. */
  layers(group: Group, name: KeyName): TextSetting[] {
    return [...new Set([this.global, group])].flatMap((one) => this.text(one, name) ?? []);
  }

  section(id: string): Section | undefined {
    return this.sections.find((section) => section.id === id);
  }

  /** A file does not say which role a tlsid plays. Only a pair does, or failing that its name. */
  plays(role: Role, group: Group): boolean {
    return this.#roles.some((pair) => pair[role === 'server' ? 0 : 1]?.group === group);
  }

  hasCert(group: Group): boolean {
    return this.text(group, 'cert') !== undefined;
  }

  /** Whether it is a tlsid that will never be a server. */
  isClient(group: Group): boolean {
    return (
      group !== this.global && !this.plays('server', group) && (this.plays('client', group) || !this.hasCert(group))
    );
  }

  /** GT.M trusts a tlsid's CAfile only if the tls level names no CAs. */
  trustedFile(group: Group): TextSetting | undefined {
    const shared = this.text(this.global, 'CAfile');
    return shared || this.text(this.global, 'CApath') ? shared : this.text(group, 'CAfile');
  }

  text(group: Group, name: KeyName): TextSetting | undefined {
    return this.read(group, name) as TextSetting | undefined;
  }
}
