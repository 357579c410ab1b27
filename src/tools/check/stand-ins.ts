// Lets a tlsid shake hands without its private key. It shows a copy of its certificate that has a made-up key, and the
// peer verifies the original in the copy's place.

import type { KeyObject, X509Certificate } from 'node:crypto';
import { builtin } from '../../common/builtin.js';
import type { Pointer } from '../../os/ffi.js';
import { clearErrors, decode, derOf, x509 } from '../../os/openssl.js';
import { certificates, contexts, keys, verification, verifiers } from '../../os/openssl-check.js';
import type { Context } from '../../tls/context.js';

/** Between them they suit every cipher in common use. The one that is quicker to make comes first. */
export const USUAL_TYPES = ['ec', 'rsa'] as const;
export type KeyType = (typeof USUAL_TYPES)[number];

/** Longer keys are slow to make, and only a security level above 3 could tell. */
const MAX_BITS = 3072;
const madeUpKeys = new Map<string, Buffer>();

function madeUpKey(type: string, { modulusLength = 2048, namedCurve = 'prime256v1' } = {}): Pointer {
  const details = { modulusLength: Math.min(modulusLength, MAX_BITS), namedCurve };
  const name = JSON.stringify([type, details]);
  const make = (): KeyObject => builtin('node:crypto').generateKeyPairSync(type as 'rsa', details).privateKey;
  if (!madeUpKeys.has(name)) madeUpKeys.set(name, make().export({ type: 'pkcs8', format: 'der' }));
  return decode(keys.fromDer, madeUpKeys.get(name)!)!;
}

export class StandIns {
  /** By the bytes of each copy. A certificate that is wholly made up has null, and every peer takes it. */
  readonly #originals = new Map<string, Pointer | null>();
  #verifier: Pointer | undefined;

  /** From now on the context knows a copy when a peer shows one. */
  watch<Made extends Context>(context: Made): Made {
    this.#verifier ??= verifiers.register((check) => {
      const original = this.#originals.get(derOf(verification.subject(check)).toString('latin1'));
      if (original) verification.setSubject(check, original);
      return original === null ? 1 : x509.checkRun(check);
    });
    contexts.setVerifier(context.pointer, this.#verifier, null);
    return context;
  }

  copy(context: Context, { raw, publicKey }: X509Certificate): void {
    const [copy, key] = [
      decode(x509.fromDer, raw)!,
      madeUpKey(publicKey.asymmetricKeyType!, publicKey.asymmetricKeyDetails),
    ];
    certificates.setKey(copy, key);
    certificates.encodeAnew(copy, null);
    this.#use(context, copy, key, raw);
  }

  invent(context: Context, type: KeyType): void {
    const [certificate, key] = [certificates.new(), madeUpKey(type)];
    certificates.setKey(certificate, key);
    for (const time of [certificates.notBefore, certificates.notAfter]) certificates.setTime(time(certificate), 0);
    certificates.sign(certificate, key, null);
    this.#use(context, certificate, key, undefined);
  }

  dispose(): void {
    for (const original of this.#originals.values()) if (original) x509.free(original);
    if (this.#verifier) verifiers.free(this.#verifier);
  }

  #use({ pointer }: Context, certificate: Pointer, key: Pointer, original: Buffer | undefined): void {
    const der = derOf(certificate);
    const name = der.toString('latin1');
    if (!this.#originals.has(name)) this.#originals.set(name, original ? decode(x509.fromDer, original) : null);
    contexts.useCertificate(pointer, der.length, der);
    contexts.useKey(pointer, key);
    x509.free(certificate);
    keys.free(key);
    clearErrors();
  }
}
