import type { Pki } from '../index.js';
import { checkString, wrongType } from '../runtime/arguments.js';
import { FLAWS, writePki, type PkiOptions } from '../tools/pki.js';
import { checkNames } from './checks.js';
import { temporaryFolder } from './folder.js';

export type { CertificateOptions, PkiOptions } from '../tools/pki.js';

export interface TemporaryPki extends Pki, Disposable {
  /** Removes the files. */
  dispose(): void;
}

/** What `zsocket tls init` makes, in a temporary folder, with the flaws asked for. Give its `env` to a Runtime. */
export function temporaryPki(options: PkiOptions = {}): TemporaryPki {
  checkPkiOptions(options);
  const [folder, dispose] = temporaryFolder();
  try {
    return { ...writePki(folder, options), dispose, [Symbol.dispose]: dispose };
  } catch (error) {
    dispose();
    throw error;
  }
}

function checkPkiOptions(options: PkiOptions): void {
  checkNames(options, ['server', 'client']);
  for (const [role, wanted = {}] of Object.entries(options)) {
    checkNames(wanted, ['flaw', 'password'], role);
    const { flaw, password } = wanted;
    if (password !== undefined) checkString(`${role}.password`, password);
    if (flaw !== undefined && !FLAWS.includes(flaw))
      throw wrongType(`${role}.flaw`, `one of ${FLAWS.join(', ')}`, flaw);
  }
}
