// What GT.M's TLS plugin keeps for one process: the configuration, the sections that commands have added to it, and
// the contexts made from them.

import { readdirSync, statSync } from 'node:fs';
import type { Environment } from '../common/environment.js';
import { defaultDialect } from '../dialect/dialect.js';
import { EnvironmentVariables } from '../dialect/environment.js';
import { encodeUtf8, toBuffer } from '../common/text.js';
import { lineOf, readConfigText, Unreadable, type SyntaxProblem } from './config-file.js';
import { Context } from './context.js';
import { parseConfig, type Group, type Parsed } from './parser.js';
import { passwordVariable, unmaskPassword } from './password.js';
import { groupAt, resolveProfile, settingsOf, TlsFailure, type Profile } from './scopes.js';
import { Session, type Role } from './session.js';

export interface SessionRequest {
  readonly id?: string | undefined;
  readonly password?: string | undefined;
  readonly config?: string | undefined;
}

/** These lose nothing, so only the checker minds them. */
const HARMLESS = ['encoding', 'final-comment'];
const RENEGOTIABLE = [
  'CAfile',
  'CApath',
  'crl',
  'verify-mode',
  'verify-level',
  'verify-depth',
  'session-id-hex',
] as const;
const CACHED_CONTEXTS = 64;
const NO_SETTINGS: Group = new Map();

export const configPath = (env: Environment, dialect = defaultDialect()): string | undefined =>
  new EnvironmentVariables(dialect, env).text('crypt_config');

const firstFault = ({ problems }: Parsed): SyntaxProblem | undefined =>
  problems.find(({ rule }) => !HARMLESS.includes(rule));

/** The tls group of a file, whose path is in bytes. */
export function readTlsGroup(path: string): Group {
  const failure = (line: number, why: string): TlsFailure =>
    new TlsFailure(`Failed to read config file: ${path}. At line: ${line}, ${why}.`);
  let parsed;
  try {
    parsed = parseConfig(readConfigText(path, () => undefined));
  } catch (error) {
    throw error instanceof Unreadable ? failure(0, `file I/O error (${error.message})`) : error;
  }
  const fault = firstFault(parsed);
  if (!fault) return groupAt(parsed.root, 'tls') ?? NO_SETTINGS;
  const where = fault.position.file.path === path ? '' : ` in ${fault.position.file.path}`;
  throw failure(lineOf(fault.position), `syntax error${where} (${encodeUtf8(fault.message)})`);
}

function parseOptions(config: string): Group {
  const parsed = parseConfig({ path: 'WRITE /TLS', bytes: `${config}\n` });
  const fault = firstFault(parsed);
  if (fault)
    throw new TlsFailure(
      `Failed to add config information: syntax error in line ${lineOf(fault.position)}: ${encodeUtf8(fault.message)}`,
    );
  return parsed.root!;
}

export class Plugin {
  readonly #env: Environment;
  #global: Group | undefined;
  readonly #added = new Map<string, Group>();
  /** By everything that went into them. A session can be resumed only within one. */
  readonly #contexts = new Map<string, Context>();

  constructor(
    env: Environment,
    readonly dialect = defaultDialect(),
  ) {
    this.#env = env;
  }

  /** Reads the file and tries the settings of its tls level, until that has succeeded once. */
  initialize(): void {
    if (this.#global) return;
    const path = configPath(this.#env, this.dialect);
    const group = path === undefined ? NO_SETTINGS : readTlsGroup(encodeUtf8(path));
    const profile = resolveProfile([group], undefined);
    Context.build((context) => {
      context.setProtocol(profile);
      context.trust(profile);
    }).free();
    this.#global = group;
  }

  newSession(role: Role, { id, password, config }: SessionRequest): Session {
    if (id === undefined && role === 'server')
      throw new TlsFailure('Server mode requires a certificate but no TLSID specified');
    const added =
      id === undefined || config === undefined
        ? undefined
        : new Map([...(this.#added.get(id) ?? []), ...parseOptions(config)]);
    const layers = this.#layers(id, added);
    const profile = resolveProfile(layers, id);
    const context = this.#contextFor(role, profile, password ?? passwordVariable(this.#env, id ?? ''));
    const session = new Session(role, context, profile, layers);
    if (added) this.#added.set(id!, added);
    return session;
  }

  /** A tlsid or options bring new rules for verifying the client. What they leave out stays as it was. */
  renegotiate(session: Session, { id, config }: SessionRequest): void {
    if (id === undefined && config === undefined) return session.renegotiate(undefined);
    const sections = id === undefined ? [] : this.#layers(id, undefined).slice(1);
    const given = [...sections, parseOptions(config ?? '')];
    const changes = RENEGOTIABLE.flatMap((name) => settingsOf(given, name).slice(-1));
    const latest = new Map([...session.layers.at(-1)!, ...changes.map((setting) => [setting.name, setting] as const)]);
    const layers = [...session.layers.slice(0, -1), latest];
    const profile = resolveProfile(layers, `${id ?? session.id}-RENEGOTIATE`);
    const trust = Context.build((context) => context.trustOrSystem(profile));
    try {
      session.renegotiate({ profile, trust, layers });
    } finally {
      trust.free();
    }
  }

  dispose(): void {
    for (const context of this.#contexts.values()) context.free();
    this.#contexts.clear();
  }

  #layers(id: string | undefined, fresh: Group | undefined): Group[] {
    const global = this.#global ?? NO_SETTINGS;
    if (id === undefined) return [global];
    const [section, added] = [groupAt(global, id), fresh ?? this.#added.get(id)];
    if (!section && !added) throw new TlsFailure(`TLSID ${id} not found in configuration file.`);
    return [global, section ?? NO_SETTINGS, added ?? NO_SETTINGS];
  }

  #contextFor(role: Role, profile: Profile, password: string | undefined): Context {
    const files = [profile.cert, profile.key, profile.caFile, profile.crl, ...hashedFiles(profile.caPath)].map(
      versionOf,
    );
    const name = JSON.stringify([role, profile, password, files]);
    const known = this.#contexts.get(name);
    // With a session-timeout of 0, a context of its own keeps each session from being resumed.
    if (known && profile.sessionTimeout > 0) return known;
    const context = Context.build((fresh) => this.#prepare(fresh, role, profile, password));
    known?.free();
    this.#contexts.delete(name);
    if (this.#contexts.size === CACHED_CONTEXTS) this.dispose();
    this.#contexts.set(name, context);
    return context;
  }

  #prepare(context: Context, role: Role, profile: Profile, password: string | undefined): void {
    const { id = '', cert, key, format, caFile } = profile;
    const where = `corresponding to TLSID: ${id}`;
    context.setProtocol(profile);
    context.trustOrSystem(profile);
    if (role === 'server' && caFile !== undefined) context.announce(caFile);
    if (cert === undefined && role === 'server')
      throw new TlsFailure(`Certificate ${where} not found in configuration file.`);
    if (cert === undefined && key !== undefined && id !== '')
      throw new TlsFailure(`Private key but no certificate ${where} in configuration file.`);
    if (cert === undefined && format !== undefined && id !== '')
      throw new TlsFailure(`Format but no certificate ${where} in configuration file.`);
    if ((format ?? 'PEM') !== 'PEM' && id !== '')
      throw new TlsFailure(`Unsupported format type ${format} found for TLSID: ${id}.`);
    if (cert === undefined) return;
    context.identify(id, cert, key ?? cert, () => {
      if (password === undefined)
        throw new TlsFailure(`The key ${key ?? cert} is encrypted, and gtmtls_passwd_${id} is not set`);
      return unmaskPassword(password, id, this.#env);
    });
  }
}

/** The CAs and CRLs in CApath, which may name several folders. OpenSSL keeps each one that it has once looked up. */
function hashedFiles(caPath = ''): string[] {
  return caPath.split(':').flatMap((folder) => {
    try {
      const names = readdirSync(toBuffer(folder), 'latin1').filter((name) => /^[\da-f]{8}\.r?\d+$/.test(name));
      return names.map((name) => `${folder}/${name}`);
    } catch {
      return [];
    }
  });
}

/** Changes when the file does, so that a renewed certificate or a new CRL counts from the next connection. */
function versionOf(path: string | undefined): string {
  if (path === undefined) return '';
  try {
    const { ino, size, mtimeMs, ctimeMs } = statSync(toBuffer(path));
    return [ino, size, mtimeMs, ctimeMs].join();
  } catch {
    return '';
  }
}
