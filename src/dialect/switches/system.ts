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
  /** The `mumps`, `mupip` and `lke` of its folder raise GTMDISTUNDEF unless `gtm_dist` is set. */
  needsDistVariable: { zsocket: false, 'gtm-7.0': true, yottadb: false },
  /** A process sets `ydb_dist`, and `ydb_routines` if only `gtmroutines` is set. */
  setsYdbVariables: { 'gtm-7.0': false, yottadb: true },
  /** What its folder has besides `mumps`, `mupip`, `lke` and the plugin. */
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
  /** The first value of `$ZMAXTPTIME`: the seconds after which a transaction raises TPTIMEOUT, or 0 for never. */
  transactionTimeLimit: { 'gtm-7.0': 0, 'gtm-7.1': 30 },
  /** A transaction that began while `$ETRAP` was dealing with an error can restart. Otherwise that is TPRESTNESTERR. */
  restartsWithinHandler: { zsocket: true, 'gtm-7.0': false },
  /**
   * MUPIP LOAD refuses a ZWR line that ends in CR unless the first line does, skips the lines of triggers, and joins
   * the parts of a value that are given as `$ze(^a,0,2)="ab"`.
   */
  loadsExactFormat: { zsocket: false, 'gtm-7.0': true },
} as const satisfies Table;

export const SYSTEM_ERRORS = {
  BACKUPDBFILE: [150372955, 'DB file !AD backed up in file !AD'],
  BACKUPSUCCESS: [150373419, 'Backup completed successfully'],
  CLIERR: [150379882, '!AD'],
  DBFILECREATED: [150384115, 'Database file !AD created'],
  DBOPNERR: [150372562, 'Error opening database file !AD'],
  EXTRFILEXISTS: [150382242, 'Error opening output file: !AD -- File exists'],
  FAILEDRECCOUNT: [150384330, 'LOAD unable to process !UL records'],
  FILEEXISTS: [150379914, 'File !AD already exists'],
  GTMDISTUNDEF: [150377714, 'Environment variable $gtm_dist is not defined'],
  INTEGERRS: [150373042, 'Database integrity errors'],
  JOBPARNUM: [150373138, 'The value of this job parameter must be an integer'],
  JOBPARSTR: [150373146, 'The value of this job parameter must be a string'],
  LOADEDBG: [150374386, 'Load error: END smaller than BEGIN.  No records loaded.'],
  LOADEOF: [150374370, 'Load error: EOF reached prior to BEGIN record !UL.  No records loaded.'],
  MLKCLEANED: [150384443, 'LOCK garbage collection freed !UL lock slots for region !AD'],
  MUFILRNDWNSUC: [150374531, 'File !AD successfully rundown'],
  NOLOCKMATCH: [150382131, 'No matching locks were found in !AD'],
  NOSELECT: [150374880, 'None of the selected variables exist -- halting'],
  RECLOAD: [150377410, 'Error loading record number: !AD'],
  RECORDSTAT: [150372595, '!AD:!_  Key cnt: !UL'],
  RESTORESUCCESS: [150377003, 'Restore completed successfully'],
  // Its own number is not known, so it has that of JOBLABOFF, whose place it takes.
  RTNLABOFF: [150373122, 'Label !AD and/or offset !SL not found in routine !AD'],
  RUNPARAMERR: [150375994, 'Error accessing parameter for run command'],
  TERMHANGUP: [150384594, 'Terminal has disconnected'],
} as const;
