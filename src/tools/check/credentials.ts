// Gives a context a certificate and a key: a tlsid's own, or a made-up pair where those cannot be had.

import type { KeyObject, X509Certificate } from 'node:crypto';
import { builtin } from '../../common/builtin.js';
import { clearErrors, decode, ssl, x509 } from '../../os/openssl.js';
import { certificates, contexts, keys } from '../../os/openssl-check.js';
import type { Context } from '../../tls/context.js';

/** A type of key as node:crypto names it, and its curve. */
export type KeyKind = readonly [type: string, curve?: string | undefined];

/** Between them they suit every cipher in common use. The one that is quicker to make comes first. */
export const USUAL_KINDS: readonly KeyKind[] = [['ec', 'prime256v1'], ['rsa']];

/** The highest at which OpenSSL takes an RSA key of 2048 bits. */
const MADE_UP_LEVEL = 2;
const madeUpKeys = new Map<string, KeyObject>();

export const kindOf = ({ publicKey }: X509Certificate): KeyKind => [
  publicKey.asymmetricKeyType ?? 'rsa',
  publicKey.asymmetricKeyDetails?.namedCurve,
];

function withKey(key: KeyObject, use: (pointer: bigint) => void): void {
  const der = key.export({ type: 'pkcs8', format: 'der' });
  const pointer = decode(keys.fromDer, der);
  der.fill(0);
  if (pointer !== null) use(pointer);
  keys.free(pointer);
  clearErrors();
}

/** As in GT.M, the rest of the certificate's file is not used. */
export function useOwn({ pointer }: Context, { raw }: X509Certificate, key: KeyObject): void {
  contexts.useCertificate(pointer, raw.length, raw);
  withKey(key, (own) => contexts.useKey(pointer, own));
}

export function useMadeUp({ pointer }: Context, kind: KeyKind): void {
  ssl.contextSetSecurityLevel(pointer, Math.min(contexts.securityLevel(pointer), MADE_UP_LEVEL));
  withKey(madeUpKey(kind), (key) => {
    const certificate = certificates.new();
    certificates.setKey(certificate, key);
    for (const time of [certificates.notBefore(certificate), certificates.notAfter(certificate)])
      certificates.setTime(time, 0);
    certificates.sign(certificate, key, null);
    contexts.useX509(pointer, certificate);
    contexts.useKey(pointer, key);
    x509.free(certificate);
  });
}

function madeUpKey([type, namedCurve]: KeyKind): KeyObject {
  const name = [type, namedCurve].join();
  const details = { modulusLength: 2048, namedCurve };
  const key = madeUpKeys.get(name) ?? builtin('node:crypto').generateKeyPairSync(type as 'rsa', details).privateKey;
  madeUpKeys.set(name, key);
  return key;
}
