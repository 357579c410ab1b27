// Makes an RSA key of 2048 bits from two of OpenSSL's random primes, as RFC 8017 defines it. OpenSSL 3's own way follows
// FIPS 186-4, which also finds auxiliary primes, and takes twice as long.

import type { KeyObject } from 'node:crypto';
import { builtin } from '../common/builtin.js';
import { bytesOf } from './der.js';

const EXPONENT = 65_537n;
const PRIME_BITS = 1024;

export function newRsaKey(): KeyObject {
  const [p, q] = [newPrime(), newPrime()];
  const d = inverse(EXPONENT, (p - 1n) * (q - 1n));
  const numbers = { n: p * q, e: EXPONENT, d, p, q, dp: d % (p - 1n), dq: d % (q - 1n), qi: inverse(q, p) };
  const fields = Object.entries(numbers).map(
    ([name, number]) => [name, bytesOf(number).toString('base64url')] as const,
  );
  return builtin('node:crypto').createPrivateKey({ format: 'jwk', key: { kty: 'RSA', ...Object.fromEntries(fields) } });
}

/** Its top two bits are set, so that a product has all its bits, and the exponent does not divide one less than it. */
function newPrime(): bigint {
  for (;;) {
    const prime = builtin('node:crypto').generatePrimeSync(PRIME_BITS, { bigint: true });
    if (prime >> BigInt(PRIME_BITS - 2) === 3n && prime % EXPONENT !== 1n) return prime;
  }
}

/** By Euclid's extended algorithm. */
function inverse(number: bigint, modulus: bigint): bigint {
  let [rest, nextRest, factor, nextFactor] = [modulus, number, 0n, 1n];
  while (nextRest !== 0n) {
    const quotient = rest / nextRest;
    [rest, nextRest, factor, nextFactor] = [nextRest, rest % nextRest, nextFactor, factor - quotient * nextFactor];
  }
  return (factor + modulus) % modulus;
}
