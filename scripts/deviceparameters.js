// The reference of deviceparameters. Spellings come from their table, and meanings from the hover text of their types.
import { readFileSync } from 'node:fs';
import { OBSOLETE, PARAMETERS } from '../dist/devices/parameters.js';

const COMMANDS = { O: 'OPEN', U: 'USE', C: 'CLOSE' };

/** An object gives these as `false`, so they have no hover text of their own. */
const NEGATIONS = {
  NODELIMITER: 'Removes all delimiters.',
  NODESTROY: 'Keeps WIDTH, WRAP and the like for the next OPEN, as a SOCKET device does by default.',
  NOFILTER: 'Turns both kinds of FILTER off.',
  NOHUPENABLE: 'Makes a process with a socket $PRINCIPAL ignore SIGHUP.',
  NOWRAP: 'Sends output as it is written, whatever WIDTH is.',
  ZNODELAY: 'Sends small writes at once (TCP_NODELAY).',
  ZNOFF: 'Makes WRITE # send nothing.',
};

const lowered = (text) => text.charAt(0).toLowerCase() + text.slice(1);

function hoverTexts() {
  const source = readFileSync(new URL('../src/runtime/types.ts', import.meta.url), 'utf8');
  const texts = new Map();
  for (const [, kind, body] of source.matchAll(/interface (Socket|Open|Use|Close)Parameters .*\n([^]*?)^}/gm)) {
    for (const [, text, key] of body.matchAll(/^(?: {2}\/\*\* (.*) \*\/\n)? {2}readonly (\w+)\?/gm)) {
      if (text === undefined) throw new Error(`The deviceparameter ${key} has no hover text`);
      const name = key.toUpperCase();
      texts.set(name, texts.has(name) ? `${texts.get(name)} On ${kind.toUpperCase()}: ${lowered(text)}` : text);
    }
  }
  return texts;
}

const texts = hoverTexts();

function meaningOf(name) {
  return texts.get(name) ?? NEGATIONS[name];
}

function cellsOf(name, [spellings, initials, value = ''] = PARAMETERS[name]) {
  const others = spellings.split(' ').filter((spelling) => spelling !== name);
  const commands = [...initials].map((initial) => COMMANDS[initial]);
  return [name, others.map((spelling) => `\`${spelling}\``).join(' '), commands.join(', '), value];
}

const HEADING = ['name', 'also spelt', 'commands', 'value'];
const names = Object.keys(PARAMETERS).sort();

export const DEVICEPARAMETERS = [
  '## For sockets',
  [[...HEADING, 'meaning'], ...names.filter(meaningOf).map((name) => [...cellsOf(name), meaningOf(name)])],
  '## For files, pipes and terminals',
  "As in GT.M, a SOCKET device accepts these and ignores them. [A host's own devices](embedding.md) get them, and [zsocket's host](host.md#deviceparameters) refuses or ignores a few.",
  [HEADING, ...names.filter((name) => !meaningOf(name)).map((name) => cellsOf(name))],
  '## Obsolete',
  'These were for tapes, printers and mailboxes on other systems. GT.M on Linux takes them and does nothing, as does zsocket.',
  [['spelt', ...HEADING.slice(2)], ...OBSOLETE.map((row) => cellsOf('', row).slice(1))],
];
