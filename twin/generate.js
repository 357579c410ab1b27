// Makes the program of a family and a seed, and writes it as an M routine.

import { createHash } from 'node:crypto';
import { FAMILIES } from './families.js';
import { choicesOf } from './grammar.js';

/** Each step is its number, a space and its code. Further lines follow in the same form, with or without a label. */
export function generate(family, seed, dialect) {
  const { start, step, look, needed = 0, depth: deepest = 6 } = FAMILIES[family];
  const env = { ...FAMILIES[family].env, ...(dialect && { ZSOCKET_DIALECT: dialect }) };
  let draws = 0;
  const draw = () => createHash('sha256').update(`${family} ${seed} ${draws++}`).digest().readUInt32LE();
  const pick = (list) => list[draw() % list.length];
  const expand = (text, depth) =>
    text.replace(/\{(\w+)(\+?)\}/g, (_, name, several) => {
      const choices = choicesOf(name, dialect !== undefined);
      const one = () => expand(depth > deepest ? choices[0] : pick(choices), depth + 1);
      return Array.from({ length: several ? pick([1, 1, 2, 2, 3]) : 1 }, one).join(':');
    });
  const finish = (code, number) => `${number} ${code}`.replaceAll('{#}', number).replaceAll('\\n', '\n');
  const length = pick([8, 10, 12, 14, 16, 18, 20]);
  const steps = Array.from({ length }, (_, i) => finish(expand(start[i] ?? step, 0).replaceAll('{}', ''), i + 1));
  return { family, seed, env, needed, steps, look: pick(look) + (steps.join().includes(':TCP') ? 'T' : '') };
}

export function sourceOf({ family, seed, env, steps, look }) {
  const dialect = env.ZSOCKET_DIALECT ? ` --dialect ${env.ZSOCKET_DIALECT}` : '';
  const title = `program\t; twin${dialect} --family ${family} --seed ${seed} --count 1\n`;
  const settings = Object.entries(env).map(([name, value]) => `\t; env: ${name}=${value}\n`);
  const body = steps.map((step) => `${step.replace(/^(\w*(\(.*?\))?) /gm, '$1\t')}\n\tquit\n`);
  return [title, ...settings, `\tdo run^twin($text(+0),"${look}") quit\n`, ...body].join('');
}
