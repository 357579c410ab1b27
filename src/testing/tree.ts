/**
 * Part of a global, by subscript. A node with nothing below it is its value. Any other has its value, if it has one,
 * under "", which is never a subscript.
 */
export interface GlobalTree {
  [subscript: string]: string | GlobalTree;
}

/** Reads the results of tree^%zsocket. */
export function readTree(results: readonly string[]): GlobalTree {
  const path: GlobalTree[] = [];
  for (let at = 0; at < results.length; at += 4) {
    const [depth, subscript, data, value] = results.slice(at, at + 4) as [string, string, string, string];
    const [parent, node] = [path[Number(depth) - 1], data.endsWith('1') ? { '': value } : {}] as const;
    path[Number(depth)] = node as GlobalTree;
    // An assignment would take the subscript "__proto__" for the prototype.
    const property = { value: data === '1' ? value : node, enumerable: true, writable: true, configurable: true };
    if (parent) Object.defineProperty(parent, subscript, property);
  }
  return path[0]!;
}
