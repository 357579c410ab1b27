// ZLINK, ZCOMPILE and ZRUPDATE. There are no object files to make or to publish.

import { readFileSync, statSync } from 'node:fs';
import { dirname } from 'node:path';
import { toBuffer } from '../../../common/text.js';
import { MError } from '../../../index.js';
import type { Machine } from '../../machine/machine.js';
import { complain } from '../../machine/report.js';
import { syntaxFaults } from '../../syntax/syntax.js';
import { absolute, matchingPaths } from '../../system/paths.js';
import { onFile, systemError } from '../../system/system-error.js';
import { text, type Value } from '../../values/value.js';

/** Without a name, it links $ZSOURCE. */
export function link({ routines, settings }: Machine, given: Value): void {
  const file = text(given) || text(settings.get('ZSOURCE') ?? '');
  routines.link(file);
  settings.set('ZSOURCE', (file.includes('/') ? absolute(file) : file).replace(/\.[mo]$/, ''));
}

/** Reports the syntax errors of some files, and sets $ZCSTATUS. Of the qualifiers, only -NOWARNING has a meaning. */
export function checkSyntax({ settings }: Machine, argument: Value): void {
  const words = `${text(settings.get('ZCOMPILE') ?? '')} ${text(argument)}`.match(/\S+/g) ?? [];
  const isQuiet = words.some((word) => /^-now/i.test(word));
  const patterns = words.filter((word) => !word.startsWith('-')).map((word) => word.replace(/(\.m)?$/, '.m'));
  const missing = patterns.filter((pattern) => matchingPaths(pattern).length === 0);
  const faults = patterns.flatMap(matchingPaths).flatMap((path) => {
    const source = onFile(() => readFileSync(toBuffer(path), 'latin1'));
    return syntaxFaults(source).map((fault) => ({ path, ...fault }));
  });
  complain([
    ...missing.map((pattern) => new MError('FILENOTFND', pattern).text),
    ...(isQuiet ? [] : faults.map(({ path, line, at, error }) => `${path}:${line}:${at + 1}: ${error.message}`)),
  ]);
  settings.set('ZCSTATUS', missing.length > 0 ? -new MError('ERRORSUMMARY').number : (faults[0]?.error.number ?? 1));
}

export function publish(_: Machine, files: Value): void {
  try {
    statSync(toBuffer(dirname(absolute(text(files)))));
  } catch (error) {
    throw new MError('FILEPARSE', text(files)).because(systemError(error));
  }
}
