// A device operation as one line of a trace.

import { MError, type Format, type TraceEvent } from '../../index.js';

export function traceLine({ operation, arguments: given, result, error, io, key, device }: TraceEvent): string {
  const details = given.map(spell).filter((detail) => detail !== '');
  const outcome = error instanceof MError ? ` -> ${error.code}` : result === undefined ? '' : ` -> ${spell(result)}`;
  return `${spell(io)} ${[operation, ...details].join(' ')}${outcome} $KEY=${spell(key)} $DEVICE=${spell(device)}`;
}

function spell(value: unknown): string {
  if (typeof value === 'string') return spellBytes(value);
  if (typeof value === 'number' || typeof value === 'boolean') return String(value);
  if (Array.isArray(value))
    return value.map((item) => (Array.isArray(item) ? spellParameter(item) : spell(item))).join(',');
  if (typeof value !== 'object' || value === null) return '';
  if ('control' in value) return spellFormat(value as Format);
  const entries = Object.entries(value).filter(([, field]) => field !== undefined && field !== '');
  return entries.map(([name, field]) => `${name}=${spell(field)}`).join(' ');
}

/** As M would write it, in plain ASCII. */
function spellBytes(bytes: string): string {
  const runs = bytes.match(/[ -~]+|[^ -~]+/g) ?? [''];
  const codes = (run: string): string => `$C(${[...run].map((byte) => byte.charCodeAt(0)).join(',')})`;
  return runs.map((run) => (/^[^ -~]/.test(run) ? codes(run) : `"${run.replaceAll('"', '""')}"`)).join('_');
}

function spellParameter([name, value]: unknown[]): string {
  return value === undefined ? String(name) : `${String(name)}=${spell(value)}`;
}

function spellFormat(format: Format): string {
  return format.control + String('column' in format ? format.column : 'code' in format ? format.code : '');
}
