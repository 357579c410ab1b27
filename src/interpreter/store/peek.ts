// %PEEKBYNAME: those fields of GT.M's memory that have a true answer for this store.

import { MAX_STRING_LENGTH, toBuffer } from '../../common/text.js';
import { MError } from '../../index.js';
import { unsupported } from '../values/unsupported.js';
import type { Value } from '../values/value.js';
import { MAX_KEY_LENGTH } from './keys.js';
import type { Location } from './location.js';

const REGION = 'DEFAULT';
const none = (): number => 0;
/** GT.M's keys end with one more NUL. */
const keySize = (): number => MAX_KEY_LENGTH + 1;

const FIELDS: Readonly<Record<string, (location: Location) => Value>> = {
  'node_local.ref_cnt': ({ region }) => region.attached,
  'sgmnt_data.max_key_size': keySize,
  'sgmnt_data.max_rec_size': () => MAX_STRING_LENGTH,
  'sgmnt_data.null_subs': none,
  'sgmnt_data.def_coll': none,
  'sgmnt_data.freeze': ({ database }) => Number(database.admission.isFrozen),
  'sgmnt_data.is_encrypted': none,
  'sgmnt_data.jnl_state': none,
  'sgmnt_data.repl_state': none,
  'gd_region.max_key_size': keySize,
  'gd_region.max_rec_size': () => MAX_STRING_LENGTH,
  'gd_region.null_subs': none,
  'gd_region.rname': () => REGION.padEnd(32, '\0'),
  'gd_region.rname_len': () => REGION.length,
};

export function peekField(location: Location, field: string, region: string, format: string): Value {
  if (!Object.hasOwn(FIELDS, field)) throw unsupported(`the field ${field} of %PEEKBYNAME`);
  if (region.toUpperCase() !== REGION) throw new MError('BADZPEEKARG', 'mnemonic argument (region name)');
  const value = formatted(FIELDS[field]!(location), format.toUpperCase());
  if (value === undefined) throw unsupported(`the format ${format} for the field ${field} of %PEEKBYNAME`);
  return value;
}

function formatted(value: Value, format: string): Value | undefined {
  if (format === '') return value;
  const bytes = typeof value === 'number' ? Buffer.from(Int32Array.of(value).buffer) : toBuffer(value);
  if (format === 'C') return bytes.toString('latin1');
  if (format === 'S') return bytes.toString('latin1').split('\0')[0];
  if (format === 'Z') return bytes.toString('hex').toUpperCase();
  if (typeof value !== 'number') return undefined;
  if (format === 'X') return `0x${bytes.reverse().toString('hex').toUpperCase()}`;
  return format === 'I' || format === 'U' ? value : undefined;
}
