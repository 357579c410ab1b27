import { encodeUtf8 } from './text.js';

export type Environment = Readonly<Record<string, string | undefined>>;

/** A GT.M environment variable, under YottaDB's spelling or else GT.M's. */
export function setting(environment: Environment, name: string): string | undefined {
  return environment[`ydb_${name}`] ?? environment[`gtm_${name}`];
}

export const isUtf8Mode = (environment: Environment = process.env): boolean =>
  setting(environment, 'chset')?.toUpperCase() === 'UTF-8';

/** Replaces each $NAME in a path that names a variable, as GT.M does. */
export function expandVariables(path: string, environment: Environment): string {
  return path.replace(/\$(\w+)/g, (reference, name: string) => {
    const value = environment[name];
    return typeof value === 'string' ? encodeUtf8(value) : reference;
  });
}
