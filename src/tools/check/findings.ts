// What the checker has found so far.

import { decodeUtf8 } from '../../common/text.js';
import type { DialectName } from '../../dialect/columns.js';
import { locate, type Position } from '../../tls/config-file.js';
import { RULES, type Rule, type Severity } from './rules.js';

export interface Finding {
  readonly severity: Severity;
  readonly rule: Rule;
  readonly file: string;
  readonly line: number;
  readonly column: number;
  readonly message: string;
  readonly hint: string;
  /** The text of that line. */
  readonly source: string;
  /** For `unknown-key`, the right name, if there is only one. The wrong one starts at `line` and `column`. */
  readonly replacement?: string;
  /** If several dialects were named, those for which it holds. */
  readonly dialects?: readonly DialectName[];
}

/** A setting, a tlsid, or the tls group. */
export interface Place {
  readonly position: Position;
}

type Details = Pick<Partial<Finding>, 'severity' | 'replacement'>;

const MAX_FINDINGS_PER_RULE = 100;
const OF_VALUES: readonly Rule[] = ['bad-word', 'bad-cipher-list', 'mode-without-peer'];

export function finding(rule: Rule, position: Position, message: string, hint: string): Finding {
  const { line, column, source } = locate(position);
  return { severity: RULES[rule][0], rule, file: decodeUtf8(position.file.path), line, column, message, hint, source };
}

export class Findings {
  all: Finding[] = [];
  /** The places that have an error. */
  readonly faulty = new Set<Place>();
  /** The settings whose values the runtime would refuse. */
  readonly refused = new Set<Place>();
  readonly #said = new Map<Rule, Set<string>>();

  /** `message` and `hint` are in bytes. A finding that several tlsids lead to is reported once. */
  readonly report = (rule: Rule, at: Place, message: string, hint: string, more?: Details): void => {
    if ((more?.severity ?? RULES[rule][0]) === 'error') {
      this.faulty.add(at);
      if (OF_VALUES.includes(rule)) this.refused.add(at);
    }
    const identity = [at.position.file.path, at.position.offset, message].join();
    const said = this.#said.get(rule) ?? new Set();
    if (said.has(identity) || said.size === MAX_FINDINGS_PER_RULE) return;
    this.#said.set(rule, said.add(identity));
    this.all.push({ ...finding(rule, at.position, decodeUtf8(message), decodeUtf8(hint)), ...more });
  };
}
