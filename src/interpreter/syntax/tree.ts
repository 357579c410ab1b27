// The tree of a line of M: plain data, in which every name is spelled out.

import type { MError } from '../../index.js';
import type { Pattern } from '../values/pattern.js';
import type { Value } from '../values/value.js';
import type { ValueFunctionName, VariableFunctionName } from './functions.js';
import type { NewableName, SettableName, SpecialName } from './special-variables.js';

/** An error that waits until it is reached, so that a line can hold another system's M behind a condition. */
export interface Failure {
  readonly kind: 'failure';
  readonly error: MError;
  /** The offset in the text at which it was noticed. */
  readonly at: number;
}

/** `@operand`: text that is read when it runs. */
export interface Indirect {
  readonly kind: 'indirect';
  readonly operand: Expression;
}

export type Name = string | Indirect;

export interface Local {
  readonly kind: 'local';
  readonly name: string;
  readonly subscripts: readonly Expression[];
}

export interface Global {
  readonly kind: 'global';
  /** A naked reference has none. */
  readonly name: string | undefined;
  /** The |"..."| or ["..."] of an extended reference. */
  readonly environment: { readonly brackets: '||' | '[]'; readonly parts: readonly Expression[] } | undefined;
  readonly subscripts: readonly Expression[];
}

/** `@operand`, or `@operand@(subscripts)`. */
export interface IndirectReference extends Indirect {
  readonly subscripts: readonly Expression[];
}

export type Reference = Local | Global | IndirectReference;

/** label+offset^routine, any part of which may be missing. */
export interface Entry {
  readonly label: Name;
  readonly offset: Expression | undefined;
  readonly routine: Name | undefined;
}

export type Actual = Expression | { readonly kind: 'byReference'; readonly name: Name } | undefined;

export interface Call {
  readonly entry: Entry;
  /** Undefined without parentheses. */
  readonly actuals: readonly Actual[] | undefined;
}

export type Arithmetic = '+' | '-' | '*' | '/' | '\\' | '#' | '**';
export type Relation = '=' | '<' | '>' | '<=' | '>=' | '[' | ']' | ']]' | '&' | '!';

export type Expression =
  | { readonly kind: 'literal'; readonly value: Value }
  | Reference
  | { readonly kind: 'not' | 'plus' | 'minus'; readonly operand: Expression }
  | {
      readonly kind: 'arithmetic';
      readonly operator: Arithmetic;
      readonly left: Expression;
      readonly right: Expression;
    }
  | { readonly kind: 'relation'; readonly operator: Relation; readonly left: Expression; readonly right: Expression }
  | { readonly kind: 'concatenation'; readonly terms: readonly Expression[]; readonly isParenthesized: boolean }
  | { readonly kind: 'match'; readonly subject: Expression; readonly pattern: Pattern | Indirect }
  | { readonly kind: 'function'; readonly name: ValueFunctionName; readonly values: readonly Expression[] }
  | {
      readonly kind: 'variableFunction';
      readonly name: VariableFunctionName;
      readonly variable: Reference;
      readonly values: readonly Expression[];
    }
  | { readonly kind: 'select'; readonly choices: readonly (readonly [condition: Expression, value: Expression])[] }
  | { readonly kind: 'text'; readonly entry: Entry }
  | { readonly kind: 'special'; readonly name: SpecialName }
  | ({ readonly kind: 'extrinsic' } & Call)
  /** The argument of QUIT *. */
  | { readonly kind: 'aliasResult'; readonly source: Local }
  /** An argument that was left out between commas. */
  | { readonly kind: 'gap' }
  | Failure;

export type ExpressionOf<Kind extends Expression['kind']> = Extract<Expression, { readonly kind: Kind }>;

export type PartName = 'PIECE' | 'ZPIECE' | 'EXTRACT' | 'ZEXTRACT';

/** $PIECE or $EXTRACT on the left of a SET. */
export interface Part {
  readonly kind: 'part';
  readonly name: PartName;
  readonly variable: Reference;
  readonly values: readonly Expression[];
}

export type SetTarget = Reference | Part | { readonly kind: 'special'; readonly name: SettableName } | Failure;

export type Assignment =
  | { readonly kind: 'assignment'; readonly targets: readonly SetTarget[]; readonly value: Expression }
  | { readonly kind: 'alias'; readonly target: Local; readonly source: Local | ExpressionOf<'extrinsic'> }
  /** $ZWRTAC="", which stands before and after the variables without a name in what ZWRITE prints. */
  | { readonly kind: 'endListing' };

/** KILL (a,b) and NEW (a,b). */
export interface AllBut {
  readonly kind: 'allBut';
  readonly names: readonly Name[];
}

/** to=from */
export interface Copy {
  readonly to: Reference;
  readonly from: Reference;
}

export interface Loop {
  readonly variable: Reference;
  readonly ranges: readonly { readonly start: Expression; readonly step?: Expression; readonly end?: Expression }[];
}

export interface Parameter {
  readonly kind: 'parameter';
  readonly name: string;
  readonly value: Expression | undefined;
}

export interface DeviceArgument {
  readonly device: Expression;
  readonly parameters: readonly (Parameter | Indirect)[] | undefined;
  readonly timeout?: Expression;
  readonly type?: Expression;
}

/** Any run of ! and #, and then perhaps ?column. */
export interface Formats {
  readonly kind: 'formats';
  readonly marks: string;
  readonly column: Expression | undefined;
}

export interface Mnemonic {
  readonly kind: 'mnemonic';
  readonly name: string;
  readonly actuals: readonly Actual[];
}

export type WriteArgument = Formats | Mnemonic | { readonly kind: 'value' | 'character'; readonly value: Expression };

export interface Input {
  readonly kind: 'input';
  readonly variable: Reference;
  /** READ *x */
  readonly wantsCode: boolean;
  readonly length: Expression | undefined;
  readonly timeout: Expression | undefined;
}

export interface LockArgument {
  readonly sign: '+' | '-' | undefined;
  readonly names: readonly Reference[];
  /** A global in each environment that stands before a name without ^. */
  readonly environments: readonly Global[];
  readonly timeout: Expression | undefined;
}

export interface Job extends Call {
  readonly parameters: readonly Parameter[];
  readonly timeout: Expression | undefined;
}

export interface Breakpoint {
  readonly clears: boolean;
  /** Undefined stands for every line. */
  readonly entry: Entry | undefined;
  readonly code?: Expression | undefined;
  readonly count?: Expression | undefined;
}

/** What ZWRITE takes in place of a subscript. */
export type Filter =
  | { readonly kind: 'any' }
  | { readonly kind: 'pattern'; readonly pattern: Pattern }
  | { readonly kind: 'exact'; readonly value: Expression }
  | { readonly kind: 'range'; readonly low: Expression | undefined; readonly high: Expression | undefined };

export type ZwriteArgument =
  | { readonly kind: 'special'; readonly name: SpecialName }
  | { readonly kind: 'variable'; readonly root: Reference; readonly filters: readonly Filter[] | undefined }
  /** The variables whose names match. */
  | {
      readonly kind: 'pattern';
      readonly pattern: Pattern;
      readonly isGlobal: boolean;
      readonly filters: readonly Filter[] | undefined;
    };

/** One argument of each command. A command that takes none has `never`. */
export interface Arguments {
  BREAK: never;
  CLOSE: DeviceArgument;
  DO: Call;
  ELSE: never;
  FOR: Loop;
  GOTO: Entry;
  HALT: never;
  HANG: Expression;
  IF: Expression;
  JOB: Job;
  KILL: Reference | AllBut | { readonly kind: 'alias'; readonly variable: Reference | undefined };
  LOCK: LockArgument;
  MERGE: Copy;
  NEW:
    | { readonly kind: 'name'; readonly name: string }
    | AllBut
    | { readonly kind: 'special'; readonly name: NewableName };
  OPEN: DeviceArgument;
  QUIT: Expression;
  READ: WriteArgument | Input;
  SET: Assignment;
  TCOMMIT: never;
  TRESTART: never;
  TROLLBACK: Expression;
  /** The variables that a restart restores. Without them it cannot restart. */
  TSTART: { readonly restored: readonly Name[] | '*' | undefined; readonly id: Expression | undefined };
  USE: DeviceArgument;
  VIEW: readonly Expression[];
  WRITE: WriteArgument;
  /** GT.M runs a routine's simple literal in place, which shows in $STACK and in where an error is handled. */
  XECUTE: { readonly code: Expression; readonly inPlace: readonly Command[] | undefined };
  ZALLOCATE: LockArgument;
  ZBREAK: Breakpoint;
  ZCOMPILE: readonly Expression[];
  ZCONTINUE: never;
  ZDEALLOCATE: LockArgument;
  ZGOTO: { readonly level: Expression; readonly entry: Entry | undefined };
  ZHALT: Expression;
  ZKILL: Reference;
  ZLINK: readonly Expression[];
  ZMESSAGE: readonly Expression[];
  ZPRINT: { readonly first: Entry; readonly last: Entry | undefined };
  ZRUPDATE: readonly Expression[];
  ZSHOW: { readonly codes: Expression; readonly destination: Reference | undefined };
  ZSTEP: { readonly keyword: 'INTO' | 'OVER' | 'OUTOF'; readonly code: Expression | undefined };
  ZSYSTEM: readonly Expression[];
  ZWITHDRAW: Reference;
  ZWRITE: ZwriteArgument;
  ZYDECODE: Copy;
  ZYENCODE: Copy;
}

export type CommandName = keyof Arguments;

/** DO, GOTO and their like take a postconditional on each argument. */
export type Argument<Plain> = ({ readonly kind: 'plain'; readonly plain: Plain } | Indirect | Failure) & {
  readonly condition?: Expression;
};

export interface IndirectArguments<Named extends CommandName> {
  readonly list: readonly Argument<Arguments[Named]>[];
  /** Whether the command's form without arguments follows them. */
  readonly endsBare: boolean;
}

export interface CommandOf<Named extends CommandName> {
  readonly kind: 'command';
  readonly name: Named;
  /** Its offset in the text. */
  readonly at: number;
  readonly condition: Expression | undefined;
  /** Empty in its form without arguments. */
  readonly arguments: readonly Argument<Arguments[Named]>[];
}

export type Command = CommandOf<CommandName> | FailedCommand;

/** A command that cannot be read fails only if its postconditional, where it has one, is true. */
export interface FailedCommand extends Failure {
  readonly condition?: Expression;
  /** Whether the rest of the line could not be read either. */
  readonly endsLine?: true;
}

/** What a line of a routine has before its commands. */
export interface LineHead {
  readonly text: string;
  readonly label: string | undefined;
  readonly formals: readonly string[] | undefined;
  /** The count of its dots. */
  readonly level: number;
  /** The offset of its first command. */
  readonly bodyStart: number;
  readonly fault: MError | undefined;
}
