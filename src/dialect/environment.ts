// The one reader of the environment variables that GT.M and YottaDB share.

import type { Environment } from '../common/environment.js';
import { GTM_WORDING, type Wording } from '../errors.js';
import type { Dialect } from './dialect.js';

/** YottaDB spells each variable `ydb_` and its name, and GT.M spells it `gtm_` and its name, but for these. */
const WITHOUT_UNDERSCORE = /^(?:compile|crypt_config|gbldir|routines|tls_passwd_.*)$/s;

/** The variables that have no `gtm` spelling. */
const YOTTADB_ONLY = ['dollartest', 'msgprefix', 'treat_sigusr2_like_sigusr1'];

/** It takes names without their prefix, such as "chset", "routines" or "tls_passwd_server". */
export class EnvironmentVariables {
  readonly #read: (variable: string) => string | undefined;

  constructor(
    readonly dialect: Dialect,
    source: Environment | ((variable: string) => string | undefined),
  ) {
    this.#read = typeof source === 'function' ? source : (variable) => source[variable];
  }

  /** The one that wins comes first. */
  spellings(name: string): string[] {
    const ydb = this.dialect.readsYdbVariables ? [`ydb_${name}`] : [];
    return YOTTADB_ONLY.includes(name) ? ydb : [...ydb, `${WITHOUT_UNDERSCORE.test(name) ? 'gtm' : 'gtm_'}${name}`];
  }

  /** An empty spelling gives way to one that has a value. */
  text(name: string): string | undefined {
    let found;
    for (const variable of this.spellings(name)) if ((found = this.#read(variable) ?? found)) break;
    return found;
  }

  /** A variable is on if it is a number above 0, or any start of TRUE or YES. `fallback` is for one that is not set. */
  isOn(name: string, fallback = false): boolean {
    const value = this.text(name);
    return value ? /^(?:0*[1-9]|(?:T|TR|TRU|TRUE|Y|YE|YES)$)/i.test(value) : fallback;
  }

  get isUtf8Mode(): boolean {
    return this.text('chset')?.toUpperCase() === 'UTF-8';
  }

  get wording(): Wording {
    const { messagePrefix, readsMessagePrefix, renamedErrors, rewordedErrors } = this.dialect;
    const prefix = (readsMessagePrefix && this.text('msgprefix')) || messagePrefix;
    const isPlain = prefix === GTM_WORDING.prefix && Object.keys({ ...renamedErrors, ...rewordedErrors }).length === 0;
    return isPlain ? GTM_WORDING : { prefix, renamed: renamedErrors, reworded: rewordedErrors };
  }
}
