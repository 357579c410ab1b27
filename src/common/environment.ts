export type Environment = Readonly<Record<string, string | undefined>>;

/** A GT.M environment variable, under YottaDB's spelling or else GT.M's. */
export function setting(environment: Environment, name: string): string | undefined {
  return environment[`ydb_${name}`] ?? environment[`gtm_${name}`];
}

export const isUtf8Mode = (environment: Environment = process.env): boolean =>
  setting(environment, 'chset')?.toUpperCase() === 'UTF-8';
