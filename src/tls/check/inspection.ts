// What the checks share: the file's groups as GT.M sees them, and the findings so far.

import type { Environment } from '../../common/environment.js';
import { decodeUtf8 } from '../../common/text.js';
import { locate, type Position } from '../config-file.js';
import { keyRow, type KeyName } from '../keys.js';
import type { Group, Setting } from '../parser.js';
import { settingsOf } from '../scopes.js';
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
}

export interface Section {
  readonly id: string;
  readonly position: Position;
  readonly group: Group;
}

export type TextSetting = Extract<Setting, { type: 'string' }>;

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

export class Inspection {
  readonly sections: readonly Section[];
  readonly findings: Finding[] = [];
  readonly #said = new Map<Rule, Set<string>>();

  constructor(
    /** The tls group. */
    readonly global: Group,
    readonly position: Position,
    readonly env: Environment,
  ) {
    this.sections = sectionsIn(global, '');
  }

  /** `message` and `hint` are in bytes. A finding that several tlsids lead to is reported once. */
  report(rule: Rule, at: Setting | Section | Inspection, message: string, hint: string): void {
    const identity = [at.position.file.path, at.position.offset, message].join();
    const said = this.#said.get(rule) ?? new Set();
    if (said.has(identity) || said.size === MAX_FINDINGS_PER_RULE) return;
    this.#said.set(rule, said.add(identity));
    this.findings.push(finding(rule, at.position, decodeUtf8(message), decodeUtf8(hint)));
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

  /** A file does not say which role a tlsid plays, except by naming it so. */
  isClient(group: Group): boolean {
    return this.global.get('client')?.value === group;
  }

  text(group: Group, name: KeyName): TextSetting | undefined {
    return this.read(group, name) as TextSetting | undefined;
  }
}
