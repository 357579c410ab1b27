// The file that Node runs. It loads a bundle together with the bytecode that V8 made of it, since to compile the bundle
// would take longer than to start Node.
//
// V8 takes only bytecode of its own version, made under the same flags. So the first process of each Node that may
// write beside the bundle leaves it there. The build runs such a process.

import { accessSync, constants, readFileSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { Script } from 'node:vm';
import { orElse } from '../common/or-else.js';
import { builtin } from '../common/builtin.js';
import { isTemplate } from '../common/template-flags.js';

type Bundle = (load: NodeJS.Require, filename: string) => void;

const { arch, argv, env, execArgv, versions } = process;
const runsM = ['run', 'exec', 'mumps', 'spare'].includes(argv[2] ?? '');
const stem = `${__dirname}/bundles/${runsM ? 'host' : 'main'}`;
const [filename, cache] = [`${stem}.js`, `${stem}.${arch}-${versions.v8}${isTemplate() ? '-template' : ''}.cache`];
const source = readFileSync(filename, 'latin1');

function makeBytecode(): Buffer | undefined {
  if (env.NODE_OPTIONS || (execArgv.length > 0 && !isTemplate()) || versions.bun || versions.deno) return undefined;
  accessSync(`${__dirname}/bundles`, constants.W_OK);
  // V8 would leave each function until its first call.
  builtin('node:v8').setFlagsFromString('--no-lazy');
  const script = new Script(source, { filename });
  builtin('node:v8').setFlagsFromString('--lazy');
  const [bytecode, draft] = [script.createCachedData(), `${cache}.${process.pid}`];
  try {
    writeFileSync(draft, bytecode, { flag: 'wx', mode: 0o644, flush: true });
    renameSync(draft, cache);
  } finally {
    rmSync(draft, { force: true });
  }
  return bytecode;
}

const script = new Script(source, {
  filename,
  cachedData: orElse(undefined, () => readFileSync(cache)) ?? orElse(undefined, makeBytecode),
});

// M programs raise errors freely, and nobody sees their stacks.
Error.stackTraceLimit = 0;
(script.runInThisContext() as Bundle)(require, __filename);
