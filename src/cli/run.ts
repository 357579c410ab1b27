// zsocket run, exec and compile

import { existsSync, readFileSync } from 'node:fs';
import { basename, dirname, resolve } from 'node:path';
import { decodeUtf8, encodeUtf8 } from '../common/text.js';
import { givenSearchPath, runCode, runEntry, syntaxErrors, type MachineOptions } from '../interpreter/host.js';
import { print, UsageError, visible } from './output.js';
import { logOperation } from './trace.js';

export interface RunFlags {
  readonly trace: boolean;
}

function machineOptions(invocation: string, words: readonly string[], { trace }: RunFlags): MachineOptions {
  return {
    invocation: encodeUtf8(invocation),
    commandLine: encodeUtf8(words.join(' ')),
    trace: trace ? logOperation : undefined,
  };
}

export function run([what, ...words]: readonly string[], flags: RunFlags): number {
  if (what === undefined) throw new UsageError('run needs a routine: NAME, LABEL^NAME or FILE.m');
  const options = machineOptions(['-run', what, ...words].join(' '), words, flags);
  if (what.endsWith('.M')) throw new Error(`a routine's file must end in a lower-case .m: rename ${what}`);
  if (!what.endsWith('.m')) return runEntry(encodeUtf8(what), undefined, options);
  if (!existsSync(what)) throw new Error(`there is no file ${what}`);
  const file = encodeUtf8(resolve(what));
  // A search path cannot name a folder that has a space in it, but a variable in it can.
  process.env.ZSOCKET_FOLDER = dirname(resolve(what));
  const folder = /[\s()$]/.test(file) ? '$ZSOCKET_FOLDER' : dirname(file);
  return runEntry('', file, { ...options, searchPath: `${givenSearchPath() ?? ''} ${folder} .`.trim() });
}

export function exec([code, ...words]: readonly string[], flags: RunFlags): number {
  if (code === undefined) throw new UsageError("exec needs M code, as in: zsocket exec 'write 1+1,!'");
  return runCode(encodeUtf8(code), machineOptions('-direct', words, flags));
}

/** Reports what would be an error if its line ran. Returns 1 if there is any. */
export function compile(files: readonly string[]): number {
  if (files.length === 0) throw new UsageError('compile needs at least one FILE.m');
  let count = 0;
  for (const file of files) {
    for (const { line, text, error } of syntaxErrors(basename(file, '.m'), readFileSync(file, 'latin1'))) {
      print(`${visible(`${file}:${line}: ${error.message}`)}\n  ${visible(decodeUtf8(text))}`);
      count++;
    }
  }
  return count > 0 ? 1 : 0;
}
