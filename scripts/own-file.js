// Stands for `import.meta.url` in the library's bundles. A user's bundler may turn them into an ES module, which has
// no `__filename`; a stack frame knows its file in either format.

function fileOfThisFrame() {
  const { prepareStackTrace, stackTraceLimit } = Error;
  Object.assign(Error, { prepareStackTrace: (_, [frame]) => frame.getFileName(), stackTraceLimit: 1 });
  const file = new Error().stack;
  Object.assign(Error, { prepareStackTrace, stackTraceLimit });
  return file;
}

const file = typeof __filename === 'string' ? __filename : fileOfThisFrame();

export { file as 'import.meta.url' };
