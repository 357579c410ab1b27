// $ZYHASH, $ZYSUFFIX and the checksum of a routine, from Austin Appleby's MurmurHash3 (x64, 128 bits), which is in the public domain.

import { toBuffer } from '../../common/text.js';

const C1 = 0x87c37b91114253d5n;
const C2 = 0x4cf5ad432745937fn;
const BLOCK = 16;
const BASE_62 = '0123456789ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz';
const DIGITS_IN_A_HALF = 11;

const wrap = (number: bigint): bigint => BigInt.asUintN(64, number);
const rotate = (word: bigint, bits: bigint): bigint => wrap(word << bits) | (word >> (64n - bits));

function avalanche(word: bigint): bigint {
  let mixed = wrap((word ^ (word >> 33n)) * 0xff51afd7ed558ccdn);
  mixed = wrap((mixed ^ (mixed >> 33n)) * 0xc4ceb9fe1a85ec53n);
  return mixed ^ (mixed >> 33n);
}

function murmur(bytes: string, seed: number): [low: bigint, high: bigint] {
  // The last block is filled up with zeros, which leave the state alone.
  const padded = toBuffer(bytes + '\0'.repeat(BLOCK));
  let low = BigInt(seed);
  let high = low;
  for (let at = 0; at < bytes.length; at += BLOCK) {
    const isWhole = at + BLOCK <= bytes.length;
    low ^= wrap(rotate(wrap(padded.readBigUInt64LE(at) * C1), 31n) * C2);
    if (isWhole) low = wrap((rotate(low, 27n) + high) * 5n + 0x52dce729n);
    high ^= wrap(rotate(wrap(padded.readBigUInt64LE(at + 8) * C2), 33n) * C1);
    if (isWhole) high = wrap((rotate(high, 31n) + low) * 5n + 0x38495ab5n);
  }
  const length = BigInt(bytes.length);
  low = wrap((low ^ length) + (high ^ length));
  high = avalanche(wrap((high ^ length) + low));
  low = wrap(avalanche(low) + high);
  return [low, wrap(high + low)];
}

/** 32 hexadecimal digits. */
export function hash(bytes: string, salt: number): string {
  const digest = Buffer.allocUnsafe(BLOCK);
  const seed = Math.max(Math.min(salt, 0x7fffffff), -0x7fffffff) >>> 0;
  murmur(bytes, seed).forEach((half, index) => digest.writeBigUInt64LE(half, index * 8));
  return digest.toString('hex');
}

export const checksumOf = ({ source }: { readonly source: string }): string => hash(`${source}\n`, 0);

/** 22 letters and digits, which can end the name of a variable. */
export function suffix(bytes: string): string {
  let [low, high] = murmur(bytes, 0);
  let result = '';
  for (let place = 0; place < DIGITS_IN_A_HALF; place++, low /= 62n, high /= 62n)
    result += BASE_62[Number(low % 62n)]! + BASE_62[Number(high % 62n)]!;
  return result;
}
