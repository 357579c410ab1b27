// $ETRAP and $ZTRAP: which of the two is in force, how NEW and SET stack them, and what their text means.

import { MError } from '../../index.js';
import type { Machine } from './machine.js';

export type HandlerName = 'etrap' | 'ztrap';

interface InForce {
  readonly etrap: string;
  readonly ztrap: string;
  /** The level that set $ZTRAP. */
  readonly depth: number;
  /** After NEW $ZTRAP or SET $ZTRAP="", an error passes the $ZTRAPs of earlier levels by. */
  readonly isZtrapOff: boolean;
}

const NONE: InForce = { etrap: '', ztrap: '', depth: 0, isZtrapOff: false };

export class Handlers {
  inForce: InForce;
  readonly #machine: Machine;
  readonly #form: RegExpExecArray | null;
  readonly #stacksZtrap: boolean;

  constructor(machine: Machine) {
    this.#machine = machine;
    const { env } = machine;
    this.#form = /^(pop)?(entryref|adaptive)$/.exec(env.text('ztrap_form')?.toLowerCase() ?? '');
    this.#stacksZtrap = env.isOn('ztrap_new');
    const etrap = env.text('etrap') ?? '';
    this.inForce = { ...NONE, etrap, ztrap: etrap === '' ? 'B' : '' };
  }

  set(name: HandlerName, text: string): void {
    const { compiler, stack } = this.#machine;
    if (name === 'etrap') {
      compiler.commands(text);
      this.inForce = { ...NONE, etrap: text };
      return;
    }
    this.check(text);
    if (this.#stacksZtrap || (text !== '' && this.inForce.etrap !== '')) this.#stack();
    this.inForce = { etrap: '', ztrap: text, depth: stack.top.depth, isZtrapOff: text === '' };
  }

  renew(name: HandlerName): void {
    this.#stack();
    this.inForce = name === 'etrap' ? { ...NONE, etrap: this.inForce.etrap } : { ...NONE, isZtrapOff: true };
  }

  /** A $ZTRAP that has failed is not tried again. */
  dropZtrap(): void {
    this.inForce = { ...this.inForce, ztrap: '' };
  }

  /** Throws the syntax error in a $ZTRAP or an EXCEPTION. */
  check(text: string): void {
    this.#machine.compiler.commands(this.codeOf(text, 'EXCEPTION'));
  }

  /** Under gtm_ztrap_form the text may be a line to go to. */
  codeOf(text: string, kind: 'ZTRAP' | 'EXCEPTION'): string {
    if (!this.#form || text === '' || text === 'B') return text;
    const [, pops, form] = this.#form;
    if (form === 'adaptive' && this.#isCode(text)) return text;
    return pops && kind === 'ZTRAP' ? `zgoto ${this.inForce.depth + 1}:${text}` : `goto ${text}`;
  }

  #isCode(text: string): boolean {
    try {
      this.#machine.compiler.commands(text);
      return true;
    } catch (error) {
      if (error instanceof MError) return false;
      throw error;
    }
  }

  #stack(): void {
    const { inForce } = this;
    this.#machine.stack.top.onExit(() => (this.inForce = inForce));
  }
}
