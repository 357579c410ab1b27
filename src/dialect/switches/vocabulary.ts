// Which commands, functions and special variables exist, and what they give.
// The comment on a row is its description in docs/dialects.md.

import type { Table } from '../columns.js';

export const VOCABULARY = {
  /** What `$ZVERSION` begins with. */
  version: { 'gtm-7.0': 'GT.M V7.0-005', 'gtm-7.1': 'GT.M V7.1-011', yottadb: 'GT.M V7.1-002' },
  /** The commands that V7.0-005 lacks. */
  addedCommands: { 'gtm-7.0': [], yottadb: ['ZYDECODE', 'ZYENCODE'] },
  /** The functions that V7.0-005 lacks. [One is refused](compatibility.md#yottadb-and-v71). */
  addedFunctions: {
    'gtm-7.0': [],
    'gtm-7.1': ['REPLACE', 'ZREPLACE'],
    yottadb: ['ZYCOMPILE', 'ZYHASH', 'ZYISSQLNULL', 'ZYSUFFIX'],
  },
  /** The special variables that V7.0-005 lacks. [One is refused](compatibility.md#yottadb-and-v71). */
  addedVariables: {
    'gtm-7.0': [],
    'gtm-7.1': ['ZICUVER'],
    yottadb: ['ZICUVER', 'ZYINTRSIG', 'ZYJOBPARENT', 'ZYRELEASE', 'ZYSQLNULL'],
  },
  /** The special variables that SET takes, where V7.0-005 raises SVNOSET. */
  addedToSet: { 'gtm-7.0': [], yottadb: ['ZCMDLINE'] },
  /** The special variables that NEW takes, where V7.0-005 raises SVNONEW. */
  addedToNew: { 'gtm-7.0': [], yottadb: ['TEST', 'ZCMDLINE'] },
  /** The keywords of VIEW and `$VIEW` that V7.0-005 lacks. */
  addedViewKeywords: { 'gtm-7.0': [], yottadb: ['ENVIRONMENT', 'SETENV', 'UNSETENV'] },
  /** The spellings of special variables that another dialect takes, and this one does not. */
  lackedSpellings: {
    'gtm-7.0': ['ZGLD'],
    'gtm-7.1': ['ZGLD', 'ZMAXTPTIMEO', 'ZMAXTPTIMEOU', 'ZMAXTPTIMEOUT'],
    yottadb: ['ZY', 'ZYE', 'ZYERRO'],
  },
  /** What `$ZPROMPT` starts as. */
  prompt: { 'gtm-7.0': 'GTM>', yottadb: 'YDB>' },
  /** The file that `$ZGBLDIR` names, in the current folder, if no variable names one. */
  unnamedGlobalDirectory: { zsocket: 'mumps.gld', 'gtm-7.0': '$gtmgbldir.gld', yottadb: '' },
  /** `SET $ZGBLDIR` to another directory raises ZGBLDIRACC if that file cannot be read. */
  checksGlobalDirectory: { zsocket: false, 'gtm-7.0': true },

  /** The most bytes in an XECUTE, an indirection or a handler's code. More is INDRMAXLEN. */
  longestIndirection: { zsocket: Infinity, 'gtm-7.0': 8192 },
  /** The most bytes in a line of a routine. The rest of a longer line becomes a line of its own. */
  longestLine: { zsocket: Infinity, 'gtm-7.0': 8192 },
  /** The most parts in a pattern, and the most alternatives in a part. More is PATMAXLEN. */
  longestPattern: { zsocket: Infinity, 'gtm-7.0': 50 },
  /** A syntax error is raised at an earlier FOR on its line, or at an IF that a constant makes false, such as `if 0`. */
  raisesSyntaxErrorsEarly: { zsocket: false, 'gtm-7.0': true },
  /** A false postconditional on OPEN, USE or CLOSE hides any syntax error in the arguments. */
  hidesDeviceSyntaxErrors: { zsocket: true, 'gtm-7.0': false },
  /** A blank argument in an indirection is the command without arguments, so `KILL @"a,"` kills every variable. */
  takesBlankIndirection: { zsocket: false, 'gtm-7.0': true },
  /** `NEW ()` hides every variable. Otherwise it is VAREXPECTED. */
  newTakesEmptyList: { zsocket: true, 'gtm-7.0': false },
  /** LOCK takes an extended reference whose name has no `^`, such as `|""|name`. */
  locksTakeEnvironment: { zsocket: false, 'gtm-7.0': true },
  /** The compiler also reports misplaced blocks and wrong deviceparameters, and `zsocket compile` the VIEW keywords and mnemonics that the dialect lacks. */
  compilerChecksMore: { zsocket: false, 'gtm-7.0': true },
  /** XECUTE of a simple literal runs at the same `$STACK` level, and not one deeper. */
  executesLiteralsInPlace: { 'gtm-7.0': true, yottadb: false },

  /** An empty subscript of a local array sorts before the numbers, unless gtm_lct_stdnull says otherwise. */
  nullsSortFirst: { 'gtm-7.0': false, yottadb: true },
  /** `$$set^%LCLCOL` can change where an empty subscript sorts, while there is no local array. */
  changesNullOrder: { zsocket: false, 'gtm-7.0': true },
  /** `$QUERY` takes a direction: 1 goes forward and -1 back. */
  queryTakesDirection: { 'gtm-7.0': false, yottadb: true },
  /** In UTF-8 mode, `[` and `SET $PIECE` raise BADCHAR for the malformed bytes that they pass. */
  searchesRefuseMalformed: { zsocket: false, 'gtm-7.0': true },
  /** `$ZCONVERT` converts between "DEC" and "HEX". */
  convertsBases: { 'gtm-7.0': false, yottadb: true },
  /** `$FNUMBER` takes the code ".": dots part the thousands, and a comma the fraction. */
  groupsWithDots: { 'gtm-7.0': false, yottadb: true },
  /** `$ZSEARCH` takes the stream -1, which always gives the first match. */
  searchesWithoutStream: { 'gtm-7.0': false, yottadb: true },
  /** `$ZPARSE` takes "SYMLINK", and follows symbolic links. */
  parsesLinks: { 'gtm-7.0': false, yottadb: true },
  /** `%HD` takes a leading 0x. */
  takesHexPrefix: { 'gtm-7.0': false, yottadb: true },
  /** `%DH` and `%DO` drop the first digit of a negative number that has just two before its zeros: -255 gives FFFFFFF1. */
  dropsComplementDigit: { zsocket: false, 'gtm-7.0': true, yottadb: false },
  /** `%DH` and `%DO` go beyond the width that was asked for, if a negative number would otherwise look positive. */
  keepsComplementSign: { zsocket: false, 'gtm-7.0': true },
  /** `CALL^%GSEL` takes a range of names in `%ZG`. Otherwise it fails on an undefined variable. */
  selectsGlobalRanges: { zsocket: true, 'gtm-7.0': false },
  /** ZSHOW "R" and `$VIEW("RTNCHECKSUM")` give the checksums of routines. */
  showsChecksums: { zsocket: false, 'gtm-7.0': true },
  /** ZSHOW marks the level that `$ZINTERRUPT` or `$ZTIMEOUT` broke into, and gives their code no line of its own. */
  marksInterruptedLevel: { zsocket: false, 'gtm-7.0': true },
  /** The most bytes that ZSHOW puts in one node of a local variable. The rest of the line goes in the next. */
  longestShownLine: { zsocket: Infinity, 'gtm-7.0': 8192 },

  /** `$ZSIGPROC` takes a signal's name. Otherwise a name counts as 0, and nothing is sent. */
  takesSignalNames: { zsocket: true, 'gtm-7.0': false, yottadb: true },
  /** `$ZSIGPROC` returns 22 for an unknown or empty name. */
  refusesUnknownSignals: { 'gtm-7.0': false, yottadb: true },
  /** With `ydb_treat_sigusr2_like_sigusr1`, SIGUSR2 runs `$ZINTERRUPT`. Otherwise it does nothing. */
  interruptsOnSigusr2: { 'gtm-7.0': false, yottadb: true },
  /** SIGTERM prints FORCEDHALT and the status is 241. Otherwise nothing is printed, and it is 143. */
  reportsForcedHalt: { zsocket: false, 'gtm-7.0': true },
  /** `$ZGETJPI` takes CMDLINE. */
  tellsCommandLines: { 'gtm-7.0': false, yottadb: true },
  /** What `$ZGETJPI` gives for the times of a process that has ended. */
  timeOfEndedProcess: { 'gtm-7.0': 0, yottadb: -1 },
} as const satisfies Table;
