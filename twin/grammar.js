// Reads the rules in grammar/. README.md describes their form.

import { readdirSync, readFileSync } from 'node:fs';

const FOLDER = new URL('grammar/', import.meta.url);

const EXACT = '{exact}';
const RULES = new Map();

/** The choices of a rule. Those that are marked as exact need a dialect. */
export const choicesOf = (name, isExact) =>
  RULES.get(name)
    .filter((choice) => isExact || !choice.startsWith(EXACT))
    .map((choice) => choice.replace(EXACT, ''));

for (const file of readdirSync(FOLDER)) {
  const own = new Set();
  for (const [, name, choices] of readFileSync(new URL(file, FOLDER), 'utf8').matchAll(/^(\w+) += (.*)$/gm)) {
    // More choices for another file's rule would change what that file's seeds mean.
    if (RULES.has(name) && !own.has(name)) throw new Error(`grammar/${file}: another file has the rule "${name}"`);
    own.add(name);
    RULES.set(name, [...(RULES.get(name) ?? []), ...choices.split(' ; ')]);
  }
}
