// Imports a .ts file, which Node 20 cannot do by itself.

import { mkdirSync, readFileSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { transformSync } from 'esbuild';
import { folderWith, ROOT } from './folders.js';

export function importTypeScript(path) {
  const define = { 'import.meta.url': JSON.stringify(pathToFileURL(path)) };
  const { code } = transformSync(readFileSync(path, 'utf8'), { loader: 'ts', target: 'es2022', define });
  const folder = folderWith({ 'module.mjs': code });
  mkdirSync(join(folder, 'node_modules'));
  symlinkSync(ROOT, join(folder, 'node_modules/zsocket'));
  return import(pathToFileURL(join(folder, 'module.mjs')));
}
