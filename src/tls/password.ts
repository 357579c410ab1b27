// The obfuscation of a key's password, as GT.M's maskpass does it. It hides a password from a glance, and no more.

import { existsSync, readFileSync, statSync } from 'node:fs';
import { builtin } from '../common/builtin.js';
import type { Environment } from '../common/environment.js';
import { defaultDialect } from '../dialect/dialect.js';
import { EnvironmentVariables } from '../dialect/environment.js';
import { TlsFailure } from './scopes.js';

const MAX_MASKED_LENGTH = 512;

/** What the mask is a hash of: the key file, or else the user's name and the inode of GT.M's executable. */
function seed(length: number, env: Environment): Buffer {
  const variables = new EnvironmentVariables(defaultDialect(), env);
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
    throw new TlsFailure(`A password needs gtm_obfuscation_key, or else USER and $gtm_dist/mumps: ${cause}`);
  }
  const bytes = Buffer.alloc(length);
  Buffer.from(env.USER).copy(bytes, 0, 0, Math.max(length - 1, 0));
  bytes.write(inode, length - inode.length, 'latin1');
  return bytes;
}

function applyMask(bytes: Buffer, env: Environment): Buffer {
  const mask = builtin('node:crypto').createHash('sha512').update(seed(bytes.length, env)).digest();
  return Buffer.from(bytes.map((byte, index) => byte ^ mask[index % mask.length]!));
}

/** The value for gtmtls_passwd_<id>. It depends on gtm_obfuscation_key, or else on USER and gtm_dist. */
export function maskPassword(password: string | Uint8Array, env: Environment = process.env): string {
  const bytes = Buffer.from(password);
  if (bytes.length === 0 || bytes.length * 2 >= MAX_MASKED_LENGTH)
    throw new RangeError('A password has from 1 to 255 bytes');
  return applyMask(bytes, env).toString('hex').toUpperCase();
}

/** Never quotes the value, which may be the password itself. */
export function checkMasked(masked: string, id: string): void {
  if (/^(?:[\dA-Fa-f]{2})*$/.test(masked) && masked.length < MAX_MASKED_LENGTH) return;
  const fault = masked.length % 2 ? 'Length is odd' : 'It is too long or holds other characters';
  const rule = `must be a valid hexadecimal string of even length less than ${MAX_MASKED_LENGTH}`;
  throw new TlsFailure(`Environment variable gtmtls_passwd_${id} ${rule}. ${fault}`);
}

export function unmaskPassword(masked: string, id: string, env: Environment): Buffer {
  checkMasked(masked, id);
  return applyMask(Buffer.from(masked, 'hex'), env);
}

export const passwordVariable = (env: Environment, id: string): string | undefined =>
  new EnvironmentVariables(defaultDialect(), env).text(`tls_passwd_${id}`) || undefined;
