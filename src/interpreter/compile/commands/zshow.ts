// ZSHOW, to the current device or into a variable.

import { MError } from '../../../index.js';
import type { Action } from '../../machine/code.js';
import type { Frame, Handler } from '../../machine/frame.js';
import { localLines } from '../../machine/listing.js';
import { LocalPlace } from '../../machine/locals.js';
import type { Machine } from '../../machine/machine.js';
import { shownNames } from '../../syntax/special-variables.js';
import type * as Tree from '../../syntax/tree.js';
import { checksumOf } from '../../values/hash.js';
import { chunksOf } from '../../values/unicode.js';
import { unsupported } from '../../values/unsupported.js';
import type { Context } from '../context.js';
import { locate } from '../references.js';
import { specialLine, writeLines } from './zwrite.js';

const nothing = (): string[] => [];

function statistics(): never {
  throw unsupported('database statistics');
}

const SECTIONS: Readonly<Record<string, (machine: Machine) => string[]>> = {
  B: ({ breakpoints }) => breakpoints.show(),
  D: ({ runtime }) => runtime.showDevices(),
  I: (machine) => shownNames(machine.dialect).map((name) => specialLine(machine, name)),
  L: ({ locks }) => locks.show(),
  R: (machine) => stackLines(machine, machine.dialect.showsChecksums),
  S: stackLines,
  V: (machine) => localLines(machine),
  // There are no autorelinks or external calls to show.
  A: nothing,
  C: nothing,
  G: statistics,
  T: statistics,
};

const HANDLER_MARKS: Readonly<Record<Handler['kind'], string>> = {
  ETRAP: '    ($ZTRAP)',
  ZTRAP: '    ($ZTRAP)',
  EXCEPTION: '    (Device Error)',
  ZBREAK: '    (ZBREAK)',
  ZSTEP: '',
};
const PROMPT_MARK = '    (Direct mode) ';

const INTERRUPT_MARKS: Readonly<Partial<Record<Frame['kind'], string>>> = {
  ZINTR: '    ($ZINTERRUPT) ',
  ZTIMEOUT: '\t($ZTIMEOUT) ',
};

function stackLines({ stack, dialect }: Machine, withChecksums = false): string[] {
  const frames = stack.top.chain();
  const markOf = (frame: Frame | undefined): string | undefined =>
    dialect.marksInterruptedLevel && frame?.code ? INTERRUPT_MARKS[frame.kind] : undefined;
  return frames.flatMap((frame, index) => {
    const { code, place, handler, kind, isAtPrompt, routine } = frame;
    if (markOf(frame)) return [];
    const where = code ? '        Indirection' : place;
    if (kind === 'ZINTR' && code) return where + INTERRUPT_MARKS.ZINTR;
    if (handler) return [where + HANDLER_MARKS[handler.kind], ...(isAtPrompt ? [PROMPT_MARK] : [])];
    if (isAtPrompt) return where + PROMPT_MARK;
    return where + (markOf(frames[index - 1]) ?? (withChecksums ? `:${checksumOf(routine)}` : ''));
  });
}

export function report(machine: Machine, codes: string): [code: string, lines: string[]][] {
  return [...new Set(codes.toUpperCase().replace('*', 'IVBDLR'))].map((code) => {
    const section = SECTIONS[code];
    if (!section) throw new MError('ZSHOWBADFUNC');
    return [code, section(machine)];
  });
}

export function showStack(machine: Machine): void {
  writeLines(machine, stackLines(machine));
}

export function show(context: Context, node: Tree.Arguments['ZSHOW']): Action {
  const { machine } = context;
  const codes = context.expression(node.codes);
  const destination = node.destination && locate(context, node.destination);
  return () => {
    const wanted = codes.text();
    const place = destination?.();
    if (/[V*]/i.test(wanted)) place?.at([...place.keys, 'V']).kill(); // Or the last listing would be part of this one.
    for (const [code, lines] of report(machine, wanted)) {
      if (!place) {
        writeLines(machine, lines);
        continue;
      }
      place.at([...place.keys, code]).kill();
      const size = place instanceof LocalPlace ? machine.dialect.longestShownLine : Infinity;
      const parts = lines.flatMap((line) => chunksOf(line, size, machine.utf8));
      // The counts that head the locks go under 0.
      parts.forEach((line, index) => place.at([...place.keys, code, code === 'L' ? index : index + 1]).set(line));
    }
  };
}
