// The protocols, ciphers and rules of verification that GT.M V7.0-005 gives a tlsid. A bad value counts as absent.

import { Context } from '../../tls/context.js';
import { ssl } from '../../os/openssl.js';
import { applyWords, DEFAULT_OPTIONS, VERIFY } from '../../tls/flags.js';
import type { Group } from '../../tls/parser.js';
import { TlsFailure } from '../../tls/reasons.js';
import { DEFAULT_DEPTH } from '../../tls/scopes.js';
import type { Inspection } from './inspection.js';

export interface Terms {
  readonly options: number;
  readonly cipherLists: readonly string[];
  readonly verifyMode: number;
  readonly verifyDepth: number;
}

/** Those of a peer with no settings. The list is spelt out, so that the local openssl.cnf does not shorten it. */
export const DEFAULT_TERMS: Terms = {
  options: DEFAULT_OPTIONS,
  cipherLists: ['DEFAULT'],
  verifyMode: VERIFY.PEER,
  verifyDepth: DEFAULT_DEPTH,
};

export function termsOf(inspection: Inspection, group: Group): Terms {
  const values = (name: Parameters<Inspection['layers']>[1]): string[] =>
    inspection.layers(group, name).map(({ value }) => value);
  const mode = values('verify-mode').at(-1);
  return {
    options: values('ssl-options').reduce((bits, list) => applyWords('ssl-options', list, bits), DEFAULT_OPTIONS),
    cipherLists: values('cipher-list'),
    verifyMode: mode === undefined ? VERIFY.PEER : applyWords('verify-mode', mode, 0),
    verifyDepth: Number(values('verify-depth').at(-1) ?? DEFAULT_DEPTH) | 0,
  };
}

/** Which protocol's ciphers GT.M takes the list for, if any. */
export function applyList(context: Context, list: string): 'TLSv1.2' | 'TLSv1.3' | undefined {
  try {
    return context.setCiphers(list);
  } catch (error) {
    if (error instanceof TlsFailure) return undefined;
    throw error;
  }
}

/** Lends a context that has these options and ciphers, and the security level that the lists set. */
export function withContext<Result>({ options, cipherLists }: Terms, use: (context: Context) => Result): Result {
  const context = new Context();
  try {
    ssl.contextClearOptions(context.pointer, 0xffff_ffff_ffff_ffffn);
    ssl.contextSetOptions(context.pointer, options);
    for (const list of cipherLists) applyList(context, list);
    return use(context);
  } finally {
    context.free();
  }
}
