// Finds the files of an image or a chroot from outside it. Paths are in bytes.

import { readlinkSync, realpathSync } from 'node:fs';
import { resolve } from 'node:path';
import type { Environment } from '../../common/environment.js';
import { decodeUtf8, encodeUtf8, toBuffer } from '../../common/text.js';

/** From a path as GT.M would be given it to one that this process can open. */
export type Finder = (path: string) => string;

/** As in Linux. */
const MAX_LINKS = 40;

export function finderFor(root: string | undefined): Finder {
  if (root === undefined) return (path) => path;
  const top = encodeUtf8(realpathSync(root)).replace(/\/$/, '');
  return (path) => {
    if (path.startsWith('/')) return follow(top, path);
    // A relative path starts from the working directory, and may lead into the image.
    const whole = resolve(encodeUtf8(process.cwd()), path);
    return path !== '' && whole.startsWith(`${top}/`) ? follow(top, whole.slice(top.length)) : path;
  };
}

/** The same variables, but those that name the files of a password's mask lead into the root. */
export function environmentUnder(find: Finder, env: Environment): Environment {
  const names = ['gtm_obfuscation_key', 'ydb_obfuscation_key', 'gtm_dist', 'ydb_dist'].filter((name) => env[name]);
  return { ...env, ...Object.fromEntries(names.map((name) => [name, decodeUtf8(find(encodeUtf8(env[name]!)))])) };
}

/** Follows links as the kernel would if `top` were "/", so that neither a link nor ".." leads out of it. */
function follow(top: string, path: string): string {
  const ahead = path.split('/').reverse();
  let behind: string[] = [];
  for (let links = 0; ahead.length > 0;) {
    const name = ahead.pop()!;
    if (name === '..') behind.pop();
    if (['', '.', '..'].includes(name)) continue;
    const target = linkTarget([top, ...behind, name].join('/'));
    if (target === undefined) behind.push(name);
    // The kernel might follow a loop of absolute links to a file outside. No file has the empty name.
    else if (++links > MAX_LINKS) return '';
    else {
      if (target.startsWith('/')) behind = [];
      ahead.push(...target.split('/').reverse());
    }
  }
  return `${top}/${behind.join('/')}`;
}

function linkTarget(path: string): string | undefined {
  try {
    return readlinkSync(toBuffer(path), 'latin1');
  } catch {
    return undefined;
  }
}
