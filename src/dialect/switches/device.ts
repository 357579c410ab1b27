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
  /** A port wraps around at 65536 and ZIBFSIZE may be negative, rather than being errors. `$ZSOCKET` shows no sign. */
  wrapsSocketNumbers: { zsocket: false, 'gtm-7.0': true },
  /** The limit that the message of ADDRTOOLONG gives. The limit itself is the same. */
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
  /** KEEPIDLE alone, and OPTIONS on a new LOCAL socket or on an OPEN that adds none, are only noted until a later USE. */
  defersOptions: { zsocket: false, 'gtm-7.0': true },
  /** Which OPEN raises SETSOCKOPTERR under NOTRAP, when the kernel refuses an option of its new socket. */
  raisesRefusedOption: { zsocket: 'untimed', 'gtm-7.0': 'none', yottadb: 'any' },
  /** `$ZSOCKET` gives OPTIONS as `NAME=value` for each. If not, it gives `KEEPALIVE=idle time` and SNDBUF alone. */
  listsOptionsByName: { zsocket: true, 'gtm-7.0': false, yottadb: true },
  /** That list has KEEPIDLE even while KEEPALIVE is not on. */
  alwaysListsKeepIdle: { zsocket: true, 'gtm-7.0': false },
  /** `$ZSOCKET(d,"STATE")` describes the current socket. If not, it is empty unless a comma follows the keyword. */
  impliesCurrentSocket: { zsocket: true, 'gtm-7.0': false },

  /** A READ with no timeout, length or delimiter waits MOREREADTIME for more. If not, it returns up to 32,768 bytes at once. */
  untimedReadWaitsForMore: { 'gtm-7.0': true, yottadb: false },
  /** Such a READ gets one character, if it is the first on a UTF-8 socket. */
  firstReadGetsOneCharacter: { 'gtm-7.0': false, yottadb: true },
  /** Unless ICHSET is M, a READ with a timeout of 0 that has a delimiter, or is the first, gets only what earlier ones received. */
  instantReadLags: { zsocket: false, 'gtm-7.0': true },
  /** After BOMMISMATCH, the next READ looks for a byte order mark again. */
  rechecksByteOrderMark: { zsocket: false, 'gtm-7.0': true },
  /** The most bytes that one BADCHAR takes in the middle of a READ with no delimiter, if they are all bad. 0 is one character. */
  longestBadRun: { zsocket: 0, 'gtm-7.0': 5 },
  /** What `READ *` gives at the end of a socket's stream. With a timeout of 0 it is always -1. */
  codeAtEndOfStream: { 'gtm-7.0': 0, 'gtm-7.1': -1 },
  /** READ takes its input before it evaluates an indirect variable, or subscripts that are plain variables. */
  readsBeforeSubscripts: { zsocket: false, 'gtm-7.0': true },
  /** An argument of READ that is no variable, prompt or format is RWARG rather than VAREXPECTED. */
  raisesRwarg: { zsocket: false, 'gtm-7.0': true },
  /** On a socket, `$X` counts the bytes of UTF-16 output, and under ICHSET M the extra bytes of a delimiter in UTF-8. */
  countsBytesInX: { zsocket: false, 'gtm-7.0': true },

  /** Each argument of a WRITE, and each line that it wraps into, is sent by itself. Neighbouring constants are one argument. */
  sendsEachArgument: { zsocket: false, 'gtm-7.0': true },
  /** WRITE takes a concatenation whole only if it begins with a parenthesis. Any other is written term by term, to any depth. */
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
  /** ZSHOW "D" has HUPENABLE for such a socket. */
  showsSocketHangUp: { 'gtm-7.0': false, 'gtm-7.1': true },
  /** `gtm_hupenable` does the same as that USE. If not, a process that has it always ignores SIGHUP on a socket. */
  obeysHangUpVariable: { zsocket: true, 'gtm-7.0': false },
} as const satisfies Table;
