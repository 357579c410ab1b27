/** A path as one word for the shell. */
export const shellWord = (path: string): string =>
  /^[\w./+][-\w./+]*$/.test(path) ? path : `'${path.replace(/^-/, './-').replaceAll("'", "'\\''")}'`;
