// A scripted server, for testing an M client.

import { once } from 'node:events';
import { createServer, type AddressInfo, type Server, type Socket } from 'node:net';
import { createServer as createTlsServer, type TlsOptions } from 'node:tls';
import { encodeUtf8 } from '../common/text.js';
import type { Pki } from '../index.js';
import { checkFunction } from '../runtime/arguments.js';
import { checkTextEncoding, type TextEncoding } from './bytes.js';
import { checkNames, checkPort } from './checks.js';
import { Connection, reasonOf } from './connection.js';
import { sandboxesAt } from './open-sandboxes.js';
import { conversationParagraph, report } from './report.js';
import { tlsOptions } from './secure.js';
import { Conversation } from './transcript.js';
import { checkTimeout, Deadline, DEFAULT_TIMEOUT, type Limits } from './waiting.js';
import type { Workplace } from './workplace.js';

/** When it returns, its side of the connection is closed. If it throws, the connection is reset. */
export type PeerScript = (connection: Connection) => unknown;

export interface PeerOptions {
  /** Default: any that is free. */
  readonly port?: number | string | undefined;
  /** A `temporaryPki()`, whose server it then is, or the options of node:tls. */
  readonly tls?: Pki | TlsOptions | undefined;
  /** Of the strings that its connections send and read. Default: "latin1", one byte for each code unit. */
  readonly encoding?: TextEncoding | undefined;
  /** Seconds that a wait may take unless it is given a timeout of its own. Default: 30. */
  readonly timeout?: number | undefined;
}

/** One script serves every connection. Of a list, each serves one, in turn. */
export async function fakePeer(
  script: PeerScript | readonly PeerScript[],
  options: PeerOptions = {},
): Promise<FakePeer> {
  checkNames(options, ['port', 'tls', 'encoding', 'timeout']);
  for (const each of [script].flat()) checkFunction('The script of a fake peer', each);
  const { port, tls, encoding = 'latin1', timeout = DEFAULT_TIMEOUT } = options;
  const setting = {
    encoding: checkTextEncoding(encoding),
    timeout: checkTimeout(timeout),
    isSecure: tls !== undefined,
  };
  const sockets = { allowHalfOpen: true, noDelay: true };
  const listener =
    tls === undefined ? createServer(sockets) : createTlsServer({ ...tlsOptions(tls, 'server'), ...sockets });
  await once(listener.listen(port === undefined || port === 0 ? 0 : checkPort(port), '127.0.0.1'), 'listening');
  return new FakePeer(listener, typeof script === 'function' ? script : [...script], setting);
}

interface Setting {
  readonly encoding: TextEncoding;
  readonly timeout: number;
  readonly isSecure: boolean;
}

export class FakePeer implements AsyncDisposable {
  /** Where to connect, on 127.0.0.1. */
  readonly port: number;
  readonly #listener: Server;
  readonly #script: PeerScript | readonly PeerScript[];
  readonly #setting: Setting;
  readonly #sockets = new Set<Socket>();
  #last: Conversation | undefined;
  #begun = 0;
  #ended = 0;
  #failure: { readonly error: unknown } | undefined;
  #disposal: Promise<unknown> | undefined;

  /** @internal */
  constructor(listener: Server, script: PeerScript | readonly PeerScript[], setting: Setting) {
    this.port = (listener.address() as AddressInfo).port;
    // A test that forgets it still ends.
    this.#listener = listener.unref();
    this.#script = script;
    this.#setting = setting;
    listener.on('connection', (socket) => this.#sockets.add(socket.once('close', () => this.#sockets.delete(socket))));
    listener.on(setting.isSecure ? 'secureConnection' : 'connection', (socket: Socket) => void this.#serve(socket));
    listener.on('tlsClientError', (error: Error, socket: Socket & { authorizationError?: string }) => {
      const reason = `its TLS handshake failed: ${socket.authorizationError ?? reasonOf(error)}`;
      this.#fail(this.#newConversation(sandboxesAt()), new Error(`A client came to port ${this.port}, but ${reason}`));
    });
  }

  /** Waits until each script has served a connection, and none is at work. Rejects with the first error of one. */
  async done(limits: Limits = {}): Promise<void> {
    const deadline = new Deadline(limits, this.#setting.timeout);
    const expected = (): number => Math.max(this.#begun, typeof this.#script === 'function' ? 1 : this.#script.length);
    await deadline.until(
      () => this.#failure ?? (this.#ended === expected() || this.#disposal !== undefined || undefined),
    );
    if (this.#failure) throw this.#failure.error;
    if (this.#ended === expected()) return;
    const state =
      this.#ended < this.#begun ? 'still at work on a connection' : `waiting for connection ${this.#begun + 1}`;
    const when = this.#disposal ? 'when it was disposed of' : `after ${deadline.seconds} s`;
    throw await explained(`The fake peer on port ${this.port} was ${state} ${when}.`, this.#last, sandboxesAt());
  }

  /** Stops listening, and closes the connections that are left. */
  async dispose(): Promise<void> {
    this.#disposal ??= new Promise((resolve) => this.#listener.close(resolve));
    for (const socket of this.#sockets) socket.destroy();
    await this.#disposal;
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.dispose();
  }

  async #serve(socket: Socket): Promise<void> {
    const sandboxes = sandboxesAt(socket.remotePort);
    const conversation = this.#newConversation(sandboxes);
    const explain = (headline: string): Promise<Error> =>
      explained(headline, conversation, this.#disposal ? [] : sandboxes);
    const connection = new Connection(socket, {
      role: 'server',
      conversation,
      timeout: this.#setting.timeout,
      explain,
    });
    const number = ++this.#begun;
    const script = typeof this.#script === 'function' ? this.#script : this.#script[number - 1];
    try {
      if (!script) throw new Error(`The fake peer on port ${this.port} has no script for connection ${number}`);
      await script(connection);
      await connection.end();
    } catch (error) {
      this.#fail(conversation, error);
      await connection.reset();
    }
    this.#ended++;
  }

  #newConversation(sandboxes: readonly Workplace[]): Conversation {
    this.#last = new Conversation(`the fake peer on port ${this.port}`, this.#setting.encoding);
    for (const { evidence } of sandboxes) evidence.follow(this.#last);
    return this.#last;
  }

  /** The M client may fail first, and then its report shows why. */
  #fail(conversation: Conversation, error: unknown): void {
    conversation.add('server', 'error', encodeUtf8(String(error).split('\n')[0]!));
    this.#failure ??= { error };
  }
}

async function explained(
  headline: string,
  conversation: Conversation | undefined,
  sandboxes: readonly Workplace[],
): Promise<Error> {
  const reports = await Promise.all(sandboxes.map((place) => report(place, { conversation })));
  const rest = reports.length > 0 || !conversation ? reports : [conversationParagraph(conversation)];
  return new Error([headline, ...rest].join('\n\n'));
}
