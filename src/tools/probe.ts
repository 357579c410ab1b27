// One handshake with a running server, as a client, to see what it sends and what it wants.

import { once } from 'node:events';
import { builtin } from '../common/builtin.js';
import type { Environment } from '../common/environment.js';
import { Input } from '../common/input.js';
import { decodeUtf8, encodeUtf8 } from '../common/text.js';
import { deadlineAfter, hasPassed } from '../devices/steps.js';
import { reasonOf, TlsStream } from '../devices/secure/tls-stream.js';
import { chooseDialect, defaultDialect, referenceDialect, type Dialect } from '../dialect/dialect.js';
import { POLLIN } from '../os/constants.js';
import { SystemError } from '../os/ffi.js';
import { linger } from '../os/linger.js';
import { poll } from '../os/readiness.js';
import { Plugin } from '../tls/plugin.js';
import { TlsFailure } from '../tls/reasons.js';
import type { Session } from '../tls/session.js';
import { formatStatus } from '../tls/status.js';
import { descriptorOf } from '../runtime/descriptors.js';
import { explainTlsFailure, type TlsFault } from './explain/explain.js';
import { differencesIn, type TlsDifference } from './trial/differences.js';

interface ProbeRequest {
  readonly host: string;
  readonly port: number;
  /** In seconds, for all of it. */
  readonly timeout: number;
  readonly id: string | undefined;
  readonly env: Environment;
}

export interface SentCertificate {
  readonly subject: string;
  readonly issuer: string;
  readonly names: readonly string[];
  readonly notBefore: string;
  readonly notAfter: string;
}

interface Diagnosis {
  /** The error's own words. */
  readonly cause: string;
  readonly side?: TlsFault['side'] | undefined;
  readonly key?: string | undefined;
  readonly hint: string;
}

export interface Probe {
  readonly succeeded: boolean;
  /** The $ZSOCKET TLS string, if the handshake came to its end. */
  readonly status?: string | undefined;
  readonly chain: readonly SentCertificate[];
  /** Undefined if it did not get that far. */
  readonly clientCertificateRequested?: boolean | undefined;
  readonly failure?: Diagnosis | undefined;
  /** With no dialect, where the real program would end otherwise. */
  readonly differences: readonly TlsDifference[];
  /** Why there may be more of those. */
  readonly notCompared?: string | undefined;
}

/** Milliseconds to wait for a refusal that comes after the handshake, as a client certificate's does on TLS 1.3. */
const GRACE = 500;
const TOO_SLOW = 'the server did not finish the handshake in time';

/** One connection. `isAnswered` is false if the server was not there, did not speak TLS, or was too slow. */
type Attempt = Omit<Probe, 'differences' | 'notCompared'> & { readonly isAnswered: boolean };

const failed = (failure: Diagnosis, isAnswered: boolean): Attempt => ({
  succeeded: false,
  chain: [],
  failure,
  isAnswered,
});

/** With no dialect it connects a second time, as the real program would. */
export async function probeServer(request: ProbeRequest): Promise<Probe> {
  const dialect = chooseDialect(undefined, request.env);
  const deadline = deadlineAfter(request.timeout);
  const { isAnswered, ...probe } = await attempt(request, dialect, deadline);
  if (dialect !== defaultDialect() || !isAnswered) return { ...probe, differences: [] };
  const real = referenceDialect();
  let notCompared: string | undefined;
  const client = { role: 'client', id: request.id, env: request.env } as const;
  const differences = await differencesIn(real, [client], probe.failure?.cause, async ([side]) => {
    const { failure, isAnswered } = await attempt({ ...request, env: side!.env }, real, deadline);
    if (isAnswered) return failure && `${failure.cause}; ${failure.hint}`;
    // A server that takes one connection says nothing about the real program.
    notCompared = `The second connection, as ${real.program}, got no answer: ${failure?.cause}`;
    return probe.failure?.cause;
  });
  return { ...probe, differences, notCompared };
}

async function attempt(request: ProbeRequest, dialect: Dialect, deadline: number): Promise<Attempt> {
  const plugin = new Plugin(request.env, dialect);
  let session;
  try {
    plugin.initialize();
    session = plugin.newSession('client', { id: request.id === undefined ? undefined : encodeUtf8(request.id) });
  } catch (error) {
    return failed(diagnose(causeOf(error), 'zsocket tls check says more about the configuration'), true);
  } finally {
    plugin.dispose();
  }
  // Paused, it leaves the reading to us.
  const socket = builtin('node:net').connect(request.port, request.host).pause();
  try {
    await once(socket, 'connect', {
      signal: AbortSignal.timeout(Math.max(Math.ceil(deadline - performance.now()), 0)),
    });
  } catch (error) {
    socket.destroy();
    session.free();
    return failed(
      {
        cause: `cannot connect: ${connectFailure(error)}`,
        hint: 'check the address, and that the server runs',
      },
      false,
    );
  }
  const stream = new TlsStream(session, descriptorOf(socket), new Input());
  try {
    return examine(stream, deadline);
  } finally {
    linger(descriptorOf(socket), stream.close(), false);
    socket.destroy();
  }
}

/** In a dialect the real program's words may be empty, and the hint has the cause. */
const causeOf = (error: unknown): string => decodeUtf8(error instanceof TlsFailure ? error.inFull : reasonOf(error));

/** `fallback` is the hint if no fault is known, or none that `fits`. */
function diagnose(text: string, fallback: string, fits: (fault: TlsFault) => boolean = () => true): Diagnosis {
  const cause = text.replace(/^;/, '');
  const fault = explainTlsFailure({ client: cause }).find(fits);
  return { cause, side: fault?.side, key: fault?.key, hint: fault ? `${fault.cause}: ${fault.hint}` : fallback };
}

/** The probe knows more than the text tells: a server that asks for a certificate and then gives up has refused it. */
function diagnoseHandshake(cause: string, wasAsked: boolean, { sendsWholeCertFile }: Dialect): Diagnosis {
  if (cause === TOO_SLOW)
    return {
      cause,
      side: 'server',
      hint: 'check that the server starts TLS as soon as it accepts, or raise --timeout',
    };
  // An alert that points to no key says no more than that the server gave up.
  const saysMore = ({ key }: TlsFault): boolean => key !== undefined || !cause.includes('alert');
  if (!wasAsked || !/alert|eof|reset|pipe/i.test(cause))
    return diagnose(cause, "the server's own $DEVICE or log may say more", saysMore);
  const chain = sendsWholeCertFile ? '' : ', and put its intermediate CAs in CAfile, since those in cert are not sent';
  const demand = `the server demands a certificate that it trusts: use a tlsid with such a cert and key${chain}`;
  return { ...diagnose(cause, demand, ({ side }) => side === 'client'), side: 'client', key: 'cert' };
}

function connectFailure(error: unknown): string {
  const { name, syscall, errno, message } = (
    error instanceof AggregateError ? error.errors[0] : error
  ) as NodeJS.ErrnoException;
  if (name === 'AbortError') return 'no answer in time';
  if (syscall === 'getaddrinfo') return 'the host is unknown';
  return errno === undefined ? message : new SystemError('connect', -errno).description;
}

function examine(stream: TlsStream, deadline: number): Attempt {
  const { session } = stream;
  // The handshake goes on past a bad certificate, so that there is the whole of it to report.
  const verify = session.deferVerification();
  let cause;
  try {
    if (!shakeHands(stream, deadline)) cause = TOO_SLOW;
    else {
      verify();
      if (session.wasAskedForCertificate()) awaitRefusal(stream, Math.min(deadline, performance.now() + GRACE));
    }
  } catch (error) {
    cause = causeOf(error);
  }
  const wasAsked = session.wasAskedForCertificate();
  return {
    succeeded: cause === undefined,
    status: stream.isSecured ? decodeUtf8(formatStatus(session.status(), 'ALL')) : undefined,
    chain: chainOf(session),
    clientCertificateRequested: wasAsked || (stream.isSecured ? false : undefined),
    failure: cause === undefined ? undefined : diagnoseHandshake(cause, wasAsked, session.dialect),
    isAnswered: stream.hasPlainPeer === false && cause !== TOO_SLOW,
  };
}

function shakeHands(stream: TlsStream, deadline: number): boolean {
  while (!stream.advanceHandshake()) {
    if (hasPassed(deadline)) return false;
    const { fd, events } = stream.wait('read', deadline);
    poll(fd, events, -1, deadline - performance.now());
  }
  return true;
}

function awaitRefusal(stream: TlsStream, deadline: number): void {
  while (stream.fill() === 'nothing' && !hasPassed(deadline)) {
    poll(stream.wait('read', deadline).fd, POLLIN, -1, deadline - performance.now());
  }
}

function chainOf(session: Session): SentCertificate[] {
  return session.peerChain().map((der) => {
    const {
      subject = '',
      issuer = '',
      subjectAltName,
      validFrom,
      validTo,
    } = new (builtin('node:crypto').X509Certificate)(der);
    return {
      subject: subject.replaceAll('\n', ', '),
      issuer: issuer.replaceAll('\n', ', '),
      names: subjectAltName?.split(', ') ?? [],
      notBefore: isoDate(validFrom),
      notAfter: isoDate(validTo),
    };
  });
}

/** A date that cannot be read stays in OpenSSL's words. */
const isoDate = (text: string): string => (new Date(text).toJSON() as string | null)?.replace('.000', '') ?? text;
