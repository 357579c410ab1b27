import { MError } from '../../index.js';
import { processVariables } from '../system/variables.js';

/** For a failure that is reported as text, and not thrown. */
export const reasonOf = (error: Error): string =>
  (error instanceof MError ? error.wordedIn(processVariables().wording) : error).message;
