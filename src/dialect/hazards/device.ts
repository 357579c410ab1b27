// The hazards of the SOCKET device.

import type { HazardRow } from '../columns.js';

export const DEVICE_HAZARDS = {
  'two-listeners': {
    'gtm-7.0': true,
    'gtm-7.1': true,
    yottadb: false,
    does: 'hangs in WRITE /WAIT after two listeners were ready together',
    advice: 'give each listener a device of its own',
  },
  'wait-without-socket': {
    'gtm-7.0': true,
    'gtm-7.1': true,
    yottadb: false,
    does: 'hangs in WRITE /WAIT with no timeout on a device that has no socket',
    advice: 'check that $ZSOCKET(device,"NUMBER") is over 0, or give a timeout',
  },
  'zkey-before-wait': {
    'gtm-7.0': true,
    does: "never reports input in WRITE /WAIT that $ZKEY listed before the device's first WRITE /WAIT",
    advice: 'READ from the sockets that $ZKEY lists before you wait',
  },
  'negative-timeout': {
    'gtm-7.0': false,
    'gtm-7.1': false,
    yottadb: true,
    does: 'goes on waiting when the timeout is negative',
    advice: 'use 0 when no time is left',
  },
  'accept-at-once': {
    'gtm-7.0': true,
    'gtm-7.1': true,
    yottadb: true,
    does: 'hangs in WRITE /ACCEPT with a timeout of 0, when nothing has come',
    advice: 'give a timeout such as .01',
  },
  'busy-port': {
    'gtm-7.0': true,
    'gtm-7.1': true,
    yottadb: true,
    does: 'hangs in USE with LISTEN on a port that is in use',
    advice: 'use OPEN with a timeout',
  },
  'long-handle': {
    'gtm-7.0': true,
    'gtm-7.1': true,
    yottadb: true,
    does: 'overwrites its own memory with a socket handle of over 67 bytes, and can crash',
    advice: 'give ATTACH a shorter name',
  },
  'high-descriptor': {
    'gtm-7.0': true,
    'gtm-7.1': false,
    yottadb: false,
    does: 'dies in a READ from a socket whose descriptor is 1024 or more',
    advice: 'keep fewer than 1,000 sockets and files open in one process',
  },
  'no-current-socket': {
    'gtm-7.0': true,
    does: 'uses stray memory when a device has sockets but none is current, and can crash',
    advice: 'after a CLOSE or DETACH of the current socket, choose another with USE and SOCKET=',
  },
  'refused-option': {
    'gtm-7.0': true,
    'gtm-7.1': true,
    yottadb: false,
    does: 'drops the connection when the kernel refuses an option on USE under TRAP, and can crash later',
    advice: 'set OPTIONS under IOERROR="NOTRAP", and check $DEVICE',
  },
  'local-keepalive': {
    'gtm-7.0': true,
    'gtm-7.1': true,
    yottadb: true,
    does: 'crashes after $ZSOCKET is asked for a TCP option of a LOCAL socket under TRAP',
    advice: 'ask for PROTOCOL first',
  },
  'wide-delimiter': {
    'gtm-7.0': true,
    does: 'loses the delimiters or the socket after DELIMWIDTH, and can crash',
    advice: 'set WIDTH or NOWRAP before a longer DELIMITER',
  },
  'unread-at-close': {
    'gtm-7.0': true,
    does: 'loses the end of its output when it closes a connection that has unread input',
    advice: 'READ all that the peer sends before CLOSE or HALT',
  },
  'partial-message': {
    'gtm-7.0': true,
    does: 'loses what a READ had received when that READ raises IOEOF',
    advice: 'read under IOERROR="NOTRAP", and check $ZEOF',
  },
  'after-badchar': {
    'gtm-7.0': true,
    does: 'loses the input that follows a BADCHAR',
    advice: 'read with ICHSET="M" from a peer that may send bad UTF-8',
  },
  'split-character': {
    'gtm-7.0': true,
    does: 'loses input when a READ with a timeout of 0 meets a character that came in two parts',
    advice: 'give the READ a timeout above 0',
  },
  'abandoned-read': {
    'gtm-7.0': true,
    does: 'loses what a READ had received when $ZTIMEOUT or an interrupt ends it',
    advice: 'give the READ a timeout of its own',
  },
  'result-in-constant': {
    'gtm-7.0': true,
    does: 'stores the result of /BLOCK or /ACCEPT in a constant, which then has that value all through the routine',
    advice: 'pass a variable, as in /BLOCK("COUNT",.count)',
  },
  'moved-read': {
    'gtm-7.0': true,
    does: 'resumes an interrupted READ or WRITE /WAIT on the device that the handler left as $IO',
    advice: 'make the handler restore $IO, and leave that device open',
  },
} as const satisfies Record<string, HazardRow>;
