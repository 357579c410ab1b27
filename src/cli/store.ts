import { MError } from '../errors.js';
import { Store } from '../interpreter/admin.js';
import { worded } from './messages.js';
import { UsageError } from './output.js';

export const STORE_FLAGS = {
  db: { value: 'DIR', meaning: 'the folder of the globals and LOCKs (or set ZSOCKET_DB)', isGlobal: true },
};
export const REGION = { 'R[EGION]=NAME': 'DEFAULT, which is the only one' };

/** Works on the lasting store, or on the temporary one of the run that started this command. */
export async function withStore(work: (store: Store) => number | Promise<number>): Promise<number> {
  const store = new Store();
  if (!store.isKnown) throw new UsageError('name the store with --db DIR or ZSOCKET_DB');
  try {
    return await work(store);
  } catch (error) {
    throw error instanceof MError ? worded(error) : error;
  } finally {
    store.close();
  }
}

/** For a command that a mistyped folder must not turn into work on a new, empty store. */
export function withExistingStore(work: (store: Store) => number): Promise<number> {
  return withStore((store) => {
    if (!store.exists) throw new Error(`there is no store in ${store.folder}`);
    return work(store);
  });
}
