import { chooseDialect } from '../dialect/dialect.js';
import { Runtime, type OpenParameters, type RuntimeOptions } from '../index.js';
import { checkSpelling } from './checks.js';
import { temporaryFolder } from './folder.js';

export interface PairOptions {
  /** Default: "TCP", on 127.0.0.1. In a named dialect it listens on every address until the two are connected. */
  readonly protocol?: 'TCP' | 'LOCAL';
  /** Deviceparameters for both ends, such as a delimiter. */
  readonly parameters?: Omit<OpenParameters, 'listen' | 'connect' | 'attach'>;
  /** For both runtimes. */
  readonly runtime?: RuntimeOptions;
}

/** Each has one socket in a device named for its role, which is its $IO. */
export interface ConnectedPair extends Disposable {
  readonly server: Runtime;
  readonly client: Runtime;
  dispose(): void;
}

const TIMEOUT = { timeout: 10 };

/** Two runtimes with a connection between them. */
export function connectedPair(options: PairOptions = {}): ConnectedPair {
  checkSpelling(options, ['protocol', 'parameters', 'runtime']);
  const { protocol = 'TCP', parameters, runtime } = options;
  const [server, client] = [new Runtime(runtime), new Runtime(runtime)];
  const [folder, removeFolder] = protocol === 'LOCAL' ? temporaryFolder() : [];
  const dispose = (): void => {
    server.dispose();
    client.dispose();
  };
  try {
    const place = (address: string): string =>
      folder === undefined ? `${address}:${protocol}` : `${folder}/pair:LOCAL`;
    const { listensOnOneAddress } = chooseDialect(runtime?.dialect, runtime?.env ?? process.env);
    const listen = place(listensOnOneAddress ? '127.0.0.1:0' : '0');
    const connect = (): string => place(`127.0.0.1:${server.zsocket('server', 'LOCALPORT', 0)}`);
    const isOpen = (m: Runtime, name: string, own: OpenParameters): boolean =>
      m.open(name, { ...parameters, ...own }, TIMEOUT);
    const isListening = isOpen(server, 'server', { listen, attach: 'listener' });
    if (!isListening || !isOpen(client, 'client', { connect: connect() })) {
      throw new Error(`Could not connect over ${protocol}; ioerror: 'TRAP' in the parameters shows why`);
    }
    server.use('server');
    server.wait(TIMEOUT);
    server.close('server', { socket: 'listener' });
    server.use('server');
    client.use('client');
    return { server, client, dispose, [Symbol.dispose]: dispose };
  } catch (error) {
    dispose();
    throw error;
  } finally {
    removeFolder?.();
  }
}
