// The code of XECUTE and indirection, kept for the next time.

import type { Form } from './context.js';

/** The cache starts afresh when its texts add up to this, counting a little extra for each. */
const CAPACITY = 500_000;
const OVERHEAD = 50;

export class CodeCache {
  readonly #forms = new Map<object, Map<string, unknown>>();
  #size = 0;

  get<Read, Code>(form: Form<Read, Code>, text: string): Code | undefined {
    return this.#forms.get(form)?.get(text) as Code | undefined;
  }

  keep<Read, Code>(form: Form<Read, Code>, text: string, code: Code): Code {
    if ((this.#size += text.length + OVERHEAD) > CAPACITY) {
      this.#forms.clear();
      this.#size = 0;
    }
    this.#forms.set(form, (this.#forms.get(form) ?? new Map<string, unknown>()).set(text, code));
    return code;
  }
}
