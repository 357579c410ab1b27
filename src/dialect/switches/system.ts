// How files, pipes, JOBs, the database and the commands differ.
// The comment on a row is its description in docs/dialects.md.

import type { Table } from '../columns.js';

export const SYSTEM = {
  /** The OPEN of a file that cannot be opened raises DEVOPENFAIL, with the system's error after it. */
  wrapsOpenFailure: { 'gtm-7.0': false, yottadb: true },
  /**
   * A file that was opened at its end, or has been read to its end, gives `$ZEOF` 1 even after a READ that got data,
   * until REWIND or SEEK. So do `/dev/zero` and the files in `/proc`, whose size is 0, and a file that is opened again
   * after READ and NODESTROY.
   */
  endOfFileSticks: { zsocket: false, 'gtm-7.0': true },
  /** NOREADONLY after READONLY, and NOWRITEONLY after WRITEONLY, leave the file open one way. */
  oneWayAccessSticks: { zsocket: false, 'gtm-7.0': true },
  /** FIFO on an ordinary file opens it as a FIFO, which has no position and ignores NEWVERSION and APPEND. */
  opensFileAsFifo: { zsocket: false, 'gtm-7.0': true },
  /** A NUL ends the name of a file. Otherwise it is the error ENO22. */
  nulEndsFileName: { zsocket: false, 'gtm-7.0': true },
  /** UIC takes any character for a digit, so a user's name gives the file to a stranger. Otherwise it is DEVPARPROT. */
  uicTakesAnyText: { zsocket: false, 'gtm-7.0': true },
  /** The STDERR of a PIPE takes the place of an open device of that name. Otherwise the OPEN fails. */
  stderrReplacesDevice: { zsocket: false, 'gtm-7.0': true },
  /** The STDERR of a WRITEONLY PIPE can be read. Otherwise that is DEVICEWRITEONLY. */
  readsStderrOfWriteOnly: { zsocket: true, 'gtm-7.0': false },
  /** On a terminal, Ctrl-D at the start of a READ sets `$ZEOF`. Otherwise it is a character like any other. */
  ctrlDEndsRead: { zsocket: true, 'gtm-7.0': false },
  /** The message of CTRAP names the character that was typed. Otherwise it names `$C(0)` for all but Ctrl-C. */
  namesTrappedCharacter: { zsocket: true, 'gtm-7.0': false },
  /** HUPENABLE and `gtm_hupenable` make SIGHUP raise TERMHANGUP on a terminal `$PRINCIPAL`. */
  terminalTakesHupenable: { zsocket: false, 'gtm-7.0': true },
  /** The COMMAND of a PIPE may be longer than 255 bytes. */
  takesLongCommand: { 'gtm-7.0': false, yottadb: true },
  /** The value of a JOB parameter must be a literal. Anything else is JOBPARSTR or JOBPARNUM. */
  jobTakesOnlyLiterals: { zsocket: false, 'gtm-7.0': true },
  /** JOB fails if the peer of its INPUT or OUTPUT socket has reset the connection, and the socket stays in the pool. */
  jobNeedsPeer: { 'gtm-7.0': true, yottadb: false },
  /** The reason that JOBFAIL gives when the routine or the label is not there. */
  missingEntryReason: {
    'gtm-7.0': 'Job error in routine specification. Label and offset not found in created process',
    yottadb: 'Job error in routine or label or offset specification.',
  },
  /** The error of a new process whose label is not there. */
  missingEntryError: { 'gtm-7.0': 'JOBLABOFF', yottadb: 'RTNLABOFF' },
  /**
   * `mumps` exits with 253 if it cannot start, and asks for a name that is missing. MUPIP and LKE exit with the low
   * byte of their error's number. Their messages, and a JOB's about a missing routine, are the real program's.
   */
  commandsFailExactly: { zsocket: false, 'gtm-7.0': true },
  /** The programs of its `$gtm_dist` are always this dialect. Otherwise they follow `ZSOCKET_DIALECT`. */
  hasOwnFolder: { zsocket: false, 'gtm-7.0': true },
  /** The `mumps`, `mupip` and `lke` that `zsocket dist` writes raise GTMDISTUNDEF unless `gtm_dist` is set. */
  needsDistVariable: { zsocket: false, 'gtm-7.0': true, yottadb: false },
  /** A process sets `ydb_dist`, and `ydb_routines` if only `gtmroutines` is set. */
  setsYdbVariables: { 'gtm-7.0': false, yottadb: true },
  /** What its `$gtm_dist` has besides `mumps`, `mupip`, `lke` and the plugin. */
  extraDistFiles: {
    zsocket: [],
    'gtm-7.0': ['libgtmutil.so'],
    yottadb: ['yottadb', 'libyottadbutil.so'],
  },
  /** The lines that `mumps -version` prints. Where there are none, it is CLIERR. */
  versionReport: {
    'gtm-7.0': [],
    yottadb: [
      'YottaDB release:         r2.06',
      'Upstream base version:   GT.M V7.1-002',
      'Platform:                Linux x86_64',
    ],
  },
  /** What `$ZMAXTPTIME` starts as: the seconds after which a transaction raises TPTIMEOUT, or 0 for never. */
  transactionTimeLimit: { 'gtm-7.0': 0, 'gtm-7.1': 30 },
  /** A transaction that began while `$ETRAP` was dealing with an error can restart. Otherwise that is TPRESTNESTERR. */
  restartsWithinHandler: { zsocket: true, 'gtm-7.0': false },
  /**
   * MUPIP LOAD refuses a ZWR line that ends in CR unless the first line does, skips the lines of triggers, and joins
   * the parts of a value that are given as `$ze(^a,0,2)="ab"`.
   */
  loadsExactFormat: { zsocket: false, 'gtm-7.0': true },
} as const satisfies Table;
