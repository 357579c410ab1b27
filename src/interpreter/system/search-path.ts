// $ZROUTINES: a list of folders, each of which may have its folders of sources after it in parentheses.

import { statSync } from 'node:fs';
import { toBuffer } from '../../common/text.js';
import { MError } from '../../index.js';
import { absolute } from './paths.js';
import { systemError } from './system-error.js';

/** In "objects(sources more) both lib.so" the sources are in "sources", "more" and "both". */
export function sourceFolders(searchPath: string): string[] {
  return [...searchPath.matchAll(/([^\s(]+)(?:\(([^)]*)\))?/g)].flatMap(([, folder = '', sources]) => {
    if (sources !== undefined) return sources.match(/\S+/g) ?? [];
    return folder.endsWith('.so') ? [] : folder.replace(/\*$/, '');
  });
}

const foldersIn = (searchPath: string): string[] => searchPath.match(/[^\s()*]+/g) ?? [];

/** Refuses a new path that is malformed or adds a missing folder. GT.M's own libraries and folders need not exist. */
export function checkSearchPath(searchPath: string, present: string): void {
  const error = new MError('ZROSYNTAX', searchPath);
  const unpaired = /[()]/.exec(searchPath.replace(/(?<=[^\s()]\s*)\([^()]*\)/g, ' '))?.[0];
  if (unpaired) throw unpaired === '(' ? error.because(new MError('FSEXP')) : error;
  const added = foldersIn(searchPath).filter((folder) => !foldersIn(present).includes(folder));
  for (const folder of added.filter((one) => !/\.so$|^\$(?:gtm|ydb)_dist\b/.test(one))) {
    let isFolder;
    try {
      isFolder = statSync(toBuffer(absolute(folder))).isDirectory();
    } catch (failure) {
      throw error.because(new MError('FILEPARSE', folder)).because(systemError(failure));
    }
    if (!isFolder) throw error.because(new MError('DIRONLY', folder));
  }
}
