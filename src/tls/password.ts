// The obfuscation of a key's password, as GT.M's maskpass does it. It hides a password from a glance, and no more.

import { existsSync, readFileSync, statSync } from 'node:fs';
import { builtin } from '../common/builtin.js';
import type { Environment } from '../common/environment.js';
import { chooseDialect, defaultDialect, type Dialect } from '../dialect/dialect.js';
import { EnvironmentVariables } from '../dialect/environment.js';
import { failureIn, TlsFailure } from './reasons.js';

const MAX_MASKED_LENGTH = 512;

const isMasked = (text: string): boolean => /^(?:[\dA-Fa-f]{2})*$/.test(text) && text.length < MAX_MASKED_LENGTH;

/** What the mask is a hash of: the key file, or else the user's name and the inode of GT.M's executable. */
function seed(length: number, env: Environment, dialect: Dialect): Buffer {
  const variables = new EnvironmentVariables(dialect, env);
  const keyFile = variables.text('obfuscation_key');
  try {
    if (keyFile && statSync(keyFile).isFile()) return readFileSync(keyFile);
  } catch {
    // GT.M goes on without it too.
  }
  const named = variables.text('dist');
  // The folder that comes with zsocket is only a default, and its inodes change with every install.
  const dist = named && !existsSync(`${named}/built-in`) ? named : undefined;
  const inode =
    dist && statSync(`${dist}/mumps`, { bigint: true, throwIfNoEntry: false })?.ino.toString().slice(0, length);
  if (inode === undefined || inode === '' || env.USER === undefined) {
    const cause = keyFile
      ? `gtm_obfuscation_key names ${keyFile}, which cannot be read`
      : 'gtm_obfuscation_key is not set';
    const other = env.USER === undefined ? 'USER is not set' : dist ? `${dist} has no mumps` : 'gtm_dist is not set';
    throw new TlsFailure(
      `A password needs gtm_obfuscation_key, or else USER and $gtm_dist/mumps: ${cause}, and ${other}`,
    );
  }
  const bytes = Buffer.alloc(length);
  Buffer.from(env.USER).copy(bytes, 0, 0, Math.max(length - 1, 0));
  bytes.write(inode, length - inode.length, 'latin1');
  return bytes;
}

function applyMask(bytes: Buffer, env: Environment, dialect: Dialect): Buffer {
  const mask = builtin('node:crypto')
    .createHash('sha512')
    .update(seed(bytes.length, env, dialect))
    .digest();
  return Buffer.from(bytes.map((byte, index) => byte ^ mask[index % mask.length]!));
}

/** The value for gtmtls_passwd_<id>. It depends on gtm_obfuscation_key, or else on USER and gtm_dist. */
export function maskPassword(password: string | Uint8Array, env: Environment = process.env): string {
  const bytes = Buffer.from(password);
  if (bytes.length === 0 || bytes.length * 2 >= MAX_MASKED_LENGTH)
    throw new RangeError('A password has from 1 to 255 bytes');
  return applyMask(bytes, env, chooseDialect(undefined, env)).toString('hex').toUpperCase();
}

/** With no dialect it never quotes the value, which may be the password itself. */
export function checkMasked(masked: string, id: string, dialect = defaultDialect()): void {
  if (isMasked(masked)) return;
  const rule = `must be a valid hexadecimal string of even length less than ${MAX_MASKED_LENGTH}`;
  const reason = (fault: string): string => `Environment variable gtmtls_passwd_${id} ${rule}. ${fault}`;
  if (masked.length % 2) throw new TlsFailure(reason('Length is odd'));
  const [stranger] = /[^\dA-Fa-f]/.exec(masked) ?? [];
  const quotes = stranger !== undefined && !dialect.explainsTlsFailures;
  throw new TlsFailure(
    reason(
      quotes ? `'${stranger}' is not a valid digit (0-9, a-f, or A-F)` : 'It is too long or holds other characters',
    ),
  );
}

/** Returns the obfuscated password that a key needs, if there is one. `lockedKey` is the key's path if it is encrypted. */
export function checkVariable(
  masked: string | undefined,
  id: string,
  dialect: Dialect,
  lockedKey: string | undefined,
): string {
  if (masked !== undefined && isMasked(masked)) return masked;
  const variables = new EnvironmentVariables(dialect, {}).spellings(`tls_passwd_${id}`).join('/');
  const fault = `gtmtls_passwd_${id} is not ${masked === undefined ? 'set' : 'hexadecimal'}`;
  const clear =
    lockedKey === undefined
      ? `${fault}, and even a key that is not encrypted needs it: 00 will do for such a key`
      : `The key ${lockedKey} is encrypted, and ${fault}`;
  if (!dialect.namesPasswordVariable) throw new TlsFailure('', clear);
  if (masked !== undefined) checkMasked(masked, id, dialect);
  throw failureIn(dialect, `Environment variable ${variables} not set`, clear);
}

export function unmaskPassword(masked: string, id: string, env: Environment, dialect = defaultDialect()): Buffer {
  checkMasked(masked, id, dialect);
  return applyMask(Buffer.from(masked, 'hex'), env, dialect);
}

export const passwordVariable = (env: Environment, id: string, dialect = defaultDialect()): string | undefined =>
  new EnvironmentVariables(dialect, env).text(`tls_passwd_${id}`) || undefined;
