// The packages that zsocket depends on. Each is loaded when it is first needed, out of a bundler's sight.

import { createRequire } from 'node:module';

const PLATFORM = `${process.platform}-${process.arch}`;

interface Package {
  readonly purpose: string;
  /** The package that has its compiled part. */
  readonly binary?: string;
  /** What else may be the cause. */
  readonly remark?: string;
}

const PACKAGES: Record<'koffi' | 'lmdb', Package> = {
  koffi: { purpose: 'to reach sockets', binary: `@koromix/koffi-${PLATFORM}` },
  lmdb: {
    purpose: 'to keep globals',
    binary: `@lmdb/lmdb-${PLATFORM}`,
    remark: 'Its binary needs glibc 2.34 or later, and npm leaves it out where it cannot be installed.',
  },
};

/** `load` is for a caller that knows a quicker way than the package's own. */
export function loadPackage(
  name: keyof typeof PACKAGES,
  load = (require: NodeJS.Require): unknown => require(name),
): unknown {
  const require = createRequire(import.meta.url);
  try {
    return load(require);
  } catch (cause) {
    const { remark } = PACKAGES[name];
    throw new Error(explainFailure(require, name, cause as Error) + (remark ? ` ${remark}` : ''), { cause });
  }
}

function explainFailure(require: NodeJS.Require, name: keyof typeof PACKAGES, cause: Error): string {
  const { purpose, binary } = PACKAGES[name];
  const needs = (what: string): string => `zsocket needs the package ${what} ${purpose}`;
  const path = find(require, name);
  if (path === undefined) return `${needs(name)}, and it is not installed: run "npm install ${name}".`;
  if (binary !== undefined && find(createRequire(path), binary) === undefined) {
    return `${needs(binary)}, and it is not installed: run "npm install --include=optional" on this machine.`;
  }
  return `${needs(name)}, and it does not load: ${cause.message.split('\n', 1)[0]}`;
}

function find(require: NodeJS.Require, name: string): string | undefined {
  try {
    return require.resolve(name);
  } catch {
    return undefined;
  }
}
