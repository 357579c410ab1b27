// The strings of $ZSOCKET's TLS keyword: from a session's facts, and back.

import { MError } from '../errors.js';
import { versionNumber } from '../os/openssl.js';
import { formatMasks, namesOf } from './flags.js';

export interface TlsStatus {
  readonly role: 'server' | 'client';
  readonly id: string | undefined;
  readonly protocol: string;
  readonly cipher: string;
  /** The SSL_OP_ bits. */
  readonly options: number;
  /** The SSL_VERIFY_ bits. */
  readonly verifyMode: number;
  readonly secureRenegotiation: boolean;
  readonly renegotiations: number;
  readonly sessionId: string | undefined;
  readonly sessionExpires: Date | undefined;
  /** @internal Whether the string is to have none of its parts. */
  readonly isHidden?: true;
}

/** In the order in which they are printed. */
const PARTS: Readonly<Record<string, (status: TlsStatus) => string>> = {
  CIPHER: ({ protocol, cipher }) => `|P:${protocol}|C:${cipher}`,
  OPTIONS: ({ options, verifyMode }) => `|O:${formatMasks(options, verifyMode)}`,
  SESSION: ({ secureRenegotiation, renegotiations, sessionId, sessionExpires }) =>
    `|S:RENSEC:${Number(secureRenegotiation)},RENTOT:${renegotiations}` +
    (sessionId ? `,SESSID:${sessionId}` : '') +
    (sessionExpires ? `,SESEXP:${ctime(sessionExpires)}` : ''),
  // GT.M shows two words of its plugin's private flags. These are OpenSSL's version and the protocol's, in that form.
  INTERNAL: ({ protocol }) => `|I:${word(versionNumber())},${word(0x301 + Number(protocol.split('.')[1] ?? 0))}`,
};

const word = (value: number): string => value.toString(16).toUpperCase().padStart(8, '0');

function ctime(date: Date): string {
  const [weekday, month, day, year, time] = date.toString().split(' ');
  return `${weekday} ${month} ${day!.replace(/^0/, ' ')} ${time} ${year}`;
}

export function formatStatus(status: TlsStatus, selection: string): string {
  const words = selection === '' ? [] : selection.replace(/,$/, '').split(',');
  const wanted = words.flatMap((given) => {
    const name = given.toUpperCase();
    if (name === 'ALL') return ['CIPHER', 'OPTIONS', 'SESSION'];
    if (Object.hasOwn(PARTS, name)) return name;
    throw new MError('ZSOCKETATTR', `TLS option: ${given}`).withHint('use SESSION, OPTIONS, CIPHER, ALL or INTERNAL');
  });
  const parts = Object.entries(PARTS).filter(([name]) => wanted.includes(name) && !status.isHidden);
  const head = `1,${status.role.toUpperCase()}${status.id === undefined ? '' : `,${status.id}`}`;
  return head + parts.map(([, format]) => format(status)).join('');
}

/** What a string says, with the names of its bits. It has only the parts that the string had. */
export interface TlsExplanation {
  role?: 'server' | 'client';
  id?: string;
  protocol?: string;
  cipher?: string;
  options?: string[];
  verifyMode?: string[];
  secureRenegotiation?: boolean;
  renegotiations?: number;
  sessionId?: string;
  /** In the local time of the process that gave the string. */
  sessionExpires?: string;
  /** The INTERNAL part as it stands, since its meaning differs between GT.M and zsocket. */
  internal?: string;
}

const READERS: readonly (readonly [RegExp, (...fields: string[]) => TlsExplanation])[] = [
  [
    /^1,(SERVER|CLIENT)(?:,(.*))?$/,
    (role, id) => ({ role: role === 'SERVER' ? 'server' : 'client', ...(id && { id }) }),
  ],
  [/^P:(.+)$/, (protocol) => ({ protocol })],
  [/^C:(.+)$/, (cipher) => ({ cipher })],
  [/^I:([\da-f]+,[\da-f]+)$/i, (internal) => ({ internal })],
  [
    /^O:([\da-f]{1,16})(?:,([\da-f]{1,2}))?$/i,
    (options, mode) => ({
      options: namesOf('ssl-options', BigInt(`0x${options}`)),
      ...(mode && { verifyMode: namesOf('verify-mode', BigInt(`0x${mode}`)) }),
    }),
  ],
  [
    /^S:RENSEC:([01]),RENTOT:(\d+)(?:, ?SESSID:([^,]*))?(?:, ?SESEXP:(.+))?$/,
    (secure, total, sessionId, sessionExpires) => ({
      secureRenegotiation: secure === '1',
      renegotiations: Number(total),
      ...(sessionId && { sessionId }),
      ...(sessionExpires && { sessionExpires }),
    }),
  ],
];

/** Decodes what $ZSOCKET's TLS keyword gave, or any of its parts. The empty string gives an empty result. */
export function explainTls(status: string): TlsExplanation {
  const parts = status
    .trim()
    .replace(/^"(.*)"$/, '$1')
    .split('|')
    .filter((part) => part !== '');
  return parts.reduce<TlsExplanation>((facts, part) => {
    const [pattern, read] = READERS.find(([known]) => known.test(part)) ?? [];
    if (!pattern || !read)
      throw new SyntaxError(`"${part}" is not part of a $ZSOCKET TLS string, such as 1,SERVER,id|P:TLSv1.3`);
    return { ...facts, ...read(...pattern.exec(part)!.slice(1)) };
  }, {});
}
