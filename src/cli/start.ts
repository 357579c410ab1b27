// The file that Node runs. It loads a bundle together with the bytecode that V8 made of it at build time, since
// compiling the bundle would take as long as starting Node does.

import { readFileSync } from 'node:fs';
import { Script } from 'node:vm';

type Bundle = (load: NodeJS.Require, filename: string) => void;

/** V8 checks that the bytecode is its own, and compiles the source if it is not. */
function bytecode(stem: string): Buffer | undefined {
  try {
    return readFileSync(`${stem}.${process.arch}-${process.versions.v8}.cache`);
  } catch {
    return undefined;
  }
}

// The process of a JOB needs only the M host.
const stem = `${__dirname}/bundles/${process.argv[2] === 'spare' ? 'spare' : 'main'}`;
const filename = `${stem}.js`;
const script = new Script(readFileSync(filename, 'utf8'), { filename, cachedData: bytecode(stem) });

// M programs raise errors freely, and nobody sees their stacks.
Error.stackTraceLimit = 0;
(script.runInThisContext() as Bundle)(require, __filename);
