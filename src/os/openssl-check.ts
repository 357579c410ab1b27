// The calls of OpenSSL that only the configuration checker needs.

import { hasFfi, koffi, native, otherEngine, prepared, type Pointer } from './ffi.js';

type Maybe = Pointer | null;

export const hasOpenssl = (): boolean => !otherEngine && hasFfi();

export const contexts = {
  securityLevel: native<[Pointer]>('int SSL_CTX_get_security_level(void *)'),
  ciphers: native<[Pointer], Maybe>('void *SSL_CTX_get_ciphers(void *)'),
  useCertificate: native<[Pointer, length: number, der: Buffer]>(
    'int SSL_CTX_use_certificate_ASN1(void *, int, const void *)',
  ),
  useKey: native<[Pointer, Pointer]>('int SSL_CTX_use_PrivateKey(void *, void *)'),
  setVerifier: native<[Pointer, callback: Pointer, null], void>(
    'void SSL_CTX_set_cert_verify_callback(void *, void *, void *)',
  ),
};

export const certificates = {
  new: native<[], Pointer>('void *X509_new()'),
  setKey: native<[Pointer, key: Pointer]>('int X509_set_pubkey(void *, void *)'),
  /** OpenSSL keeps the bytes that a certificate was read from until this is called. */
  encodeAnew: native<[Pointer, null]>('int i2d_re_X509_tbs(void *, void *)'),
  notBefore: native<[Pointer], Pointer>('void *X509_getm_notBefore(void *)'),
  notAfter: native<[Pointer], Pointer>('void *X509_getm_notAfter(void *)'),
  setTime: native<[time: Pointer, secondsFromNow: number], Maybe>('void *X509_gmtime_adj(void *, long)'),
  sign: native<[Pointer, key: Pointer, digest: null]>('int X509_sign(void *, void *, void *)'),
};

export const verification = {
  subject: native<[check: Pointer], Pointer>('void *X509_STORE_CTX_get0_cert(void *)'),
  setSubject: native<[check: Pointer, Pointer], void>('void X509_STORE_CTX_set_cert(void *, void *)'),
};

export const keys = {
  fromDer: native<[source: Pointer, null], Maybe>('void *d2i_PrivateKey_bio(void *, void *)'),
  free: native<[Maybe], void>('void EVP_PKEY_free(void *)'),
};

const verifierType = prepared(() => koffi().pointer(koffi().proto('int', ['void *', 'void *'])));

/** `verify` gets an X509_STORE_CTX, and returns 1 to accept the peer. */
export const verifiers = {
  register: (verify: (check: Pointer) => number): Pointer => koffi().register(verify, verifierType()),
  free: (callback: Pointer): void => koffi().unregister(callback),
};
