import { MError } from '../../index.js';

/** The error for a part of GT.M that the host leaves out. */
export function unsupported(what: string): MError {
  return new MError('UNIMPLOP').because(`zsocket does not support ${what}`);
}
