// What GT.M's TLS plugin keeps for one process: the configuration, what commands have added to it, and the contexts
// made from them.

import type { Environment } from '../common/environment.js';
import { encodeUtf8 } from '../common/text.js';
import { defaultDialect, type Dialect } from '../dialect/dialect.js';
import { EnvironmentVariables } from '../dialect/environment.js';
import type { Hazards } from '../dialect/hazards.js';
import { lineOf, readConfigText, Unreadable, type SyntaxProblem } from './config-file.js';
import { Contexts } from './contexts.js';
import { parseConfig, type Group, type Parsed } from './parser.js';
import { passwordVariable } from './password.js';
import type { Role } from './policy.js';
import { failureIn, TlsFailure } from './reasons.js';
import { groupAt, resolveProfile, settingsOf } from './scopes.js';
import { Session } from './session.js';

export interface SessionRequest {
  readonly id?: string | undefined;
  readonly password?: string | undefined;
  readonly config?: string | undefined;
}

const RENEGOTIABLE = [
  'CAfile',
  'CApath',
  'crl',
  'verify-mode',
  'verify-level',
  'verify-depth',
  'session-id-hex',
] as const;
const NO_SETTINGS: Group = new Map();

export const configPath = (env: Environment, dialect = defaultDialect()): string | undefined =>
  new EnvironmentVariables(dialect, env).text('crypt_config');

/** zsocket lets pass what loses nothing, and libconfig what it does not notice. */
function firstFault({ problems }: Parsed, dialect: Dialect): SyntaxProblem | undefined {
  const passed = dialect.hasLibconfigQuirks ? ['unclosed'] : ['encoding', 'final-comment'];
  return problems.find(({ rule }) => !passed.includes(rule));
}

/** The tls group of a file, whose path is in bytes. */
export function readTlsGroup(path: string, dialect = defaultDialect()): Group {
  const reason = (line: number, why: string): string =>
    `Failed to read config file: ${path}. At line: ${line}, ${why}.`;
  const problems: SyntaxProblem[] = [];
  let parsed;
  try {
    parsed = parseConfig(
      readConfigText(path, (problem) => problems.push(problem)),
      problems,
    );
  } catch (error) {
    if (!(error instanceof Unreadable)) throw error;
    throw failureIn(dialect, reason(0, 'file I/O error'), reason(0, `file I/O error (${error.message})`));
  }
  const fault = firstFault(parsed, dialect);
  if (!fault) return groupAt(parsed.root, 'tls') ?? NO_SETTINGS;
  const where = fault.position.file.path === path ? '' : ` in ${fault.position.file.path}`;
  throw failureIn(
    dialect,
    reason(lineOf(fault.libconfig.position), fault.libconfig.message),
    reason(lineOf(fault.position), `syntax error${where} (${encodeUtf8(fault.message)})`),
  );
}

/** The options of a command. `task` is what GT.M says that it failed to do with them. */
function parseOptions(config: string, id: string, task: string, dialect: Dialect): Group {
  const { hasLibconfigQuirks } = dialect;
  // GT.M reads them as a file of their own, so a tlsid that is no name, or a comment at their end, is an error.
  const bytes = hasLibconfigQuirks ? `tls: { ${id}: { ${config} }; };` : `${config}\n`;
  const parsed = parseConfig({ path: 'WRITE /TLS', bytes });
  const fault = firstFault(parsed, dialect);
  if (!fault) return (hasLibconfigQuirks ? groupAt(parsed.root, `tls.${id}`) : parsed.root) ?? NO_SETTINGS;
  throw failureIn(
    dialect,
    `Failed to ${task}: ${fault.libconfig.message} in line ${lineOf(fault.libconfig.position)}:\n${bytes}`,
    `Failed to add config information: syntax error in line ${lineOf(fault.position)}: ${encodeUtf8(fault.message)}`,
  );
}

export class Plugin {
  readonly #env: Environment;
  #global: Group | undefined;
  /** What commands have given each tlsid. */
  readonly #added = new Map<string, Group>();
  readonly #passwords = new Map<string, string>();
  readonly #contexts: Contexts;
  #lastModeWasEmpty = false;

  constructor(
    env: Environment,
    readonly dialect = defaultDialect(),
  ) {
    this.#env = env;
    this.#contexts = new Contexts(env, dialect);
  }

  /** Reads the file and tries the settings of its tls level, until that has succeeded once. */
  initialize(): void {
    if (this.#global) return;
    const path = configPath(this.#env, this.dialect);
    const group = path === undefined ? NO_SETTINGS : readTlsGroup(encodeUtf8(path), this.dialect);
    this.#contexts.start(resolveProfile([group], undefined, this.dialect));
    this.#global = group;
  }

  newSession(role: Role, { id, password, config }: SessionRequest, hazards?: Hazards): Session {
    const { dialect } = this;
    if (this.#lastModeWasEmpty) hazards?.report('tls-empty-verify-mode');
    if (id === undefined && role === 'server')
      throw new TlsFailure('Server mode requires a certificate but no TLSID specified');
    if (id !== undefined && password !== undefined && dialect.keepsTlsArguments) this.#passwords.set(id, password);
    const added = id === undefined || config === undefined ? undefined : this.#extend(id, config);
    const layers = this.#layers(id, added, role === 'server' || dialect.clientNeedsItsTlsid);
    this.#lastModeWasEmpty = settingsOf(layers.slice(1), 'verify-mode').at(-1)?.value === '';
    const profile = resolveProfile(layers, id, dialect);
    const masked = password ?? this.#passwords.get(id ?? '') ?? passwordVariable(this.#env, id ?? '', dialect);
    const session = new Session(role, this.#contexts.for(role, profile, masked), profile, layers);
    if (added) this.#added.set(id!, added);
    return session;
  }

  /** A tlsid or options bring new rules for verifying the client. What they leave out stays as it was. */
  renegotiate(session: Session, { id, config }: SessionRequest): void {
    if (id === undefined && config === undefined) return session.renegotiate(undefined);
    const { dialect } = this;
    const name = id !== undefined && !dialect.explainsTlsFailures ? id : `${id ?? session.id}-RENEGOTIATE`;
    const sections = id === undefined ? [] : this.#layers(id, undefined, true).slice(1);
    const options = config === undefined ? [] : [parseOptions(config, name, 'process options', dialect)];
    const given = [...sections, ...options];
    const changes = RENEGOTIABLE.flatMap((key) => settingsOf(given, key).slice(-1));
    const latest = new Map([...session.layers.at(-1)!, ...changes.map((setting) => [setting.name, setting] as const)]);
    const layers = [...session.layers.slice(0, -1), latest];
    const profile = resolveProfile(layers, name, dialect);
    const trust = this.#contexts.trustFor(profile);
    try {
      session.renegotiate({ profile, trust, layers });
    } finally {
      trust.free();
    }
  }

  dispose(): void {
    this.#contexts.dispose();
  }

  /** What commands have given a tlsid, with these options too. */
  #extend(id: string, config: string): Group {
    const options = parseOptions(config, id, 'add config information', this.dialect);
    const added = new Map([...(this.#added.get(id) ?? []), ...options]);
    if (this.dialect.keepsTlsArguments) this.#added.set(id, added);
    return added;
  }

  #layers(id: string | undefined, fresh: Group | undefined, mustExist: boolean): Group[] {
    const global = this.#global ?? NO_SETTINGS;
    if (id === undefined) return [global];
    const [section, added] = [groupAt(global, id), fresh ?? this.#added.get(id)];
    if (!section && !added && mustExist) throw this.#notFound(id, global);
    return [global, section ?? NO_SETTINGS, added ?? NO_SETTINGS];
  }

  #notFound(id: string, global: Group): TlsFailure {
    const [start, path] = [`TLSID ${id} not found in configuration file`, configPath(this.#env, this.dialect)];
    const ids = [...global.keys()].filter((name) => groupAt(global, name)).join(', ') || 'none';
    const rest = path === undefined ? ': gtmcrypt_config is not set' : ` ${encodeUtf8(path)}, which has ${ids}`;
    return new TlsFailure(`${start}.`, start + rest);
  }
}
