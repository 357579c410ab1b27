// What the checks of one file share: its groups as a dialect reads them, and what has been learnt of its files.

import type { X509Certificate } from 'node:crypto';
import type { Environment } from '../../common/environment.js';
import type { Dialect } from '../../dialect/dialect.js';
import type { Position } from '../../tls/config-file.js';
import { KEY_NAMES, keyRow, type KeyName } from '../../tls/keys.js';
import type { Group, Setting } from '../../tls/parser.js';
import type { Role } from '../../tls/policy.js';
import { groupAt, resolveProfile, settingsRead, trustedCaFile, type Profile } from '../../tls/scopes.js';
import type { Findings, Place } from './findings.js';
import type { ProfileName } from './hardening.js';
import type { Identity } from './identity.js';
import { environmentUnder, type Finder } from './root.js';
import type { Source } from './source.js';

export interface Section {
  readonly id: string;
  readonly position: Position;
  readonly group: Group;
  /** The file that has it. */
  readonly home: Inspection;
}

export type TextSetting = Extract<Setting, { type: 'string' }>;

export type Pair<Side> = readonly [server: Side, client: Side];

/** What the files are checked against. */
export interface Terms {
  readonly dialect: Dialect;
  readonly env: Environment;
  /** The tlsids that are said to be meant for each other, in bytes. */
  readonly declared: readonly Pair<string>[];
  /** Whether only what stops those pairs is an error. */
  readonly judgesPairsAlone: boolean;
  readonly wantsWarnings: boolean;
  readonly isReplication: boolean;
  readonly readsFiles: boolean;
  readonly hasOpenssl: boolean;
  readonly profile: ProfileName | undefined;
  /** In days. */
  readonly expiresWithin: number;
}

/** Each may be tried with each of the others. */
const MAX_TRIED = 32;
const EMPTY: Group = new Map();

const isFolder = ({ group }: Section): boolean =>
  group.size > 0 && [...group.values()].every(({ type }) => type === 'group');

export class Inspection {
  readonly dialect: Dialect;
  readonly env: Environment;
  readonly find: Finder;
  readonly report: Findings['report'];
  /** All of the file. */
  readonly root: Group;
  /** The tls group, and its place. */
  readonly global: Group;
  readonly position: Position;
  readonly sections: readonly Section[];
  /** The sections but for those that only hold others. */
  readonly tlsids: readonly Section[];
  /** The first of them, which are tried with each other. */
  readonly tried: readonly Section[];
  /** The tls group and those of the sections. */
  readonly groups: readonly Group[];
  /** The pairs that exist, in this file or across two. */
  pairs: readonly Pair<Section>[] = [];
  readonly identities = new Map<Section, Identity>();
  /** The CA files that can be used, with their certificates. */
  readonly caFiles = new Map<TextSetting, readonly X509Certificate[]>();

  constructor(
    readonly source: Source,
    readonly terms: Terms,
    /** The tlsids of this file that play each role. If no pair is declared, the names "server" and "client" make one. */
    readonly cast: Readonly<Record<Role, readonly string[]>>,
    readonly findings: Findings,
  ) {
    this.dialect = terms.dialect;
    this.find = source.find;
    this.env = environmentUnder(source.find, terms.env);
    this.report = findings.report;
    this.root = source.root ?? EMPTY;
    this.global = groupAt(this.root, 'tls') ?? EMPTY;
    this.position = this.root.get('tls')?.position ?? { file: source.file, offset: 0 };
    this.sections = this.#sectionsIn(this.global, '');
    this.tlsids = this.sections.filter((section) => !isFolder(section));
    this.tried = this.tlsids.slice(0, MAX_TRIED);
    this.groups = [this.global, ...this.sections.map(({ group }) => group)];
  }

  get hasTls(): boolean {
    return this.global !== EMPTY;
  }

  /** Whether no error has been found so far in the tlsid, or in what it gets from the tls level. */
  isSound(section: Section): boolean {
    const inherited = KEY_NAMES.flatMap((name) => this.global.get(name) ?? []);
    return ![section, ...section.group.values(), ...inherited].some((at: Place) => this.findings.faulty.has(at));
  }

  /** The setting of one group, if the dialect reads it there. */
  read(group: Group, name: KeyName): Setting | undefined {
    return settingsRead(group === this.global ? [group] : [EMPTY, group], name, this.dialect)[0];
  }

  text(group: Group, name: KeyName): TextSetting | undefined {
    return this.read(group, name) as TextSetting | undefined;
  }

  /** The settings that a tlsid gets: the tls level's, and then its own. */
  layers(group: Group, name: KeyName): TextSetting[] {
    return [...new Set([this.global, group])].flatMap((one) => this.text(one, name) ?? []);
  }

  /** What the runtime makes of a tlsid. A value that it would refuse counts as absent, so that the rest can be checked. */
  profileOf(group: Group): Profile {
    const sound = (one: Group): Group =>
      new Map(
        KEY_NAMES.flatMap((name) => one.get(name) ?? []).flatMap((at) =>
          this.findings.refused.has(at) ? [] : [[at.name, at]],
        ),
      );
    return resolveProfile([...new Set([this.global, group])].map(sound), undefined, this.dialect);
  }

  trustedFile(group: Group): TextSetting | undefined {
    return trustedCaFile([this.global, group], this.dialect) as TextSetting | undefined;
  }

  section(id: string): Section | undefined {
    return this.sections.find((section) => section.id === id);
  }

  /** A file does not say which role a tlsid plays. Only a pair does, or failing that its name. */
  plays(role: Role, group: Group): boolean {
    return this.cast[role].some((id) => groupAt(this.global, id) === group);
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

  /** The groups in a group, and those in them, which a tlsid such as "site.server" names. */
  #sectionsIn(group: Group, prefix: string): Section[] {
    return [...group.values()].flatMap((setting) => {
      if (setting.type !== 'group' || keyRow(setting.name)) return [];
      const section = { id: prefix + setting.name, position: setting.position, group: setting.value, home: this };
      return [section, ...this.#sectionsIn(setting.value, `${section.id}.`)];
    });
  }
}
