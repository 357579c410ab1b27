import { setting, type Environment } from './environment.js';

/** Whether a GT.M environment variable is on: a number above 0, or any start of TRUE or YES. */
export function isSwitchedOn(environment: Environment, name: string): boolean {
  return /^(?:0*[1-9]|(?:T|TR|TRU|TRUE|Y|YE|YES)$)/i.test(setting(environment, name) ?? '');
}
