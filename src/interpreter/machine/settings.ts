// The special variables and VIEW settings that only hold a value. Each is absent until something sets it, and its row in
// compile/special-variables.ts or view-keywords.ts says what it is until then.

import type { Value } from '../values/value.js';

/** By name, without the $. A program may SET or NEW most of them, so they hold any value. */
export type HeldVariable =
  | 'SYSTEM'
  | 'ZCLOSE'
  | 'ZCMDLINE'
  | 'ZCOMPILE'
  | 'ZCSTATUS'
  | 'ZDATEFORM'
  | 'ZERROR'
  | 'ZGBLDIR'
  | 'ZJOB'
  | 'ZPROMPT'
  | 'ZSOURCE'
  | 'ZSYSTEM'
  | 'ZTEXIT'
  | 'ZTWORMHOLE'
  | 'ZYERROR';

/** By VIEW's keyword. */
export interface ViewSettings {
  BADCHAR: number;
  BREAKMSG: number;
  DMTERM: number;
  GVDUPSETNOOP: number;
  JOBPID: number;
  LINK: 'RECURSIVE' | 'NORECURSIVE';
  LOGNONTP: number;
  LOGTPRESTART: number;
  LVNULLSUBS: number;
}

export interface Settings extends Partial<Record<HeldVariable, Value>>, Partial<ViewSettings> {
  /** VIEW "NOISOLATION": the names of globals. */
  NOISOLATION?: readonly string[];
  /** How many files $ZJOBEXAM() has written. */
  jobExams?: number;
}
