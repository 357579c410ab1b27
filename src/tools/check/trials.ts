// Handshakes between tlsids, by the runtime's own code, as if each side were a process of its own.

import type { X509Certificate } from 'node:crypto';
import type { Dialect } from '../../dialect/dialect.js';
import type { Context } from '../../tls/context.js';
import { Contexts } from '../../tls/contexts.js';
import { VERIFY } from '../../tls/flags.js';
import { passwordVariable } from '../../tls/password.js';
import type { Role } from '../../tls/policy.js';
import { TlsFailure } from '../../tls/reasons.js';
import { MAX_ID_LENGTH, resolveProfile, type Profile } from '../../tls/scopes.js';
import { Session } from '../../tls/session.js';
import { verifyChain, type Verdict } from '../../tls/verification.js';
import { FileContext, FilelessContext, NO_TRUST, unlessRefused } from './contexts.js';
import type { Inspection, Section, TextSetting } from './inspection.js';
import { isFor } from './pem.js';
import { rulesFor } from './replication.js';
import { StandIns, USUAL_TYPES, type KeyType } from './stand-ins.js';
import { shakeHands, type Failure } from './wire.js';

/** `type` is that of a made-up key, if it needs one. */
type Side = (role: Role, type: KeyType) => Session;

/** An unset password is a matter of where the check runs, and has its own note. */
const ANY_PASSWORD = '00';

/** The same side, which as a client takes any certificate. */
const trusting =
  (side: Side): Side =>
  (role, type) => {
    const session = side(role, type);
    if (role === 'client') session.deferVerification();
    return session;
  };

export class Trials {
  readonly #standIns = new StandIns();
  readonly #processes = new Map<string, Contexts>();
  readonly #stores = new Map<string, Context>();
  readonly #outcomes = new Map<string, Failure | undefined>();

  /** Undefined if they can shake hands. */
  between(server: Section, client: Section): Failure | undefined {
    const name = [server, client].map(nameOf).join(' ');
    if (!this.#outcomes.has(name))
      this.#outcomes.set(name, attempt(this.#side(server), this.#side(client), isMadeUp(server)));
    return this.#outcomes.get(name);
  }

  /** The first failure and, if the client refused the server, the one that would come after it. */
  failures(server: Section, client: Section): Failure[] {
    const first = this.between(server, client);
    if (first?.by !== 'client' || first.code === undefined) return first ? [first] : [];
    const next = attempt(this.#side(server), trusting(this.#side(client)), false);
    return next ? [first, next] : [first];
  }

  serves(server: Section, client: Section): boolean {
    return server.home.hasCert(server.group) && !this.between(server, client);
  }

  /** With a peer that has default settings but for `options`, and in which neither side verifies the other. */
  withStranger(section: Section, role: Role, options = 0): Failure | undefined {
    const { dialect } = section.home;
    const usual = resolveProfile([], 'stranger', dialect);
    const changes = { verifyMode: VERIFY.NONE, options: usual.options | options };
    const stranger: Side = (own, type) => {
      const profile = { ...usual, ...changes, cert: own === 'server' ? 'made up' : undefined };
      const process = this.#process(
        `stranger ${type}`,
        section.home,
        dialect,
        () => new FilelessContext(type, dialect, this.#standIns),
        usual,
      );
      return new Session(own, process.for(own, profile, ANY_PASSWORD), profile, []);
    };
    const side = this.#side(section, { verifyMode: VERIFY.NONE });
    return role === 'server'
      ? attempt(side, trusting(stranger), isMadeUp(section))
      : attempt(stranger, trusting(side), true);
  }

  /** Verifies a chain as a process would that trusts these files, the tls level's CApath and crl, and the system. */
  verify(
    inspection: Inspection,
    files: readonly TextSetting[],
    chain: readonly X509Certificate[],
    depth?: number,
  ): Verdict {
    const paths = [...new Set(files.filter((one) => inspection.caFiles.has(one)).map(({ value }) => value))];
    const name = JSON.stringify([inspection.cast, paths]);
    let store = this.#stores.get(name);
    if (!store) {
      const context = new FileContext(inspection, inspection.dialect, this.#standIns);
      this.#stores.set(name, (store = context));
      const { caPath, crl } = inspection.profileOf(inspection.global);
      for (const trust of [...paths.map((caFile) => ({ caFile })), { caPath }, { crl }])
        unlessRefused(() => context.trust({ ...NO_TRUST, ...trust }));
      context.alsoTrustSystem(inspection.env);
    }
    return verifyChain(
      store,
      chain.map(({ raw }) => raw),
      depth,
    );
  }

  dispose(): void {
    for (const process of this.#processes.values()) process.dispose();
    for (const store of this.#stores.values()) store.free();
    this.#standIns.dispose();
  }

  #side(section: Section, changes?: Partial<Profile>): Side {
    const { home, id, group } = section;
    return (role, type) => {
      if (id.length > MAX_ID_LENGTH) throw new TlsFailure('the tlsid is too long');
      const shared = resolveProfile([home.global], undefined, home.dialect);
      const { dialect, profile } = rulesFor(section, role, resolveProfile([home.global, group], id, home.dialect));
      const { readsFiles } = home.terms;
      const make = (): Context =>
        readsFiles
          ? new FileContext(home, dialect, this.#standIns)
          : new FilelessContext(type, dialect, this.#standIns);
      // Tlsids with the same CAs can share a process, which then reads those once.
      const name = JSON.stringify([
        home.cast,
        readsFiles ? home.trustedFile(group)?.value : type,
        dialect.postHandshakeRequest,
      ]);
      const password = (readsFiles && passwordVariable(home.env, id, dialect)) || ANY_PASSWORD;
      const context = this.#process(name, home, dialect, make, shared).for(role, profile, password);
      return new Session(role, context, { ...profile, ...changes }, []);
    };
  }

  #process(name: string, { env }: Inspection, dialect: Dialect, make: () => Context, shared: Profile): Contexts {
    let process = this.#processes.get(name);
    if (!process) {
      process = new Contexts(env, dialect, () => this.#standIns.watch(make()));
      process.start(shared);
      this.#processes.set(name, process);
    }
    return process;
  }
}

/** Two files may have tlsids of one name, and a peer's file has no servers. */
const nameOf = ({ home, id }: Section): string => `${home.cast.server.length}:${id}`;
const isMadeUp = ({ home }: Section): boolean => !home.terms.readsFiles;

/** Whether nothing marks it as a client alone. */
export function mayServe(section: Section): boolean {
  const { home, group } = section;
  const leaf = home.identities.get(section)?.chain[0];
  return !home.isClient(group) && home.hasCert(group) && (!leaf || isFor('server', leaf));
}

/** A server whose key is made up gets the benefit of the doubt: any usual type. */
function attempt(server: Side, client: Side, isKeyMadeUp: boolean): Failure | undefined {
  let failure;
  for (const type of USUAL_TYPES.slice(0, isKeyMadeUp ? undefined : 1)) {
    const own = attemptWith(server, client, type);
    if (!own) return undefined;
    if (failure === undefined || own.reason !== 'no shared cipher') failure = own;
  }
  return failure;
}

function attemptWith(server: Side, client: Side, type: KeyType): Failure | undefined {
  const sessions: Session[] = [];
  try {
    sessions.push(server('server', type));
    sessions.push(client('client', USUAL_TYPES[0]));
    return shakeHands(sessions[0]!, sessions[1]!);
  } catch (error) {
    if (!(error instanceof TlsFailure)) throw error;
    return { by: sessions.length === 0 ? 'server' : 'client', when: 'before', reason: error.inFull };
  } finally {
    for (const session of sessions) session.free();
  }
}
