// The OpenSSL that Node itself holds. Its error queue is shared with Node, so every failure must empty it.
// Other folders hold its pointers only as handles. What reads memory, or gives OpenSSL an address to keep, is here.

import { toBuffer } from '../common/text.js';
import { bytesAt, koffi, native, pinnedBuffer, type Pointer } from './ffi.js';

type Maybe = Pointer | null;
type Text = Buffer | null;

/** A C string. One that holds a NUL would name something else than it seems to, so it becomes empty. */
export const cString = (bytes: string): Buffer => toBuffer(`${bytes.includes('\0') ? '' : bytes}\0`);

export const ssl = {
  method: native<[], Pointer>('void *TLS_method()'),
  contextNew: native<[method: Pointer], Maybe>('void *SSL_CTX_new(void *)'),
  contextFree: native<[Pointer], void>('void SSL_CTX_free(void *)'),
  contextControl: native<[Pointer, number, number, Text]>('long SSL_CTX_ctrl(void *, int, long, void *)'),
  contextSetOptions: native<[Pointer, number]>('uint64_t SSL_CTX_set_options(void *, uint64_t)'),
  contextClearOptions: native<[Pointer, bigint]>('uint64_t SSL_CTX_clear_options(void *, uint64_t)'),
  contextSetSecurityLevel: native<[Pointer, number], void>('void SSL_CTX_set_security_level(void *, int)'),
  contextSetTimeout: native<[Pointer, number]>('long SSL_CTX_set_timeout(void *, long)'),
  contextSetCipherList: native<[Pointer, Text]>('int SSL_CTX_set_cipher_list(void *, const void *)'),
  contextSetCipherSuites: native<[Pointer, Text]>('int SSL_CTX_set_ciphersuites(void *, const void *)'),
  contextLoadTrust: native<[Pointer, Text, Text]>(
    'int SSL_CTX_load_verify_locations(void *, const void *, const void *)',
  ),
  contextUseDefaultTrust: native<[Pointer]>('int SSL_CTX_set_default_verify_paths(void *)'),
  contextStore: native<[Pointer], Pointer>('void *SSL_CTX_get_cert_store(void *)'),
  contextShareStore: native<[Pointer, store: Pointer], void>('void SSL_CTX_set1_cert_store(void *, void *)'),
  contextUseChain: native<[Pointer, Text]>('int SSL_CTX_use_certificate_chain_file(void *, const void *)'),
  contextUseCertificate: native<[Pointer, Text, number]>('int SSL_CTX_use_certificate_file(void *, const void *, int)'),
  contextUseKey: native<[Pointer, Text, number]>('int SSL_CTX_use_PrivateKey_file(void *, const void *, int)'),
  contextCheckKey: native<[Pointer]>('int SSL_CTX_check_private_key(void *)'),
  contextSetCaNames: native<[Pointer, Pointer], void>('void SSL_CTX_set_client_CA_list(void *, void *)'),
  loadCaNames: native<[Text], Maybe>('void *SSL_load_client_CA_file(const void *)'),

  new: native<[context: Pointer], Maybe>('void *SSL_new(void *)'),
  free: native<[Pointer], void>('void SSL_free(void *)'),
  control: native<[Pointer, number, number, Text | Pointer]>('long SSL_ctrl(void *, int, long, void *)'),
  setBio: native<[Pointer, Pointer, Pointer], void>('void SSL_set_bio(void *, void *, void *)'),
  setAcceptState: native<[Pointer], void>('void SSL_set_accept_state(void *)'),
  setConnectState: native<[Pointer], void>('void SSL_set_connect_state(void *)'),
  setVerify: native<[Pointer, number, null], void>('void SSL_set_verify(void *, int, void *)'),
  setVerifyDepth: native<[Pointer, number], void>('void SSL_set_verify_depth(void *, int)'),
  setHost: native<[Pointer, Text]>('int SSL_set1_host(void *, const void *)'),
  setSessionContext: native<[Pointer, Buffer, number]>(
    'int SSL_set_session_id_context(void *, const void *, unsigned int)',
  ),
  setCaNames: native<[Pointer, Pointer], void>('void SSL_set_client_CA_list(void *, void *)'),
  allowLateRequest: native<[Pointer, number], void>('void SSL_set_post_handshake_auth(void *, int)'),
  requestCertificate: native<[Pointer]>('int SSL_verify_client_post_handshake(void *)'),
  handshake: native<[Pointer]>('int SSL_do_handshake(void *)'),
  inInit: native<[Pointer]>('int SSL_in_init(void *)'),
  read: native<[Pointer, Buffer, number]>('int SSL_read(void *, void *, int)'),
  write: native<[Pointer, Buffer, number]>('int SSL_write(void *, const void *, int)'),
  shutdown: native<[Pointer]>('int SSL_shutdown(void *)'),
  renegotiate: native<[Pointer]>('int SSL_renegotiate(void *)'),
  renegotiationPending: native<[Pointer]>('int SSL_renegotiate_pending(void *)'),
  updateKeys: native<[Pointer, number]>('int SSL_key_update(void *, int)'),
  error: native<[Pointer, number]>('int SSL_get_error(void *, int)'),
  options: native<[Pointer], number | bigint>('uint64_t SSL_get_options(void *)'),
  version: native<[Pointer], string>('const char *SSL_get_version(void *)'),
  cipher: native<[Pointer], Maybe>('void *SSL_get_current_cipher(void *)'),
  cipherName: native<[Maybe], string>('const char *SSL_CIPHER_get_name(void *)'),
  verifyResult: native<[Pointer]>('long SSL_get_verify_result(void *)'),
  peerCertificate: native<[Pointer], Maybe>('void *SSL_get0_peer_certificate(void *)'),
  peerChain: native<[Pointer], Maybe>('void *SSL_get_peer_cert_chain(void *)'),
  peerSignatureAlgorithms: native<[Pointer, index: number, null, null, null, null, null]>(
    'int SSL_get_sigalgs(void *, int, void *, void *, void *, void *, void *)',
  ),
  session: native<[Pointer], Maybe>('void *SSL_get_session(void *)'),
  sessionTime: native<[Pointer]>('long SSL_SESSION_get_time(void *)'),
  sessionTimeout: native<[Pointer]>('long SSL_SESSION_get_timeout(void *)'),
};

export const bio = {
  memory: native<[], Pointer>('void *BIO_s_mem()'),
  new: native<[method: Pointer], Pointer>('void *BIO_new(void *)'),
  free: native<[Pointer]>('int BIO_free(void *)'),
  read: native<[Pointer, Buffer, number]>('int BIO_read(void *, void *, int)'),
  write: native<[Pointer, Buffer, number]>('int BIO_write(void *, const void *, int)'),
  control: native<[Pointer, number, number, null]>('long BIO_ctrl(void *, int, long, void *)'),
};

export const x509 = {
  fileLookup: native<[], Pointer>('void *X509_LOOKUP_file()'),
  addLookup: native<[store: Pointer, method: Pointer], Pointer>('void *X509_STORE_add_lookup(void *, void *)'),
  loadCrl: native<[lookup: Pointer, Text, number]>('int X509_load_crl_file(void *, const void *, int)'),
  setStoreFlags: native<[Pointer, number]>('int X509_STORE_set_flags(void *, unsigned long)'),
  fromDer: native<[source: Pointer, null], Maybe>('void *d2i_X509_bio(void *, void *)'),
  hold: native<[Pointer]>('int X509_up_ref(void *)'),
  free: native<[Pointer], void>('void X509_free(void *)'),
  notAfter: native<[Pointer], Pointer>('void *X509_get0_notAfter(void *)'),
  compareWithNow: native<[time: Pointer]>('int X509_cmp_current_time(void *)'),
  stackNew: native<[], Pointer>('void *OPENSSL_sk_new_null()'),
  stackPush: native<[Pointer, Pointer]>('int OPENSSL_sk_push(void *, void *)'),
  stackSize: native<[Pointer]>('int OPENSSL_sk_num(void *)'),
  stackItem: native<[Pointer, number], Pointer>('void *OPENSSL_sk_value(void *, int)'),
  stackFree: native<[Pointer], void>('void OPENSSL_sk_free(void *)'),
  checkNew: native<[], Pointer>('void *X509_STORE_CTX_new()'),
  checkInit: native<[Pointer, store: Pointer, leaf: Pointer, others: Maybe]>(
    'int X509_STORE_CTX_init(void *, void *, void *, void *)',
  ),
  checkSetDepth: native<[Pointer, number], void>('void X509_STORE_CTX_set_depth(void *, int)'),
  checkRun: native<[Pointer]>('int X509_verify_cert(void *)'),
  checkError: native<[Pointer]>('int X509_STORE_CTX_get_error(void *)'),
  checkErrorDepth: native<[Pointer]>('int X509_STORE_CTX_get_error_depth(void *)'),
  checkFree: native<[Pointer], void>('void X509_STORE_CTX_free(void *)'),
  errorText: native<[code: number], string>('const char *X509_verify_cert_error_string(long)'),
};

/** The numbers of OpenSSL's macros, which are the same in all of version 3. */
export const OPENSSL = {
  FILETYPE_PEM: 1,
  ERROR_WANT_READ: 2,
  ERROR_ZERO_RETURN: 6,
  KEY_UPDATE_REQUESTED: 1,
  CTRL_GET_TOTAL_RENEGOTIATIONS: 12,
  CTRL_MODE: 33,
  CTRL_SET_SESS_CACHE_SIZE: 42,
  CTRL_SET_SESS_CACHE_MODE: 44,
  CTRL_SET_TLSEXT_HOSTNAME: 55,
  CTRL_GET_TLSEXT_TICKET_KEYS: 58,
  CTRL_SET_TLSEXT_TICKET_KEYS: 59,
  CTRL_GET_RI_SUPPORT: 76,
  CTRL_SET_VERIFY_CERT_STORE: 106,
  CTRL_SET_DH_AUTO: 118,
  MODE_ACCEPT_MOVING_WRITE_BUFFER: 0x2,
  MODE_RELEASE_BUFFERS: 0x10,
  SESS_CACHE_OFF: 0,
  BIO_SET_EOF_RETURN: 130,
  CRL_CHECK: 0x4,
  CRL_CHECK_ALL: 0x8,
  VERIFY_UNSPECIFIED: 1,
  CERT_HAS_EXPIRED: 10,
} as const;

export const versionNumber = native<[]>('unsigned long OpenSSL_version_num()');

export const clearErrors = native<[], void>('void ERR_clear_error()');
const nextError = native<[], number | bigint>('unsigned long ERR_get_error()');
const errorText = native<[code: number | bigint, Buffer, number], void>(
  'void ERR_error_string_n(unsigned long, void *, size_t)',
);

/** Empties the error queue, and returns its first entry, or "". */
export function takeError(): string {
  const [code, text] = [nextError(), Buffer.alloc(256)];
  clearErrors();
  if (!code) return '';
  errorText(code, text, text.length);
  return text.toString('latin1', 0, text.indexOf(0));
}

/** Runs one of the fromDer functions on bytes. */
export function decode(fromDer: (source: Pointer, into: null) => Maybe, der: Buffer): Maybe {
  const source = bio.new(bio.memory());
  bio.write(source, der, der.length);
  const decoded = fromDer(source, null);
  bio.free(source);
  return decoded;
}

export function itemsOf(stack: Maybe): Pointer[] {
  return stack === null ? [] : Array.from({ length: x509.stackSize(stack) }, (_, at) => x509.stackItem(stack, at));
}

const toDer = native<[Pointer, cursor: BigUint64Array | null]>('int i2d_X509(void *, void *)');

export function derOf(certificate: Pointer): Buffer {
  const der = pinnedBuffer(toDer(certificate, null));
  toDer(certificate, BigUint64Array.of(koffi().address(der)));
  return der;
}

const sessionId = native<[Pointer, Uint32Array], Pointer>('void *SSL_SESSION_get_id(void *, void *)');

export function idOf(session: Pointer): Buffer {
  const size = new Uint32Array(1);
  return bytesAt(sessionId(session, size), size[0]!);
}

const setPassword = native<[Pointer, Text], void>('void SSL_CTX_set_default_passwd_cb_userdata(void *, void *)');

/** Lends a context a password, and then wipes it. With no password at all, OpenSSL would ask the terminal. */
export function withPassword(context: Pointer, plain: Buffer, use: () => unknown): void {
  const held = pinnedBuffer(plain.length + 1);
  plain.copy(held);
  setPassword(context, held);
  try {
    use();
  } finally {
    setPassword(context, null);
    held.fill(0);
    plain.fill(0);
  }
}
