// The gtm_ variables of the environment that set a process up as VIEW would. Others are read where they are used.

import { unsupported } from '../values/unsupported.js';
import { integer } from '../values/value.js';
import type { Machine } from './machine.js';
import { setView } from './views.js';

type Row = (machine: Machine, value: string, isOn: boolean) => void;

const byNumber =
  (...keywords: string[]): Row =>
  (machine, value) => {
    const keyword = keywords[integer(value)];
    if (keyword) setView(machine, keyword);
  };

const asArgument =
  (keyword: string): Row =>
  (machine, value) =>
    setView(machine, keyword, value);

const either =
  (on: string, off: string): Row =>
  (machine, _, isOn) =>
    setView(machine, isOn ? on : off);

function refuse(what: string): never {
  throw unsupported(what);
}

function keepOrder(machine: Machine, value: string): void {
  machine.readsInOrder = [1, 2].includes(integer(value));
  if (machine.readsInOrder && machine.booleanMode === 0) setView(machine, 'FULL_BOOLEAN');
}

const VARIABLES: Readonly<Record<string, Row>> = {
  badchar: (machine, _, isOn) => setView(machine, isOn || !machine.utf8 ? 'BADCHAR' : 'NOBADCHAR'),
  boolean: byNumber('', 'FULL_BOOLEAN', 'FULL_BOOLWARN'),
  dollartest: (machine, _, isOn) => {
    if (machine.dialect.readsFirstTest) machine.runtime.test = isOn;
  },
  dmterm: either('DMTERM', 'NODMTERM'),
  link: asArgument('LINK'),
  local_collate: (_, value) => (integer(value) === 0 ? undefined : refuse('gtm_local_collate')),
  lvnullsubs: byNumber('NOLVNULLSUBS', 'LVNULLSUBS', 'NEVERLVNULLSUBS'),
  nontprestart_log_delta: asArgument('LOGNONTP'),
  noundef: either('NOUNDEF', 'UNDEF'),
  pattern_file: () => refuse('gtm_pattern_file'),
  side_effects: keepOrder,
  tprestart_log_delta: asArgument('LOGTPRESTART'),
  trace_gbl_name: (machine, value) => (value === '0' ? undefined : setView(machine, 'TRACE', 1, value)),
};

export function applyEnvironment(machine: Machine): void {
  for (const [name, row] of Object.entries(VARIABLES)) {
    const value = machine.env.text(name);
    if (value) row(machine, value, machine.env.isOn(name));
  }
}
