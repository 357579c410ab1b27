// The structs that socket options hold. A member is its name in C, its offset and its type.

import { count, endpoint, flag, ipv4, ipv6, named, struct, u16, u32, u8 } from './option-types.js';

/** Names for 0, 1, 2 and so on. */
function inOrder<const Name extends string>(...names: Name[]): Record<Name, number> {
  return Object.fromEntries(names.map((name, index) => [name, index])) as Record<Name, number>;
}

export const pathDiscovery = named(inOrder('DONT', 'WANT', 'DO', 'PROBE', 'INTERFACE', 'OMIT'));

export const linger = struct('linger', 8, 2, { enabled: ['l_onoff', 0, flag], seconds: ['l_linger', 4, count] });

export const credentials = struct('ucred', 12, 0, {
  pid: ['pid', 0, count],
  uid: ['uid', 4, u32],
  gid: ['gid', 8, u32],
});

export const membership = struct('ip_mreq', 8, 1, {
  group: ['imr_multiaddr', 0, ipv4],
  interface: ['imr_interface', 4, ipv4],
});

export const sourceMembership = struct('ip_mreq_source', 12, 2, {
  group: ['imr_multiaddr', 0, ipv4],
  source: ['imr_sourceaddr', 8, ipv4],
  interface: ['imr_interface', 4, ipv4],
});

export const membership6 = struct('ipv6_mreq', 20, 1, {
  group: ['ipv6mr_multiaddr', 0, ipv6],
  interface: ['ipv6mr_interface', 16, count],
});

export const groupRequest = struct('group_req', 136, 1, {
  group: ['gr_group', 8, endpoint],
  interface: ['gr_interface', 0, count],
});

export const sourceRequest = struct('group_source_req', 264, 2, {
  group: ['gsr_group', 8, endpoint],
  source: ['gsr_source', 136, endpoint],
  interface: ['gsr_interface', 0, count],
});

export const pathMtu = struct('ip6_mtuinfo', 32, 0, { mtu: ['ip6m_mtu', 28, u32] });

// prettier-ignore
const tcpState = named(inOrder('NONE', 'ESTABLISHED', 'SYN_SENT', 'SYN_RECV', 'FIN_WAIT1', 'FIN_WAIT2', 'TIME_WAIT', 'CLOSE',
  'CLOSE_WAIT', 'LAST_ACK', 'LISTEN', 'CLOSING'), u8);

/** The kernel's struct grows with each version. This is as much of it as is read. */
export const tcpInfo = struct('tcp_info', 232, 0, {
  state: ['tcpi_state', 0, tcpState],
  rtt: ['tcpi_rtt', 68, u32],
  rttVariance: ['tcpi_rttvar', 72, u32],
  rto: ['tcpi_rto', 8, u32],
  retransmits: ['tcpi_retransmits', 2, u8],
  totalRetransmits: ['tcpi_total_retrans', 100, u32],
  unacked: ['tcpi_unacked', 24, u32],
  lost: ['tcpi_lost', 32, u32],
  congestionWindow: ['tcpi_snd_cwnd', 80, u32],
  sendWindow: ['tcpi_snd_wnd', 228, u32],
  receiveSpace: ['tcpi_rcv_space', 96, u32],
  sendMss: ['tcpi_snd_mss', 16, u32],
  receiveMss: ['tcpi_rcv_mss', 20, u32],
  pathMtu: ['tcpi_pmtu', 60, u32],
});

export const sctpRto = struct('sctp_rtoinfo', 16, 0, {
  initial: ['srto_initial', 4, u32],
  max: ['srto_max', 8, u32],
  min: ['srto_min', 12, u32],
  association: ['srto_assoc_id', 0, count],
});

export const sctpAssociation = struct('sctp_assocparams', 20, 0, {
  maxRetransmits: ['sasoc_asocmaxrxt', 4, u16],
  peerDestinations: ['sasoc_number_peer_destinations', 6, u16],
  peerWindow: ['sasoc_peer_rwnd', 8, u32],
  localWindow: ['sasoc_local_rwnd', 12, u32],
  cookieLife: ['sasoc_cookie_life', 16, u32],
  association: ['sasoc_assoc_id', 0, count],
});

export const sctpSend = struct('sctp_sndrcvinfo', 32, 0, {
  stream: ['sinfo_stream', 0, u16],
  flags: ['sinfo_flags', 4, u16],
  ppid: ['sinfo_ppid', 8, u32],
  context: ['sinfo_context', 12, u32],
  timeToLive: ['sinfo_timetolive', 16, u32],
  association: ['sinfo_assoc_id', 28, count],
});

const pathState = named(inOrder('INACTIVE', 'POTENTIALLY_FAILED', 'ACTIVE', 'UNCONFIRMED'));

export const sctpPeerInfo = struct('sctp_paddrinfo', 152, 0, {
  address: ['spinfo_address', 4, endpoint],
  state: ['spinfo_state', 132, pathState],
  congestionWindow: ['spinfo_cwnd', 136, u32],
  rtt: ['spinfo_srtt', 140, u32],
  rto: ['spinfo_rto', 144, u32],
  mtu: ['spinfo_mtu', 148, u32],
  association: ['spinfo_assoc_id', 0, count],
});

export const sctpPrimary = struct('sctp_prim', 132, 1, {
  address: ['ssp_addr', 4, endpoint],
  association: ['ssp_assoc_id', 0, count],
});

export const sctpPeerParameters = struct('sctp_paddrparams', 156, 0, {
  heartbeatInterval: ['spp_hbinterval', 132, u32],
  maxRetransmits: ['spp_pathmaxrxt', 136, u16],
  pathMtu: ['spp_pathmtu', 138, u32],
  sackDelay: ['spp_sackdelay', 142, u32],
  flags: ['spp_flags', 146, u32],
  address: ['spp_address', 4, endpoint],
  association: ['spp_assoc_id', 0, count],
});

// prettier-ignore
const associationState = named(inOrder('EMPTY', 'CLOSED', 'COOKIE_WAIT', 'COOKIE_ECHOED', 'ESTABLISHED', 'SHUTDOWN_PENDING',
  'SHUTDOWN_SENT', 'SHUTDOWN_RECEIVED', 'SHUTDOWN_ACK_SENT'));

export const sctpStatus = struct('sctp_status', 176, 0, {
  state: ['sstat_state', 4, associationState],
  peerWindow: ['sstat_rwnd', 8, u32],
  unacked: ['sstat_unackdata', 12, u16],
  pending: ['sstat_penddata', 14, u16],
  inStreams: ['sstat_instrms', 16, u16],
  outStreams: ['sstat_outstrms', 18, u16],
  fragmentationPoint: ['sstat_fragmentation_point', 20, u32],
  primaryAddress: ['sstat_primary.spinfo_address', 28, endpoint],
  primaryState: ['sstat_primary.spinfo_state', 156, pathState],
  association: ['sstat_assoc_id', 0, count],
});
