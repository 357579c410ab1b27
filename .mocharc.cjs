module.exports = {
  spec: ['spec/**/*.spec.js', 'examples/*.spec.js'],
  require: ['spec/support/runtimes.js'],
  'node-option': ['expose-gc'],
  timeout: 120_000,
  slow: 2000,
  parallel: true,
  // Many tests wait for a process, so even one core does better with two.
  jobs: Math.min(Math.max(process.getBuiltinModule('node:os').availableParallelism(), 2), 8),
};
