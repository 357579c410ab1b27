// The environment of a test's M processes. Most settings have two spellings, as gtm_chset and ydb_chset, and hosts
// differ in which they read and prefer. Here the later layer wins, however each is spelt.

import { defaultDialect } from '../dialect/dialect.js';
import { EnvironmentVariables } from '../dialect/environment.js';
import type { Environment } from '../index.js';
import { wrongType } from '../runtime/arguments.js';

/** They lead to routines and data. */
const OWN_VARIABLES = /^(?:(?:gtm|ydb)_?(?:dist|routines|gbldir)|ZSOCKET_(?:TEMPORARY_)?DB)$/;
/** The settings that describe the machine, and not the program. */
const OF_THE_MACHINE = /^(?:icu_version|tmp|log|linktmpdir|xc(?:_.*)?)$/;

/** What both spellings of a setting have in common. Undefined for any other variable. */
function settingOf(variable: string): string | undefined {
  return /^(?:gtm_?|ydb_)(.+)$/s.exec(variable.replace(/^GTM(XC|CI)/, (name) => name.toLowerCase()))?.[1];
}

function gtmSpelling(setting: string): string | undefined {
  if (/^(?:xc|ci)(?:_|$)/.test(setting)) return `GTM${setting.slice(0, 2).toUpperCase()}${setting.slice(2)}`;
  return new EnvironmentVariables(defaultDialect(), {}).spellings(setting)[1];
}

/** The test's own environment, without what would make M run otherwise in one user's shell than in another's. */
export function inheritedEnvironment(): Environment {
  const isWanted = (name: string): boolean =>
    OF_THE_MACHINE.test(settingOf(name) ?? 'tmp') && !OWN_VARIABLES.test(name);
  return forEveryHost(Object.fromEntries(Object.entries(process.env).filter(([name]) => isWanted(name))));
}

/** Checks the `env` that a test gives a sandbox. */
export function givenEnvironment(env: Environment = {}): Environment {
  if (typeof env !== 'object' || (env as unknown) === null) throw wrongType('env', 'an object', env);
  const taken = Object.keys(env).find((name) => OWN_VARIABLES.test(name));
  if (taken)
    throw new TypeError(`env cannot set ${taken}: a sandbox has its own database, \`routines\` and \`gtmDist\``);
  return forEveryHost(env);
}

/** Adds the spelling that GT.M reads. */
function forEveryHost(env: Environment): Environment {
  const twins = Object.entries(env).flatMap(([name, value]) => {
    const twin = name.startsWith('ydb_') && gtmSpelling(name.slice('ydb_'.length));
    return twin ? [[twin, value] as const] : [];
  });
  return { ...Object.fromEntries(twins), ...env };
}

export function layered(...layers: readonly Environment[]): Environment {
  return layers.reduce((below, above) => {
    const replaced = new Set(Object.keys(above).flatMap((name) => settingOf(name) ?? []));
    const kept = Object.entries(below).filter(([name]) => !replaced.has(settingOf(name) ?? ''));
    return { ...Object.fromEntries(kept), ...above };
  });
}
