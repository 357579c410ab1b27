// Every socket option that can be named.

import { IPPROTO_IPV6, IPPROTO_TCP, SOL_SOCKET } from './constants.js';

export const SOCKET_OPTIONS = {
  SO_REUSEADDR: { level: SOL_SOCKET, number: 2 },
  SO_TYPE: { level: SOL_SOCKET, number: 3 },
  SO_ERROR: { level: SOL_SOCKET, number: 4 },
  SO_SNDBUF: { level: SOL_SOCKET, number: 7 },
  SO_RCVBUF: { level: SOL_SOCKET, number: 8 },
  SO_KEEPALIVE: { level: SOL_SOCKET, number: 9 },
  SO_PEERCRED: { level: SOL_SOCKET, number: 17 },
  SO_ACCEPTCONN: { level: SOL_SOCKET, number: 30 },
  SO_PROTOCOL: { level: SOL_SOCKET, number: 38 },
  TCP_NODELAY: { level: IPPROTO_TCP, number: 1 },
  TCP_KEEPIDLE: { level: IPPROTO_TCP, number: 4 },
  TCP_KEEPINTVL: { level: IPPROTO_TCP, number: 5 },
  TCP_KEEPCNT: { level: IPPROTO_TCP, number: 6 },
  IPV6_V6ONLY: { level: IPPROTO_IPV6, number: 26 },
} as const;

export type SocketOptionName = keyof typeof SOCKET_OPTIONS;
