// The uses of what the dialect or the host lacks that are good syntax, but that a literal gives away beforehand.

import { lacks } from '../../dialect/additions.js';
import type { Dialect } from '../../dialect/dialect.js';
import { MError, type ErrorCode } from '../../index.js';
import { isBase } from '../values/bases.js';
import { lacking, REFUSED_VIEW_KEYWORDS, unsupported } from '../values/unsupported.js';
import { text } from '../values/value.js';
import type { Checked } from './faults.js';
import type { Expression, ExpressionOf, Indirect, Parameter } from './tree.js';

const SOCKET_MNEMONICS = ['ACCEPT', 'LISTEN', 'PASS', 'TLS', 'WAIT'];

interface Use {
  readonly what: string;
  readonly has: (dialect: Dialect) => boolean;
  readonly error: readonly [code: ErrorCode, ...values: string[]];
}

/** The error that the node will raise, where another dialect would run it. */
export function lackedUse(node: Checked, dialect: Dialect): MError | undefined {
  const use = usesIn(node).find(({ has }) => !has(dialect));
  return use && lacking(new MError(...use.error), use.what, use.has);
}

/** The errors that the node will raise in every dialect, for parts of GT.M that the host leaves out. */
export function refusedUses(node: Checked): MError[] {
  if (node.kind === 'function' && node.name === 'VIEW')
    return refusedKeyword(node.values[0], (name) => `$VIEW("${name}")`);
  if (node.kind !== 'command') return [];
  if (node.name === 'VIEW')
    return node.arguments.flatMap((one) =>
      one.kind === 'plain' ? refusedKeyword(one.plain[0], (name) => `VIEW "${name}"`) : [],
    );
  if (node.name !== 'OPEN' && node.name !== 'USE') return [];
  return node.arguments.flatMap((one) => (one.kind === 'plain' && one.plain.parameters) || []).flatMap(refusedKey);
}

function refusedKeyword(keyword: Expression | undefined, describe: (name: string) => string): MError[] {
  const name = literalOf(keyword).toUpperCase();
  return REFUSED_VIEW_KEYWORDS.includes(name) ? [unsupported(describe(name))] : [];
}

function refusedKey(parameter: Parameter | Indirect): MError[] {
  if (parameter.kind === 'indirect' || literalOf(parameter.value) === '') return [];
  const name = parameter.name.toUpperCase();
  return /^[IO]?KEY$/.test(name) ? [unsupported(`encryption, which ${name} asks for`)] : [];
}

function usesIn(node: Checked): Use[] {
  if (node.kind === 'function') return usesOfFunction(node);
  if (node.kind === 'mnemonic') return shortenedMnemonic(node.name);
  if (node.kind !== 'command' || node.name !== 'VIEW') return [];
  return node.arguments.flatMap((one) => (one.kind === 'plain' ? viewKeyword(literalOf(one.plain[0])) : []));
}

/** "" for anything else. */
function literalOf(node: Expression | undefined): string {
  if (node?.kind === 'minus') return `-${literalOf(node.operand)}`;
  return node?.kind === 'literal' ? text(node.value) : '';
}

function usesOfFunction({ name, values }: ExpressionOf<'function'>): Use[] {
  const [first = '', second = '', , , fifth = ''] = values.map(literalOf);
  if (name === 'VIEW') return [viewKeyword(first)];
  if (name === 'ZCONVERT' && values.length === 3 && isBase(second))
    return [
      { what: '$ZCONVERT between "DEC" and "HEX"', has: (one) => one.convertsBases, error: ['BADCHSET', second] },
    ];
  if (name === 'FNUMBER' && second.includes('.'))
    return [{ what: 'the code "."', has: (one) => one.groupsWithDots, error: ['FNUMARG', second, '.'] }];
  if (name === 'ZSEARCH' && second === '-1')
    return [{ what: 'the stream -1', has: (one) => one.searchesWithoutStream, error: ['ZSRCHSTRMCT'] }];
  if (name === 'ZPARSE' && fifth.toUpperCase() === 'SYMLINK')
    return [{ what: fifth, has: (one) => one.parsesLinks, error: ['ZPARSETYPE', fifth] }];
  if (name === 'ZGETJPI' && second.toUpperCase() === 'CMDLINE')
    return [{ what: second, has: (one) => one.tellsCommandLines, error: ['BADJPIPARAM', second] }];
  return [];
}

function viewKeyword(keyword: string): Use {
  const has = (one: Dialect): boolean => !lacks(one, 'addedViewKeywords', keyword.toUpperCase());
  return { what: `"${keyword}"`, has, error: ['VIEWNOTFOUND', keyword] };
}

function shortenedMnemonic(name: string): Use[] {
  const isShort = SOCKET_MNEMONICS.some((whole) => whole.length > name.length && whole.startsWith(name.toUpperCase()));
  return isShort ? [{ what: `/${name}`, has: (one) => one.shortensSocketMnemonics, error: ['INVCTLMNE'] }] : [];
}
