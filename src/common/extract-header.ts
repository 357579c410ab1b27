// The start of a file of globals. MUPIP EXTRACT writes a label and a date there, and GT.M skips two lines whatever they
// hold. But what ZWRITE prints has no header, and people add a title to it, so here no line is skipped that may be a node.

export interface Header {
  /** The number of its lines, from 0 to 2. */
  readonly length: number;
  /** Whether it is text that a file with no node would hardly have, unless that is not a file of globals at all. */
  readonly isDoubtful: boolean;
  readonly saysZwr: boolean;
  /** Undefined if it does not say. */
  readonly utf8: boolean | undefined;
}

const DATE = /^(?:GT\.M )?\d\d-[A-Z]{3}-\d{4} +\d\d:\d\d:\d\d(?: ZWR)?\s*$/;
/** Other tools write their dates in other ways. */
const ANY_DATE = /ZWR|\d:\d\d/;

/** Takes the first two lines, as bytes. Throws if the file is of a kind that cannot be loaded. */
export function readHeader(label: string, date = ''): Header {
  if (/^(?:\xff\xfe|\xfe\xff|.?\0)/s.test(label)) throw new Error('the file is UTF-16, or not text: save it as UTF-8');
  if (label.includes('GDS BINARY')) throw new Error('BINARY extracts are not supported: extract with -FORMAT=ZWR');
  if (/\r./s.test(label)) throw new Error('the lines of the file end in CR alone: save it with LF or CRLF');
  // Above a date a label may say anything, and is often the name of a global.
  const isDated = /^\s*\^/.test(label)
    ? !label.includes('=') && DATE.test(date)
    : ANY_DATE.test(date) && !mayBeNode(date);
  const lines = isDated ? [label, date] : mayBeNode(label) ? [] : mayBeNode(date) ? [label] : [label, date];
  return {
    length: lines.length,
    isDoubtful: !isDated && lines.join('').trim() !== '',
    saysZwr: lines.at(-1)?.includes('ZWR') ?? false,
    utf8: lines[0]?.includes('UTF-8') || (isDated ? false : undefined),
  };
}

/** A spoilt one too: in quotes, after a command or a prompt, or without its ^. */
function mayBeNode(line: string): boolean {
  if (/^[\s"']*\^|^\s*[$%A-Za-z][A-Za-z0-9]*(?:\(.*\))?=/s.test(line)) return true;
  const caret = line.search(/\^[%A-Za-z]/);
  return caret >= 0 && line.includes('=', caret) && !/^\s*[;#]/.test(line);
}
