// Handshakes between tlsids, set up as two GT.M V7.0-005 processes would be. Where a private key cannot be had, a
// made-up one takes its place, and the real certificate is verified apart from the handshake.

import type { Context } from '../../tls/context.js';
import { VERIFY } from '../../tls/flags.js';
import type { Role } from '../../tls/policy.js';
import { kindOf, useMadeUp, useOwn, USUAL_KINDS, type KeyKind } from './credentials.js';
import type { Identities, Identity } from './identity.js';
import type { Inspection, Section } from './inspection.js';
import { isFor } from './pem.js';
import { DEFAULT_TERMS, termsOf, withContext, type Terms } from './protocol.js';
import { refusalOf } from './refusal.js';
import type { Store, Stores } from './stores.js';
import { TOO_WEAK } from './verify-errors.js';
import { hasFailed, shakeHands, type Agreement, type Failure } from './wire.js';

interface Side {
  readonly terms: Terms;
  readonly hasCert: boolean;
  readonly identity?: Identity | undefined;
  /** Without one it verifies nothing. */
  readonly store?: Store | undefined;
  /** For a client: it takes any certificate. */
  readonly isTrusting?: boolean;
}

export class Trials {
  readonly #inspection: Inspection;
  readonly #outcomes = new Map<string, Failure | undefined>();

  /** There are no `stores` when no files are read. */
  constructor(
    inspection: Inspection,
    readonly identities: Identities,
    readonly stores: Stores | undefined,
  ) {
    this.#inspection = inspection;
  }

  /** Undefined if they can shake hands. */
  between(server: Section, client: Section): Failure | undefined {
    const name = `${server.id} ${client.id}`;
    if (!this.#outcomes.has(name)) this.#outcomes.set(name, attempt(this.#sideOf(server), this.#sideOf(client)));
    return this.#outcomes.get(name);
  }

  /** The first failure and, if the client refused the server, the one that would come after it. */
  failures(server: Section, client: Section): Failure[] {
    const first = this.between(server, client);
    if (first?.by !== 'client' || first.code === undefined) return first ? [first] : [];
    const next = attempt(this.#sideOf(server), { ...this.#sideOf(client), isTrusting: true });
    return next ? [first, next] : [first];
  }

  /** Whether the first has a certificate, and can serve the second. */
  serves(server: Section, client: Section): boolean {
    return this.#inspection.hasCert(server.group) && !this.between(server, client);
  }

  /** Whether nothing marks it as a client alone. */
  mayServe(section: Section): boolean {
    const leaf = this.identities.get(section)?.chain[0];
    return (
      !this.#inspection.isClient(section.group) &&
      this.#inspection.hasCert(section.group) &&
      (!leaf || isFor('server', leaf))
    );
  }

  /** With a peer that has default settings but for `options`, and in which neither side verifies the other. */
  withStranger(section: Section, role: Role, options = 0): Failure | undefined {
    const own = this.#sideOf(section);
    const side = { ...own, terms: { ...own.terms, verifyMode: VERIFY.NONE } };
    const terms = { ...DEFAULT_TERMS, verifyMode: VERIFY.NONE, options: DEFAULT_TERMS.options | options };
    return role === 'server' ? attempt(side, { terms, hasCert: false }) : attempt({ terms, hasCert: true }, side);
  }

  #sideOf(section: Section): Side {
    return {
      terms: termsOf(this.#inspection, section.group),
      hasCert: this.#inspection.hasCert(section.group),
      identity: this.identities.get(section),
      store: this.stores?.of(section),
    };
  }
}

/** A server whose certificate is unknown gets the benefit of the doubt: any usual kind of key. */
function attempt(server: Side, client: Side): Failure | undefined {
  let failure;
  for (const kind of server.identity ? [kindOf(server.identity.chain[0]!)] : USUAL_KINDS) {
    const own = attemptWith(server, client, kind);
    if (!own) return undefined;
    if (failure === undefined || own.reason !== 'no shared cipher') failure = own;
  }
  return failure;
}

function attemptWith(server: Side, client: Side, kind: KeyKind): Failure | undefined {
  let outcome = handshake(server, client, kind, server.terms.verifyMode);
  // A made-up certificate is always refused, which shows that the real one would be asked for and sent.
  const isShown = !client.identity?.key && hasFailed(outcome) && outcome.by === 'server' && outcome.code !== undefined;
  if (isShown) outcome = handshake(server, client, kind, VERIFY.NONE);
  if (hasFailed(outcome)) return outcome;
  if (outcome.isAnonymous) return undefined;
  const servers = weaknessOf('server', server) ?? verifyApart('client', client, server);
  return servers ?? (isShown ? (weaknessOf('client', client) ?? verifyApart('server', server, client)) : undefined);
}

function handshake(server: Side, client: Side, kind: KeyKind, serverMode: number): Agreement | Failure {
  return withContext(server.terms, (serverContext) =>
    withContext(client.terms, (clientContext) => {
      equip(serverContext, server, kind);
      equip(clientContext, client, client.identity ? kindOf(client.identity.chain[0]!) : USUAL_KINDS[0]!);
      // On GT.M, a client verifies whatever its verify-mode says.
      const clientMode = server.identity?.key && client.store && !client.isTrusting ? VERIFY.PEER : VERIFY.NONE;
      return shakeHands(
        { ...server.terms, context: serverContext, verifyMode: serverMode },
        { ...client.terms, context: clientContext, verifyMode: clientMode },
      );
    }),
  );
}

function equip(context: Context, { store, hasCert, identity }: Side, kind: KeyKind): void {
  if (store) context.shareTrust(store.context);
  if (identity?.key) useOwn(context, identity.chain[0]!, identity.key);
  else if (hasCert) useMadeUp(context, kind);
}

/** A side holds its own chain to its security level before it sends it. A made-up certificate has no chain. */
function weaknessOf(by: Role, { identity, store, terms }: Side): Failure | undefined {
  if (!store || !identity || identity.key) return undefined;
  const peer = by === 'server' ? 'client' : 'server';
  const reason = TOO_WEAK[refusalOf([identity.chain[0]!], peer, terms, store)?.code ?? 0];
  return reason === undefined ? undefined : { by, reason };
}

function verifyApart(by: Role, judge: Side, { identity, store }: Side): Failure | undefined {
  if (!judge.store || judge.isTrusting || !identity || identity.key) return undefined;
  return refusalOf([identity.chain[0]!, ...(store?.authorities ?? [])], by, judge.terms, judge.store);
}
