/** Node's flags for a template. The first two make it safe to fork: see os/fork.ts. */
export const TEMPLATE_FLAGS: readonly string[] = ['--single-threaded', '--v8-pool-size=1', '--expose-gc'];

export const isTemplate = (): boolean => process.execArgv.join() === TEMPLATE_FLAGS.join();
