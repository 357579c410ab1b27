// An ESLint rule: no chain of imports of values leads back to the file it starts from. Types may go round.

import { existsSync, readFileSync } from 'node:fs';
import { dirname, relative, resolve } from 'node:path';
import ts from 'typescript';

const fileOf = (importer, specifier) => resolve(dirname(importer), specifier.replace(/\.js$/, '.ts'));
const isTypeOnly = (statement) => statement.isTypeOnly || statement.importClause?.isTypeOnly;
const known = new Map();

function importsOf(file) {
  if (!known.has(file)) {
    const { statements } = ts.createSourceFile(file, readFileSync(file, 'utf8'), ts.ScriptTarget.Latest);
    const specifiers = statements.filter((one) => !isTypeOnly(one)).map((one) => one.moduleSpecifier?.text ?? '');
    const files = specifiers.filter((name) => name.startsWith('.')).map((name) => fileOf(file, name));
    known.set(file, files.filter(existsSync));
  }
  return known.get(file);
}

/** The shortest chain of imports from one file to another. */
function chain(from, to) {
  const chains = new Map([[from, [from]]]);
  for (const [file, way] of chains) {
    if (file === to) return way;
    for (const next of importsOf(file)) if (!chains.has(next)) chains.set(next, [...way, next]);
  }
}

export default {
  meta: { type: 'problem', schema: [] },
  create(context) {
    const { filename, cwd } = context;
    function check(node) {
      if (!node.source?.value.startsWith('.') || (node.importKind ?? node.exportKind) === 'type') return;
      const imported = fileOf(filename, node.source.value);
      const way = existsSync(imported) && chain(imported, filename);
      if (way) context.report({ node, message: `Import cycle: ${way.map((file) => relative(cwd, file)).join(' > ')}` });
    }
    return { ImportDeclaration: check, ExportNamedDeclaration: check, ExportAllDeclaration: check };
  },
};
