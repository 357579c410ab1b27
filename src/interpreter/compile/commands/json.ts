// ZYENCODE and ZYDECODE. The JSON lies in chunks under the subscripts 1, 2 and so on of a node that holds their count.

import { MAX_STRING_LENGTH } from '../../../common/text.js';
import { zwrite } from '../../../common/zwrite.js';
import { MError } from '../../../index.js';
import type { Machine } from '../../machine/machine.js';
import type { Loss, OnLoss } from '../../values/json-numbers.js';
import { decodeJson, encodeJson, type Nodes } from '../../values/json.js';
import { MAX_SUBSCRIPTS, type Place } from '../../values/place.js';
import { chunksOf } from '../../values/unicode.js';
import { text, toKey } from '../../values/value.js';

export function encode(machine: Machine, to: Place, from: Place): void {
  if (from.data() === 0) throw new MError('ZYENCODESRCUNDEF', machine.nameOf(from));
  if (to.keys.length === MAX_SUBSCRIPTS) throw new MError('ZYENCODEINCOMPL').because(new MError('MAXNRSUBSCRIPTS'));
  const json = reportingLosses(machine, (onLoss) => encodeJson(nodesBelow(from), onLoss));
  const chunks = chunksOf(json, MAX_STRING_LENGTH, true);
  chunks.forEach((chunk, index) => to.at([...to.keys, index + 1]).set(chunk));
  to.set(chunks.length);
}

export function decode(machine: Machine, to: Place, from: Place): void {
  const valueOf = (place: Place): string => text(place.get() ?? machine.undefinedValue(place));
  const given = valueOf(from);
  const count = toKey(given);
  if (typeof count !== 'number' || count < 1)
    throw new MError('ZYDECODEWRONGCNT', machine.nameOf(from), zwrite(given.slice(0, 60), machine.utf8));
  let json = '';
  for (let index = 1; index <= count; index++) json += valueOf(from.at([...from.keys, index]));
  const nodes = reportingLosses(machine, (onLoss) => decodeJson(json, MAX_SUBSCRIPTS - to.keys.length, onLoss));
  for (const [keys, value] of nodes) to.at([...to.keys, ...keys]).set(value);
}

function* nodesBelow(top: Place): Nodes {
  for (const [keys, value] of top.walk()) yield [keys.slice(top.keys.length), value];
}

/** A conversion that fails has lost nothing. */
function reportingLosses<Result>({ hazards }: Machine, convert: (onLoss: OnLoss) => Result): Result {
  const losses = new Set<Loss>();
  const result = convert((loss) => losses.add(loss));
  for (const loss of losses) hazards?.report(loss);
  return result;
}
