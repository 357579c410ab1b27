/** Node's flags for a process that is to be forked, which leaves its copies no thread but the main one. */
export const TEMPLATE_FLAGS: readonly string[] = ['--single-threaded', '--v8-pool-size=1'];
