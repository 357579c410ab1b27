// How the SOCKET device and $ZSOCKET differ.
// The comment on a row is its description in docs/dialects.md.

import type { Table } from '../columns.js';

export const DEVICE = {
  /** /WAIT, /LISTEN, /TLS, /PASS and /ACCEPT can be shortened to any leading part, such as `/w`. */
  shortensSocketMnemonics: { 'gtm-7.0': true, yottadb: false },
  /** An option of /BLOCK can be shortened. Where it cannot, only its first five letters count. */
  shortensBlockOptions: { 'gtm-7.0': true, yottadb: false },
  /** Any deviceparameter that begins with ZB is ZBFSIZE. */
  shortensZbfsize: { 'gtm-7.0': true, yottadb: false },
  /** A deviceparameter that is not a name, as in `(:80)`, is the syntax error DEVPARPARSE, which a false postconditional does not hide. */
  namelessParameterIsSyntax: { 'gtm-7.0': false, yottadb: true },

  /** LISTEN can name an address, as in `"127.0.0.1:80:TCP"`. */
  listensOnOneAddress: { zsocket: true, 'gtm-7.0': false },
  /** LISTEN and CONNECT take the protocol SCTP. */
  hasSctp: { zsocket: true, 'gtm-7.0': false },
  /**
   * Port 65536 means port 0, and so on, and `$ZSOCKET` gives a ZIBFSIZE of -5 as 4294967291. Otherwise both are errors.
   */
  wrapsSocketNumbers: { zsocket: false, 'gtm-7.0': true },
  /** The longest address, as the message of ADDRTOOLONG states it. The true limit is the same in all. */
  statedAddressLimit: { 'gtm-7.0': 128, yottadb: 127 },
  /** CONNECT adds a socket on USE, and on OPEN with a timeout of 0. If not, the peer gets a connection that is closed at once. */
  connectsAtOnce: { zsocket: true, 'gtm-7.0': false, yottadb: true },
  /** CONNECT with a timeout waits for a LOCAL listener whose queue is full, rather than failing at once. */
  waitsForFullQueue: { 'gtm-7.0': true, yottadb: false },
  /** `$KEY` is cut to 79 bytes when it describes a socket, as it may with a long LOCAL path. */
  cutsKey: { zsocket: false, 'gtm-7.0': true },
  /** CLOSE of a LOCAL listener whose file is gone raises SYSCALL, and keeps the socket. */
  closeNeedsSocketFile: { zsocket: false, 'gtm-7.0': true },
  /** CLOSE with unread input gives the peer a clean end even when all output has been sent. If not, it resets the peer. */
  endsCleanlyUnread: { zsocket: true, 'gtm-7.0': false },
  /** CLOSE of the socket pool closes that device, so that USE refuses it. If not, it only empties it. */
  closesPool: { zsocket: false, 'gtm-7.0': true },

  /** OPTIONS and `$ZSOCKET` know every socket option by its C name, such as TCP_NODELAY. */
  knowsEveryOption: { zsocket: true, 'gtm-7.0': false },
  /**
   * Some OPTIONS reach the kernel only at a later USE: KEEPIDLE without KEEPALIVE, those of a new LOCAL socket, and
   * those of an OPEN that adds no socket.
   */
  defersOptions: { zsocket: false, 'gtm-7.0': true },
  /**
   * Which OPEN raises SETSOCKOPTERR under NOTRAP, when the kernel refuses an option of its new socket: any, none, or
   * one with no timeout.
   */
  raisesRefusedOption: { zsocket: 'untimed', 'gtm-7.0': 'none', yottadb: 'any' },
  /** `$ZSOCKET` gives OPTIONS as `NAME=value` for each. If not, it gives `KEEPALIVE=idle time` and SNDBUF alone. */
  listsOptionsByName: { zsocket: true, 'gtm-7.0': false, yottadb: true },
  /** `$ZSOCKET` lists KEEPIDLE in OPTIONS even while KEEPALIVE is not on. */
  alwaysListsKeepIdle: { zsocket: true, 'gtm-7.0': false },
  /** `$ZSOCKET(d,"STATE")` describes the current socket. If not, it is empty unless a comma follows the keyword. */
  impliesCurrentSocket: { zsocket: true, 'gtm-7.0': false },

  /** A READ with no timeout, length or delimiter waits MOREREADTIME for more. If not, it returns up to 32,768 bytes at once. */
  untimedReadWaitsForMore: { 'gtm-7.0': true, yottadb: false },
  /** The first READ on a UTF-8 socket gets only one character, if it has no timeout, length or delimiter. */
  firstReadGetsOneCharacter: { 'gtm-7.0': false, yottadb: true },
  /**
   * Unless ICHSET is M, `READ x:0` leaves new input for the next READ, if the socket has a delimiter or has not been
   * read.
   */
  instantReadLags: { zsocket: false, 'gtm-7.0': true },
  /** After BOMMISMATCH, the next READ looks for a byte order mark again. */
  rechecksByteOrderMark: { zsocket: false, 'gtm-7.0': true },
  /**
   * How many bad bytes in a row one BADCHAR reports, in the middle of a READ with no delimiter. 0 means those of one
   * character.
   */
  longestBadRun: { zsocket: 0, 'gtm-7.0': 5 },
  /** What `READ *` gives at the end of a socket's stream. With a timeout of 0 it is always -1. */
  codeAtEndOfStream: { 'gtm-7.0': 0, 'gtm-7.1': -1 },
  /** `READ @x` and `READ a(i)` take their input before they evaluate `x` or `i`. */
  readsBeforeSubscripts: { zsocket: false, 'gtm-7.0': true },
  /** An argument of READ that is no variable, prompt or format is RWARG rather than VAREXPECTED. */
  raisesRwarg: { zsocket: false, 'gtm-7.0': true },
  /** On a socket, `$X` counts the bytes of UTF-16 output, and under ICHSET M the extra bytes of a delimiter in UTF-8. */
  countsBytesInX: { zsocket: false, 'gtm-7.0': true },

  /** Each argument of a WRITE, and each line that it wraps into, is sent by itself. Neighbouring constants are one argument. */
  sendsEachArgument: { zsocket: false, 'gtm-7.0': true },
  /**
   * `WRITE a_(b_c)` is written as `a`, `b` and `c` in turn. Only an argument that begins with a parenthesis is joined
   * first.
   */
  writesNestedTerms: { zsocket: false, 'gtm-7.0': true },
  /** Under FILTER="ESCAPE", text that starts in the middle of an escape sequence is wrapped like any other. */
  wrapsInsideEscape: { zsocket: true, 'gtm-7.0': false },
  /** After any WRITE has failed on a non-blocking socket, later ones are refused as blocked. */
  anyFailureBlocksWrites: { zsocket: false, 'gtm-7.0': true },
  /** /BLOCK and /ACCEPT can put their result in a subscripted local, and /BLOCK accepts any expression in its place. */
  takesAnyResultArgument: { zsocket: false, 'gtm-7.0': true },

  /** WRITE /WAIT with no timeout returns at once on a device that has no socket. */
  emptyWaitReturns: { 'gtm-7.0': false, yottadb: true },
  /** Until its first READ, an accepted socket is reported by WRITE /WAIT as READWRITE when it is only writable. */
  acceptedSeemsReadable: { zsocket: false, 'gtm-7.0': true },

  /** WRITE /PASS can hand over a listener. If not, a TCP one fails in /ACCEPT, and a LOCAL one loses its file. */
  passesListeners: { zsocket: true, 'gtm-7.0': false, yottadb: true },
  /** JOB can hand over a listener. If not, a TCP one is JOBFAIL, and a LOCAL one loses its file. */
  jobTakesListeners: { zsocket: true, 'gtm-7.0': false },
  /** A /PASS or /ACCEPT that fails clears `$TEST`, as one that times out does. */
  failedPassClearsTest: { zsocket: true, 'gtm-7.0': false },
  /** Under NOTRAP, /ACCEPT raises SOCKNOTPASSED if it gets data instead of sockets. */
  raisesNothingPassed: { zsocket: false, 'gtm-7.0': true },

  /** An EXCEPTION given to `$ZPIN` or `$ZPOUT` holds for both sides of `$PRINCIPAL`. */
  sidesShareException: { zsocket: true, 'gtm-7.0': false },
  /** `USE $PRINCIPAL:HUPENABLE` makes SIGHUP raise SOCKHANGUP on a socket. */
  hasSocketHangUp: { zsocket: true, 'gtm-7.0': false, 'gtm-7.1': true },
  /** ZSHOW "D" shows HUPENABLE on a socket `$PRINCIPAL` that has it. */
  showsSocketHangUp: { 'gtm-7.0': false, 'gtm-7.1': true },
  /**
   * `gtm_hupenable` does the same as HUPENABLE on a socket `$PRINCIPAL`. If not, a process that has it always ignores
   * SIGHUP on a socket.
   */
  obeysHangUpVariable: { zsocket: true, 'gtm-7.0': false },
} as const satisfies Table;
