// ZSHOW, to the current device or into a variable.

import { MError } from '../../index.js';
import { expression } from '../compiler/expression.js';
import { reference } from '../compiler/reference.js';
import type { Action, Source } from '../compiler/source.js';
import { findSpecialVariable, specialVariableNames } from '../functions/special-variables.js';
import type { Frame } from '../process/frame.js';
import type { Machine } from '../process/machine.js';
import { text } from '../values/value.js';
import { assignmentText, localLines, writeLines } from './zwrite.js';

const nothing = (): string[] => [];

const SECTIONS: Readonly<Record<string, (machine: Machine) => string[]>> = {
  D: ({ runtime }) => runtime.showDevices(),
  I: (machine) =>
    specialVariableNames().map((name) => assignmentText(machine, `$${name}`, findSpecialVariable(name)!.get(machine))),
  L: ({ locks }) => locks.show(),
  R: stackLines,
  S: stackLines,
  V: (machine) => localLines(machine),
  // There are no autorelinks, breakpoints, external calls or database statistics to show.
  A: nothing,
  B: nothing,
  C: nothing,
  G: nothing,
  T: nothing,
};

function stackLines({ stack }: Machine): string[] {
  const describe = ({ code, place, handler, kind }: Frame): string[] => {
    if (kind === 'ZINTR' && code) return [`        Indirection    ($ZINTERRUPT) `];
    return [`${code ? '        Indirection' : place}${handler === undefined ? '' : '    ($ZTRAP)'}`];
  };
  return stack.top.chain().flatMap(describe);
}

export function report(machine: Machine, codes: string): [code: string, lines: string[]][] {
  return [...new Set(codes.toUpperCase().replace('*', 'IVBDLR'))].map((code) => {
    const section = SECTIONS[code];
    if (!section) throw new MError('ZSHOWBADFUNC');
    return [code, section(machine)];
  });
}

export function showStack({ machine }: Source): Action {
  return () => writeLines(machine, stackLines(machine));
}

export function show(source: Source): Action {
  const { machine } = source;
  const codes = expression(source);
  const destination = source.skip(':') ? reference(source) : undefined;
  return () => {
    const sections = report(machine, text(codes()) || 'S');
    const place = destination?.place();
    for (const [code, lines] of sections) {
      if (!place) {
        writeLines(machine, lines);
        continue;
      }
      place.at([...place.keys, code]).kill();
      // The counts that head the locks go under 0.
      lines.forEach((line, index) => place.at([...place.keys, code, code === 'L' ? index : index + 1]).set(line));
    }
  };
}
