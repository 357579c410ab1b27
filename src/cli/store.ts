import { Location } from '../interpreter/store/location.js';
import { UsageError } from './output.js';

export const STORE_FLAGS = {
  db: { value: 'DIR', meaning: 'the folder of the globals and LOCKs (or set ZSOCKET_DB)', isGlobal: true },
};
export const REGION = { 'R[EGION]=NAME': 'DEFAULT, which is the only one' };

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

/** For a command that a mistyped folder must not turn into work on a new, empty store. */
export function withExistingStore(work: (location: Location) => number): Promise<number> {
  return withStore((location) => {
    if (!location.exists) throw new Error(`there is no store in ${process.env.ZSOCKET_DB ?? location.directory}`);
    return work(location);
  });
}

export function checkAlone({ region }: Location, command: string): void {
  const others = region.attached - 1;
  if (others === 0) return;
  const who = others === 1 ? 'another process has' : `${others} other processes have`;
  throw new Error(`mupip ${command} needs the store to itself, and ${who} it open`);
}
