// From the strings of $ZSOCKET in another process to the typed values that `Runtime.describe` gives.

import { explainTls, type DeviceDescription, type KernelValue, type SocketDescription } from '../index.js';
import type { TlsStatus } from '../index.js';

type Asked = Omit<SocketDescription, 'index' | 'tls' | 'delimiter'>;
type Reader<Value> = (text: string, options: string) => Value;

const asIs = <Text extends string>(text: string): Text => text as Text;
const flag = (text: string): boolean => text === '1';
const optionalText = (text: string): string | undefined => text || undefined;
const optionalNumber = (text: string): number | undefined => (text === '' ? undefined : Number(text));

/** $ZSOCKET gives one number when the program's and the kernel's agree. OPTIONS then tells if there was the first. */
function kernel(name: string): Reader<KernelValue | undefined> {
  return (text, options) => {
    if (text === '') return undefined;
    const [first, system] = text.split(';').map(Number) as [number, number?];
    return { user: system !== undefined || options.includes(`${name}=`) ? first : undefined, system: system ?? first };
  };
}

const READERS: { readonly [Name in keyof Asked]: Reader<Asked[Name]> } = {
  socketHandle: asIs,
  descriptor: Number,
  state: asIs,
  howCreated: asIs,
  parent: optionalText,
  protocol: asIs,
  localAddress: optionalText,
  localPort: Number,
  remoteAddress: optionalText,
  remotePort: optionalNumber,
  blocking: flag,
  ioError: flag,
  moreReadTime: optionalNumber,
  options: asIs,
  zbfSize: Number,
  zDelay: flag,
  zff: asIs,
  keepAlive: kernel('KEEPALIVE'),
  keepCnt: kernel('KEEPCNT'),
  keepIdle: kernel('KEEPIDLE'),
  keepIntvl: kernel('KEEPINTVL'),
  sndBuf: kernel('SNDBUF'),
  zibfSize: kernel('ZIBFSIZE'),
};

/** What to give describe^%zsocket. */
export const KEYWORDS = Object.keys(READERS).map((name) => name.toUpperCase());

function tlsStatus(text: string): TlsStatus | undefined {
  if (text === '') return undefined;
  const { role, id, protocol, cipher, secureRenegotiation, renegotiations, sessionId, sessionExpires } =
    explainTls(text);
  const [, options = '0', verifyMode = '0'] = /\|O:(\w+),(\w+)/.exec(text) ?? [];
  return {
    role: role!,
    id,
    protocol: protocol ?? '',
    cipher: cipher ?? '',
    options: parseInt(options, 16),
    verifyMode: parseInt(verifyMode, 16),
    secureRenegotiation: secureRenegotiation ?? false,
    renegotiations: renegotiations ?? 0,
    sessionId,
    sessionExpires: sessionExpires === undefined ? undefined : new Date(sessionExpires),
  };
}

/** Reads the results of describe^%zsocket. */
export function readDescription([current, ...results]: readonly string[]): DeviceDescription {
  const sockets: SocketDescription[] = [];
  while (results.length > 0) {
    const texts = results.splice(0, KEYWORDS.length);
    const options = texts[KEYWORDS.indexOf('OPTIONS')]!;
    const asked = Object.entries(READERS).map(([name, read], at) => [name, read(texts[at]!, options)]);
    const tls = tlsStatus(results.shift()!);
    const delimiter = results.splice(0, Number(results.shift()));
    sockets.push({ index: sockets.length, ...(Object.fromEntries(asked) as Asked), delimiter, tls });
  }
  return { number: sockets.length, currentIndex: current ? Number(current) : -1, sockets };
}
