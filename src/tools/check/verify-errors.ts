// OpenSSL's X509_V_ERR_ numbers.

export const VERIFY_ERROR = { NO_ROOT: 2, NO_CRL: 3, TOO_LONG: 22, REVOKED: 23, WRONG_PURPOSE: 26 } as const;

export const OUT_OF_DATE: readonly number[] = [9, 10];
export const CRL_OUT_OF_DATE: readonly number[] = [11, 12];
/** The chain does not reach a trusted root. */
export const UNTRUSTED: readonly number[] = [VERIFY_ERROR.NO_ROOT, 18, 19, 20, 21];
