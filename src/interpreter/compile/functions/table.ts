// The functions that take values.

import { zwrite } from '../../../common/zwrite.js';
import { errorOfNumber, MError } from '../../../index.js';
import type { Machine } from '../../machine/machine.js';
import { queryView } from '../../machine/views.js';
import type * as Tree from '../../syntax/tree.js';
import { parsePath } from '../../system/paths.js';
import { environmentVariable } from '../../system/variables.js';
import * as bits from '../../values/bits.js';
import { formatDate } from '../../values/dates.js';
import { formatNumber, justify } from '../../values/formatting.js';
import { hash, suffix } from '../../values/hash.js';
import { char, replace, reverse, unquote } from '../../values/strings.js';
import { convert, substring, width } from '../../values/unicode.js';
import { unsupported } from '../../values/unsupported.js';
import { integer, limited, text, truth, type Value } from '../../values/value.js';
import { firstFault } from '../commands/linking.js';
import type { Compute, Context } from '../context.js';
import { readsLate, withNumbersFrom } from '../operands.js';
import { SPECIAL_VARIABLES } from '../special-variables.js';
import { examineJob, jobInformation, signal, stackLevel, zsocket } from './process.js';
import { onBytes, onCharacters, plain, takes, type FunctionRows } from './row.js';
import { ascii, extract, find, length, piece, translate } from './strings.js';
import { nameLength, namePart } from './variables.js';

// prettier-ignore
const FUNCTIONS: FunctionRows = {
  ASCII: onCharacters(ascii),
  CHAR: onCharacters(plain(char)),
  EXTRACT: onCharacters(extract),
  FIND: onCharacters(find),
  FNUMBER: takes(({ dialect }, number, codes, places?: Value) => formatNumber(dialect, number, text(codes), places)),
  JUSTIFY: onCharacters(plain(justify)),
  LENGTH: onCharacters(length),
  PIECE: onCharacters(piece),
  QLENGTH: nameLength,
  QSUBSCRIPT: namePart,
  RANDOM: takes((_, range) => random(integer(range))),
  REPLACE: onCharacters(plain(replace)),
  REVERSE: onCharacters(plain(reverse)),
  STACK: takes(stackLevel),
  TRANSLATE: onCharacters(translate),
  VIEW: takes(queryView),
  ZASCII: onBytes(ascii),
  // No audit is ever set up.
  ZAUDITLOG: takes(() => 0),
  ZBITAND: takes((_, a, b) => bits.combine(a, b, Math.min, (x, y) => x & y)),
  ZBITCOUNT: takes((_, string) => bits.digitsOf(string).replaceAll('0', '').length),
  ZBITFIND: takes((_, string, bit, from = 1) => bits.find(string, bit, integer(from))),
  ZBITGET: takes((_, string, position) => Number(bits.locate(string, position).isSet)),
  ZBITLEN: takes((_, string) => bits.lengthOf(string)),
  ZBITNOT: takes((_, a) => bits.combine(a, a, Math.min, (x) => ~x)),
  ZBITOR: takes((_, a, b) => bits.combine(a, b, Math.max, (x, y) => x | y)),
  ZBITSET: takes((_, string, position, bit) => bits.withBit(string, position, bit)),
  ZBITSTR: takes((_, size, bit = 0) => bits.filled(integer(size), bit)),
  ZBITXOR: takes((_, a, b) => bits.trimmed(bits.combine(a, b, Math.min, (x, y) => x ^ y))),
  ZCHAR: onBytes(plain(char)),
  ZCONVERT: takes((machine, string, code, to?: Value) => convert(machine, text(string), text(code), to)),
  ZDATE: takes((machine, moment, ...rest) => formatDate(SPECIAL_VARIABLES.ZDATEFORM.get(machine), moment, ...rest)),
  ZEXTRACT: onBytes(extract),
  ZFIND: onBytes(find),
  ZGETJPI: takes(({ dialect }, pid, keyword) => jobInformation(dialect, integer(pid) || process.pid, text(keyword))),
  ZJOBEXAM: takes(examineJob),
  ZJUSTIFY: onBytes(plain(justify)),
  ZLENGTH: onBytes(length),
  ZMESSAGE: takes((machine, number) => messageOf(machine, integer(number))),
  ZPARSE: takes(({ dialect }, path, field = '', first = '', second = '', mode = '') =>
    parsePath(dialect, [path, first, second].map(text), text(field).toUpperCase(), text(mode).toUpperCase())),
  ZPIECE: onBytes(piece),
  ZREPLACE: onBytes(plain(replace)),
  ZSEARCH: takes(({ searches, dialect }, pattern, stream = 0) => searches.next(dialect, text(pattern), integer(stream))),
  ZSIGPROC: takes(signal),
  ZSOCKET: zsocket,
  ZSUBSTR: takes(substring),
  // The host keeps out of the system's log.
  ZSYSLOG: takes(() => 1),
  ZTRANSLATE: onBytes(translate),
  ZTRNLNM: takes((_, name, ...rest) => environmentVariable(text(name), text(rest[4] ?? ''))),
  ZWIDTH: takes(width),
  ZWRITE: takes(({ utf8 }, string, back = 0) => limited((truth(back) ? unquote : zwrite)(text(string), utf8))),
  ZYCOMPILE: takes((machine, line) => firstFault(machine, text(line))),
  ZYHASH: takes((_, string, salt = 0) => `0x${hash(text(string), integer(salt))}`),
  ZYSUFFIX: takes((_, string) => suffix(text(string))),
};

/** The argument from which on these functions, and their $Z twins, take numbers. */
const FIRST_NUMBER: Readonly<Record<string, number>> = { CHAR: 0, EXTRACT: 1, JUSTIFY: 1, PIECE: 2 };

export function callFunction(context: Context, { name, values }: Tree.ExpressionOf<'function'>): Compute {
  return FUNCTIONS[name](
    context,
    readsLate(values) ? withNumbersFrom(FIRST_NUMBER[name.replace(/^Z/, '')], values) : values,
  );
}

/** GT.M has messages of its own from 150372360 to about 150385000, and zsocket only those that it raises. */
function messageOf({ wording }: Machine, number: number): string {
  const known = errorOfNumber(number)?.wordedIn(wording).text;
  if (known !== undefined) return known;
  if (number >= 150_372_360 && number < 150_385_000) throw unsupported(`message number ${number}`);
  const isErrno = number > 0 && number < 0x100000;
  return isErrno ? `%SYSTEM-E-ENO${number}, Unknown error ${number}` : '%SYSTEM-E-UNKNOWN, Unknown system error !SL';
}

function random(range: number): number {
  if (range < 1) throw new MError('RANDARGNEG');
  return Math.floor(Math.random() * Math.min(range, 0x7fffffff));
}
