// Compiles the tables' numbers against the system's headers. A wrong one fails the compilation, which names it.

import { spawnSync } from 'node:child_process';
import { expect } from 'chai';
import { SOCKADDR_STORAGE_SIZE, SUN_PATH_SIZE } from '../../dist/os/address.js';
import * as constants from '../../dist/os/constants.js';
import { SOCKET_OPTIONS } from '../../dist/os/option-table.js';
import { EPOLL_EVENT_SIZE } from '../../dist/os/readiness.js';
import { BACKLOG_OFFSET, DATA_SEGMENTS_OFFSET } from '../../dist/os/socket-state.js';

const HEADERS = `errno fcntl poll stddef netinet/in netinet/sctp linux/sockios linux/tcp sys/epoll sys/ioctl sys/socket
  sys/syscall sys/time sys/un sys/file sys/mman linux/futex`.split(/\s+/);
const LEVELS = { SO: 'SOL_SOCKET', MCAST: 'IPPROTO_IP' };

function compile(claims, headers = HEADERS) {
  const includes = headers.map((name) => `#include <${name}.h>`);
  const input = [
    '#define _GNU_SOURCE',
    ...includes,
    ...claims.map((claim) => `_Static_assert(${claim}, "${claim}");`),
  ].join('\n');
  const { status, stderr, error } = spawnSync('cc', ['-fsyntax-only', '-x', 'c', '-'], { input, encoding: 'utf8' });
  return status === 0 ? '' : (error?.message ?? stderr);
}

function layoutClaims({ size, layout: { name, members } }) {
  // The kernel's tcp_info grows, and only its start is read.
  const whole = `sizeof(struct ${name}) ${name === 'tcp_info' ? '>=' : '=='} ${size}`;
  const parts = members.map(
    ([member, at, length]) =>
      `offsetof(struct ${name}, ${member}) == ${at} && sizeof(((struct ${name} *)0)->${member}) == ${length}`,
  );
  return [whole, ...parts];
}

/** The names of an enumeration, each with the number that it is encoded as. */
const enumClaims = (type, cName) =>
  type.label.split(', ').map((name) => `${cName(name)} == ${type.encode(name).readUInt8()}`);

describe("the system's headers", () => {
  it('agree with the level, number and struct of every socket option', () => {
    const claims = Object.entries(SOCKET_OPTIONS).flatMap(([name, [level, number, type]]) => {
      const [prefix] = name.split('_');
      return [
        `${name} == ${number}`,
        `${LEVELS[prefix] ?? `IPPROTO_${prefix}`} == ${level}`,
        ...(type.layout ? layoutClaims(type) : []),
      ];
    });
    expect(compile(claims)).to.equal('');
  });

  it('agree with the names of numbers', () => {
    const numberOf = (option, member, name) => {
      const [, , type] = SOCKET_OPTIONS[option];
      return type.encode({ [member]: name })[type.layout.members.find(([cName]) => cName.endsWith('_state'))[1]];
    };
    const states = (option, prefix, names) =>
      names.split(' ').map((name) => `${prefix}${name} == ${numberOf(option, 'state', name)}`);
    const claims = [
      ...enumClaims(SOCKET_OPTIONS.SO_TYPE[2], (name) => `SOCK_${name}`),
      ...enumClaims(SOCKET_OPTIONS.IP_MTU_DISCOVER[2], (name) => `IP_PMTUDISC_${name}`),
      ...states('SCTP_GET_PEER_ADDR_INFO', 'SCTP_', 'INACTIVE POTENTIALLY_FAILED ACTIVE UNCONFIRMED'),
      ...states(
        'SCTP_STATUS',
        'SCTP_',
        'CLOSED COOKIE_WAIT COOKIE_ECHOED ESTABLISHED SHUTDOWN_PENDING SHUTDOWN_ACK_SENT',
      ),
    ];
    expect(compile(claims)).to.equal('');
    expect(
      compile(states('TCP_INFO', 'TCP_', 'ESTABLISHED SYN_SENT TIME_WAIT CLOSE CLOSE_WAIT LISTEN CLOSING'), [
        'netinet/tcp',
      ]),
    ).to.equal('');
  });

  it('agree with the constants and sizes of the system calls', () => {
    const claims = [
      ...Object.entries(constants).map(([name, value]) => `${name} == ${value}`),
      `offsetof(struct tcp_info, tcpi_sacked) == ${BACKLOG_OFFSET}`,
      `offsetof(struct tcp_info, tcpi_data_segs_out) == ${DATA_SEGMENTS_OFFSET}`,
      `sizeof(struct epoll_event) == ${EPOLL_EVENT_SIZE}`,
      `sizeof(struct sockaddr_storage) == ${SOCKADDR_STORAGE_SIZE}`,
      `sizeof(((struct sockaddr_un *)0)->sun_path) == ${SUN_PATH_SIZE}`,
    ];
    expect(compile(claims)).to.equal('');
  });

  it('refuse a wrong number', () => {
    expect(compile(['SO_LINGER == 14'])).to.contain('SO_LINGER == 14');
  });
});
