// The messages of mumps, MUPIP and LKE, in the words of the dialect.

import { encodeUtf8 } from '../common/text.js';
import { chooseDialect, type Dialect } from '../dialect/dialect.js';
import { EnvironmentVariables } from '../dialect/environment.js';
import { Hazards } from '../dialect/hazards.js';
import { MError, type ErrorCode } from '../errors.js';
import { hazardListener } from '../interpreter/host.js';
import { visible, warn } from './output.js';

export const commandDialect = (): Dialect => chooseDialect(undefined, process.env);

export const worded = (error: MError): MError =>
  error.wordedIn(new EnvironmentVariables(commandDialect(), process.env).wording);

export const message = (code: ErrorCode, ...values: (string | number)[]): string =>
  worded(new MError(code, ...values)).text;

/** Tells an M error, or a failure that has one as its cause, as the real program does. Returns the exit status if so. */
export function failExactly(failure: unknown): number | undefined {
  const error = [failure, (failure as Error | undefined)?.cause].find((each) => each instanceof MError);
  if (!error || !commandDialect().commandsFailExactly) return undefined;
  const hints = error.hint === undefined ? [] : [`\t\t(${error.hint})`];
  for (const line of [...worded(error).messages, ...hints]) warn(visible(line));
  return error.number & 0xff || 1;
}

/** For a command that runs no M, and so has one `place` for them all. Undefined while they are off. */
export function commandHazards(place: string): Hazards | undefined {
  const dialect = commandDialect();
  const listener = hazardListener(dialect, {
    place: () => encodeUtf8(place),
    isJob: () => false,
    ending: () => new Error('stopped at that hazard, since ZSOCKET_HAZARDS is error'),
  });
  return listener && new Hazards(dialect, listener);
}
