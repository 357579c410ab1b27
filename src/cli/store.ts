import { Location } from '../interpreter/database/location.js';
import { UsageError } from './output.js';

/** Works on the lasting store, or on the temporary one of the run that started this command. */
export async function withStore(work: (location: Location) => number | Promise<number>): Promise<number> {
  const location = new Location();
  if (!location.isKnown) throw new UsageError('name the store with --db DIR or ZSOCKET_DB');
  try {
    return await work(location);
  } finally {
    location.leave();
  }
}
