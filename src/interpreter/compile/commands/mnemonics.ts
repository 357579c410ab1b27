// WRITE /WAIT and the other control mnemonics. The runtime serves them, and a local's node is its variable.

import type { Action } from '../../machine/code.js';
import type * as Tree from '../../syntax/tree.js';
import { actualList } from '../calls.js';
import type { Context } from '../context.js';
import { locate } from '../references.js';

export function controlMnemonic(context: Context, node: Tree.Mnemonic): Action {
  const { runtime, dialect, hazards } = context.machine;
  const { name } = node;
  const actuals = actualList(context, node.actuals);
  const target = dialect.takesAnyResultArgument ? resultArgument(node) : undefined;
  if (!target || target.kind === 'byReference') return () => void runtime.control(name, actuals());
  // GT.M stores a result wherever its argument lies: in a subscripted local, a passing value, or even a constant.
  const place = target.kind === 'local' ? locate(context, target) : undefined;
  return () => {
    const result = runtime.control(name, actuals());
    if (result === undefined) return;
    if (target.kind === 'literal') hazards?.report('result-in-constant');
    place?.().set(result);
  };
}

function resultArgument({ name, actuals }: Tree.Mnemonic): Tree.Actual {
  const spelling = name.toUpperCase();
  return 'ACCEPT'.startsWith(spelling) ? actuals[0] : 'BLOCK'.startsWith(spelling) ? actuals[1] : undefined;
}
