// The calls of OpenSSL that only the configuration checker needs.

import { native, type Pointer } from './ffi.js';

type Maybe = Pointer | null;

export const contexts = {
  securityLevel: native<[Pointer]>('int SSL_CTX_get_security_level(void *)'),
  ciphers: native<[Pointer], Maybe>('void *SSL_CTX_get_ciphers(void *)'),
  useCertificate: native<[Pointer, length: number, der: Buffer]>(
    'int SSL_CTX_use_certificate_ASN1(void *, int, const void *)',
  ),
  useX509: native<[Pointer, Pointer]>('int SSL_CTX_use_certificate(void *, void *)'),
  useKey: native<[Pointer, Pointer]>('int SSL_CTX_use_PrivateKey(void *, void *)'),
};

export const ciphers = {
  authentication: native<[Pointer]>('int SSL_CIPHER_get_auth_nid(void *)'),
  encryption: native<[Pointer]>('int SSL_CIPHER_get_cipher_nid(void *)'),
};

export const certificates = {
  new: native<[], Pointer>('void *X509_new()'),
  setKey: native<[Pointer, key: Pointer]>('int X509_set_pubkey(void *, void *)'),
  notBefore: native<[Pointer], Pointer>('void *X509_getm_notBefore(void *)'),
  notAfter: native<[Pointer], Pointer>('void *X509_getm_notAfter(void *)'),
  setTime: native<[time: Pointer, secondsFromNow: number], Maybe>('void *X509_gmtime_adj(void *, long)'),
  sign: native<[Pointer, key: Pointer, digest: null]>('int X509_sign(void *, void *, void *)'),
  issuerHash: native<[Pointer], number | bigint>('unsigned long X509_issuer_name_hash(void *)'),
};

export const verification = {
  setPurpose: native<[check: Pointer, name: string]>('int X509_STORE_CTX_set_default(void *, const char *)'),
  parameters: native<[check: Pointer], Pointer>('void *X509_STORE_CTX_get0_param(void *)'),
  setSecurityLevel: native<[parameters: Pointer, number], void>('void X509_VERIFY_PARAM_set_auth_level(void *, int)'),
};

export const keys = {
  fromDer: native<[source: Pointer, null], Maybe>('void *d2i_PrivateKey_bio(void *, void *)'),
  free: native<[Maybe], void>('void EVP_PKEY_free(void *)'),
};

export const NID = { UNDEFINED: 0, AUTH_NULL: 1053 } as const;
