// Stands for get-east-asian-width in the command's bundles. esbuild runs a module that is required, and not imported,
// only when the `require` does, so a process that measures no text never builds the package's tables.
let loaded;

export const eastAsianWidth = (code) =>
  (loaded ??= require('../node_modules/get-east-asian-width/index.js')).eastAsianWidth(code);
