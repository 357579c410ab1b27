// Every socket option that can be named.

import {
  IPPROTO_IP as IP,
  IPPROTO_IPV6 as IPV6,
  IPPROTO_SCTP as SCTP,
  IPPROTO_TCP as TCP,
  SOL_SOCKET as SOCKET,
} from './constants.js';
import * as S from './option-structs.js';
import {
  count,
  flag,
  headerBytes,
  idList,
  integer,
  ipv4,
  named,
  seconds,
  shortName,
  swappedIndex,
  type OptionType,
} from './option-types.js';

export type OptionRow = readonly [
  level: number,
  number: number,
  type: OptionType<unknown, unknown>,
  access: 'get' | 'set' | 'get, set',
  meaning: string,
];

const BOTH = 'get, set';
const socketType = named({ STREAM: 1, DGRAM: 2, RAW: 3, SEQPACKET: 5 });
/** -1 stands for the system's default. */
const hops = integer(-1, 255);
const keepAliveTime = integer(1, 32_767);

// prettier-ignore
export const SOCKET_OPTIONS = {
  SO_ACCEPTCONN: [SOCKET, 30, flag, 'get', 'The socket is listening'],
  SO_BROADCAST: [SOCKET, 6, flag, BOTH, 'Datagrams may go to a broadcast address'],
  SO_DEBUG: [SOCKET, 1, flag, BOTH, 'Debugging in the kernel; turning it on needs CAP_NET_ADMIN'],
  SO_DOMAIN: [SOCKET, 39, count, 'get', 'The address family: 1 local, 2 IPv4, 10 IPv6'],
  SO_DONTROUTE: [SOCKET, 5, flag, BOTH, 'Send only to hosts that need no gateway'],
  SO_ERROR: [SOCKET, 4, count, 'get', 'The pending errno, or 0; reading it clears it'],
  SO_KEEPALIVE: [SOCKET, 9, flag, BOTH, 'Probe an idle connection'],
  SO_LINGER: [SOCKET, 13, S.linger, BOTH, 'How long closing waits for unsent data; "1 0" resets the peer'],
  SO_OOBINLINE: [SOCKET, 10, flag, BOTH, 'Urgent data comes with the rest'],
  SO_PEERCRED: [SOCKET, 17, S.credentials, 'get', 'The process at the other end of a local socket'],
  SO_PROTOCOL: [SOCKET, 38, count, 'get', 'The protocol: 6 TCP, 17 UDP, 132 SCTP'],
  SO_RCVBUF: [SOCKET, 8, count, BOTH, 'Bytes of receive buffer; the kernel doubles what is set, within its limits'],
  SO_RCVLOWAT: [SOCKET, 18, count, BOTH, 'The fewest bytes that make the socket readable'],
  SO_RCVTIMEO: [SOCKET, 20, seconds, BOTH, 'How long a blocking receive waits; 0 for ever'],
  SO_REUSEADDR: [SOCKET, 2, flag, BOTH, 'Bind to an address that is still in TIME_WAIT'],
  SO_REUSEPORT: [SOCKET, 15, flag, BOTH, 'Let several sockets of one user bind to one port'],
  SO_SNDBUF: [SOCKET, 7, count, BOTH, 'Bytes of send buffer; the kernel doubles what is set, within its limits'],
  SO_SNDLOWAT: [SOCKET, 19, count, 'get', 'The least room that makes the socket writable; Linux keeps it at 1'],
  SO_SNDTIMEO: [SOCKET, 21, seconds, BOTH, 'How long a blocking send waits; 0 for ever'],
  SO_TYPE: [SOCKET, 3, socketType, 'get', 'The type of the socket'],

  TCP_CONGESTION: [TCP, 13, shortName, BOTH, 'The congestion control algorithm'],
  TCP_CORK: [TCP, 3, flag, BOTH, 'Hold partial segments back, for up to 200 ms'],
  TCP_INFO: [TCP, 11, S.tcpInfo, 'get', 'The state and statistics of the connection; times are in microseconds'],
  TCP_KEEPCNT: [TCP, 6, integer(1, 127), BOTH, 'Unanswered probes before the connection is dropped'],
  TCP_KEEPIDLE: [TCP, 4, keepAliveTime, BOTH, 'Idle seconds before the first probe'],
  TCP_KEEPINTVL: [TCP, 5, keepAliveTime, BOTH, 'Seconds between probes'],
  TCP_MAXSEG: [TCP, 2, integer(0, 32_767), BOTH, 'The largest segment in bytes; 0 for the default'],
  TCP_NODELAY: [TCP, 1, flag, BOTH, "Send at once, without Nagle's algorithm"],
  TCP_QUICKACK: [TCP, 12, flag, BOTH, 'Acknowledge at once; the kernel changes it as it goes'],
  TCP_USER_TIMEOUT: [TCP, 18, count, BOTH, 'Milliseconds that data may stay unacknowledged; 0 for the default'],

  IP_ADD_MEMBERSHIP: [IP, 35, S.membership, 'set', 'Join a multicast group'],
  IP_ADD_SOURCE_MEMBERSHIP: [IP, 39, S.sourceMembership, 'set', 'Join a group for one source'],
  IP_BLOCK_SOURCE: [IP, 38, S.sourceMembership, 'set', 'Ignore one source in a joined group'],
  IP_DROP_MEMBERSHIP: [IP, 36, S.membership, 'set', 'Leave a multicast group'],
  IP_DROP_SOURCE_MEMBERSHIP: [IP, 40, S.sourceMembership, 'set', 'Leave a group for one source'],
  IP_HDRINCL: [IP, 3, flag, BOTH, 'The program writes the IP header; only a raw socket can set it'],
  IP_MTU: [IP, 14, count, 'get', 'The path MTU of a connected socket'],
  IP_MTU_DISCOVER: [IP, 10, S.pathDiscovery, BOTH, 'Path MTU discovery'],
  IP_MULTICAST_IF: [IP, 32, ipv4, BOTH, 'The interface that multicast goes out on'],
  IP_MULTICAST_LOOP: [IP, 34, flag, BOTH, 'Multicast comes back to this host too'],
  IP_MULTICAST_TTL: [IP, 33, hops, BOTH, 'The time to live of multicast'],
  IP_OPTIONS: [IP, 4, headerBytes, BOTH, 'Options in the header of each packet'],
  IP_PKTINFO: [IP, 8, flag, BOTH, "Receive each datagram's destination and interface"],
  IP_RECVERR: [IP, 11, flag, BOTH, 'Queue detailed errors'],
  IP_RECVOPTS: [IP, 6, flag, BOTH, "Receive each datagram's IP options"],
  IP_RECVORIGDSTADDR: [IP, 20, flag, BOTH, "Receive each datagram's original destination"],
  IP_RECVTOS: [IP, 13, flag, BOTH, "Receive each datagram's type of service"],
  IP_RECVTTL: [IP, 12, flag, BOTH, "Receive each datagram's time to live"],
  IP_TOS: [IP, 1, integer(0, 255), BOTH, 'The type of service'],
  IP_TTL: [IP, 2, hops, BOTH, 'The time to live; -1 for the default'],
  IP_UNBLOCK_SOURCE: [IP, 37, S.sourceMembership, 'set', 'Hear a blocked source again'],
  IP_UNICAST_IF: [IP, 50, swappedIndex, BOTH, 'The index of the interface that unicast goes out on'],

  IPV6_JOIN_GROUP: [IPV6, 20, S.membership6, 'set', 'Join a multicast group, on an interface given by its index'],
  IPV6_LEAVE_GROUP: [IPV6, 21, S.membership6, 'set', 'Leave a multicast group'],
  IPV6_DONTFRAG: [IPV6, 62, flag, BOTH, 'Fail rather than fragment'],
  IPV6_MTU: [IPV6, 24, count, BOTH, 'Get the path MTU of a connected socket, or set a limit'],
  IPV6_MTU_DISCOVER: [IPV6, 23, S.pathDiscovery, BOTH, 'Path MTU discovery'],
  IPV6_MULTICAST_HOPS: [IPV6, 18, hops, BOTH, 'The hop limit of multicast'],
  IPV6_MULTICAST_IF: [IPV6, 17, count, BOTH, 'The index of the interface that multicast goes out on'],
  IPV6_MULTICAST_LOOP: [IPV6, 19, flag, BOTH, 'Multicast comes back to this host too'],
  IPV6_PATHMTU: [IPV6, 61, S.pathMtu, 'get', 'The path MTU of a connected socket'],
  IPV6_RECVERR: [IPV6, 25, flag, BOTH, 'Queue detailed errors'],
  IPV6_RECVHOPLIMIT: [IPV6, 51, flag, BOTH, "Receive each datagram's hop limit"],
  IPV6_RECVPKTINFO: [IPV6, 49, flag, BOTH, "Receive each datagram's destination and interface"],
  IPV6_RECVTCLASS: [IPV6, 66, flag, BOTH, "Receive each datagram's traffic class"],
  IPV6_TCLASS: [IPV6, 67, hops, BOTH, 'The traffic class'],
  IPV6_UNICAST_HOPS: [IPV6, 16, hops, BOTH, 'The hop limit; -1 for the default'],
  IPV6_V6ONLY: [IPV6, 26, flag, BOTH, 'Refuse IPv4; it must be set before binding'],

  // The level of these follows the family of the group.
  MCAST_BLOCK_SOURCE: [IP, 43, S.sourceRequest, 'set', 'Ignore one source in a joined group, IPv4 or IPv6'],
  MCAST_JOIN_GROUP: [IP, 42, S.groupRequest, 'set', 'Join a group, IPv4 or IPv6'],
  MCAST_JOIN_SOURCE_GROUP: [IP, 46, S.sourceRequest, 'set', 'Join a group for one source, IPv4 or IPv6'],
  MCAST_LEAVE_GROUP: [IP, 45, S.groupRequest, 'set', 'Leave a group, IPv4 or IPv6'],
  MCAST_LEAVE_SOURCE_GROUP: [IP, 47, S.sourceRequest, 'set', 'Leave a group for one source, IPv4 or IPv6'],
  MCAST_UNBLOCK_SOURCE: [IP, 44, S.sourceRequest, 'set', 'Hear a blocked source again, IPv4 or IPv6'],

  SCTP_ASSOCINFO: [SCTP, 1, S.sctpAssociation, BOTH, 'Limits and windows of an association; 0 leaves a member as it is'],
  SCTP_DEFAULT_SEND_PARAM: [SCTP, 10, S.sctpSend, BOTH, 'The stream and marks that data is sent with'],
  SCTP_GET_ASSOC_ID_LIST: [SCTP, 29, idList, 'get', 'The ids of the associations of a one-to-many socket'],
  SCTP_GET_PEER_ADDR_INFO: [SCTP, 15, S.sctpPeerInfo, 'get', "One of the peer's addresses: the primary, unless named"],
  SCTP_NODELAY: [SCTP, 3, flag, BOTH, 'Send at once, without bundling'],
  SCTP_PEER_ADDR_PARAMS: [SCTP, 9, S.sctpPeerParameters, BOTH, 'Heartbeats and limits of a path, or of all paths'],
  SCTP_PRIMARY_ADDR: [SCTP, 6, S.sctpPrimary, BOTH, "The peer's address that data goes to"],
  SCTP_RTOINFO: [SCTP, 0, S.sctpRto, BOTH, 'The retransmission timeout in milliseconds; 0 leaves a member as it is'],
  SCTP_STATUS: [SCTP, 14, S.sctpStatus, 'get', 'The state of an association'],
} as const satisfies Record<string, OptionRow>;

export type SocketOptionName = keyof typeof SOCKET_OPTIONS;

export const OPTION_NAMES = Object.keys(SOCKET_OPTIONS) as SocketOptionName[];

export const isOptionName = (name: string): name is SocketOptionName => Object.hasOwn(SOCKET_OPTIONS, name);

/** Options of BSD, AIX and Windows. */
export const FOREIGN_NAME = new RegExp(
  `^(?:${[
    'SO_(?:USELOOPBACK|GROUP_(?:PRIORITY|ID)|DONTLINGER|EXCLUSIVEADDRUSE|CONDITIONAL_ACCEPT|MAX_MSG_SIZE|NOSIGPIPE)',
    'SO_(?:PROTOCOL_INFO[AW]?|CONNECT_TIME|BSP_STATE|PORT_SCALABILITY|UPDATE_(?:ACCEPT|CONNECT)_CONTEXT|ACCEPTFILTER)',
    'SO_(?:KERNACCEPT|CKSUMRECV|NOREUSEADDR|USE_IFBUFS|PEERID|AUDIT|NOMULTIPATH|RANDOMIZE_PORT)',
    'IP_(?:DONTFRAG(?:MENT)?|FINDPMTU|PMTUAGE|ORIGINAL_ARRIVAL_IF|RECEIVE_BROADCAST|RECVIF|RECVDSTADDR|WFP_REDIRECT_\\w+)',
    'IP_(?:MULTICAST_LOOPBACK|BROADCAST_IF|IFLIST|(?:ADD|DEL|GET)_IFLIST|USER_MTU|RECVMACHDR|RECVIFINFO)',
    'TCP_(?:ACL\\w+|NODELAYACK|RFC1323|STDURG|NOPUSH|NOOPT|KEEPALIVE|KEEPINIT|BSDURGENT|EXPEDITED_1122|MAXRT)',
    'SCTP_AUTH_(?:CHUNKS|SECRET)',
  ].join('|')})$`,
);
