// A SOCKET device's lines of ZSHOW "D". Programs parse them, so every space is GT.M's.

import { quote } from '../common/zwrite.js';
import type { Address } from '../os/address.js';
import { getInteger } from '../os/options.js';
import type { SocketDevice } from './socket-device.js';
import { DEFAULT_MORE_READ_TIME } from './sockets/settings.js';
import type { Socket } from './sockets/socket.js';
import { M, UTF8, type Charset } from './text/charsets.js';

const SOCKET_INDENT = ' '.repeat(8);
const DETAIL_INDENT = ' '.repeat(16);

export function showDevice(device: SocketDevice): string[] {
  const { sockets, page, context } = device;
  const charset = (name: string, value: Charset): string =>
    value === (context.utf8 ? UTF8 : M) ? '' : `${name}=${value.name} `;
  const charsets = charset('ICHSET', device.ichset.current) + charset('OCHSET', device.ochset.current);
  const counts = `TOTAL=${sockets.count} CURRENT=${sockets.currentIndex}`;
  const showsHangUp = device.isPrincipal && context.hasHupEnable && context.dialect.showsSocketHangUp;
  return [
    `SOCKET ${page.wrap ? '' : 'NOWRAP '}${counts} ${showsHangUp ? 'HUPENABLE ' : ''}`,
    ...sockets.all.flatMap((socket, index) => showSocket(socket, index, charsets, context.utf8)),
  ];
}

function showSocket(socket: Socket, index: number, charsets: string, utf8: boolean): string[] {
  const { delimiters, trap, delay, bufferSize, moreReadTime } = socket.settings;
  const state = socket.listening ? `LISTENING ${charsets}PASSIVE` : `CONNECTED ${charsets}ACTIVE`;
  const listed = delimiters.list.map((delimiter) => `${quote(delimiter, utf8)} `).join('');
  const name = `SOCKET[${index}]=${socket.handle} DESC=${socket.fd}`;
  const sizes = `ZBFSIZE=${bufferSize} ZIBFSIZE=${shownBufferSize(socket)} ${socket.tls?.isSecured ? 'TLS ' : ''}`;
  const lines = [
    `${SOCKET_INDENT}${name} ${state}  ${trap ? 'TRAP' : 'NOTRAP'}  ${showEnds(socket)} `,
    `${DETAIL_INDENT}${delay ? 'ZDELAY' : 'ZNODELAY'}  ${sizes}${listed ? '' : 'NODELIMITER '}`,
    ...(listed ? [`${DETAIL_INDENT}DELIMITER ${listed}`] : []),
  ];
  if ((moreReadTime ?? DEFAULT_MORE_READ_TIME) !== DEFAULT_MORE_READ_TIME)
    lines.push(`${lines.pop()}MOREREADTIME=${moreReadTime}`);
  return lines;
}

/** GT.M asks the kernel only about the TCP sockets that it made itself. */
function shownBufferSize({ fd, origin, protocol, settings }: Socket): number {
  const asks = protocol !== 'LOCAL' && origin !== 'PRINCIPAL' && origin !== 'PASSED';
  return settings.receiveBufferSize ?? settings.ignoredBufferSize ?? (asks ? getInteger(fd, 'SO_RCVBUF') : 0);
}

function showEnds({ protocol, listening, local, remote }: Socket): string {
  if (protocol === 'LOCAL') return `REMOTE= LOCAL=${local.host}`;
  const end = (address: Address | undefined): string => (address ? `${address.host}@${address.port}` : '');
  return listening ? `PORT=${local.port}` : `REMOTE=${end(remote)} LOCAL=${end(local)}`;
}
