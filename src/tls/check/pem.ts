// The files that settings name.

import type { X509Certificate } from 'node:crypto';
import { builtin } from '../../common/builtin.js';
import { encodeUtf8 } from '../../common/text.js';
import { readSmallFile, Unreadable } from '../config-file.js';
import type { Inspection, TextSetting } from './inspection.js';

/** The file's bytes, or undefined once it has been reported. One that is too large to look into gives "". */
export function readNamed(inspection: Inspection, setting: TextSetting): string | undefined {
  try {
    return readSmallFile(setting.value);
  } catch (error) {
    if (!(error instanceof Unreadable)) throw error;
    if (error.isTooLarge) return '';
    inspection.report(
      'missing-file',
      setting,
      `cannot read ${setting.name} "${setting.value}": ${error.message}`,
      pathHint(setting.value),
    );
    return undefined;
  }
}

export function pathHint(path: string): string {
  if (/[$~]/.test(path)) return 'GT.M expands neither variables nor ~ in these paths';
  return path.startsWith('/')
    ? 'check the path'
    : `a relative path starts from the working directory, here ${encodeUtf8(process.cwd())}`;
}

/** Those that can be read, in order. */
export function certificatesIn(pem: string): X509Certificate[] {
  return (pem.match(/-----BEGIN (?:TRUSTED |X509 )?CERTIFICATE-----[^-]*-----END [A-Z\d ]+-----/g) ?? []).flatMap(
    (block) => {
      try {
        return new (builtin('node:crypto').X509Certificate)(block);
      } catch {
        return [];
      }
    },
  );
}

export const nameOf = ({ subject }: X509Certificate): string =>
  encodeUtf8(`"${(subject as string | undefined)?.replaceAll('\n', ', ') ?? ''}"`);
