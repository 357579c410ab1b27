import { initTlsFolder, type Pki } from '../index.js';
import { temporaryFolder } from './folder.js';

export interface TemporaryPki extends Pki, Disposable {
  /** Removes the files. */
  dispose(): void;
}

/** What `zsocket tls init` makes, in a temporary folder. Give its `env` to a Runtime. */
export function temporaryPki(): TemporaryPki {
  const [folder, dispose] = temporaryFolder();
  return { ...initTlsFolder(folder), dispose, [Symbol.dispose]: dispose };
}
