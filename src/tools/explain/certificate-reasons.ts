// Why a side refused the other's certificate.

import { framed, HIGH_LEVEL, type Reason, type Suspect } from './reason.js';

export const ADD_CA = "add its peer's CA, and any intermediate CAs, to CAfile at the tls level";
export const RENEW = 'renew it, or any CA above it that has expired; or correct the clock';
export const REISSUE = 'get a new one, with a new key, from a CA that is not revoked';
export const PURPOSE = 'get one whose key usages allow its role: serverAuth or clientAuth, and digitalSignature';
export const STRENGTHEN = 'get one whose whole chain has SHA-256, and RSA of 2048 bits or more or P-256';
export const FRESH_CRLS = "give crl a current list from each CA of its peer's chain";

const UNTRUSTED: Suspect = ['this', 'CAfile', "it does not trust the issuer of its peer's certificate", ADD_CA];

const refused = (words: string): RegExp => new RegExp(`certificate verification error: .{0,80}(?:${words})`);

export const certificateReasons = (): Reason[] => [
  [refused('CRL|revocation'), ['this', 'crl', 'a revocation list is missing or out of date', FRESH_CRLS]],
  [refused('revoked'), ['other', 'cert', 'its certificate, or a CA above it, is revoked', REISSUE]],
  [refused('expired|not yet valid'), ['other', 'cert', 'its certificate has expired or is not yet valid', RENEW]],
  [refused('purpose|key usage'), ['other', 'cert', 'its certificate is not meant for its role', PURPOSE]],
  // The other side's OpenSSL was content with its certificate, so this side most likely asks for more.
  [refused('too weak'), HIGH_LEVEL, ['other', 'cert', 'its certificate, or a CA above it, is too weak', STRENGTHEN]],
  [
    refused('(?:[Hh]ostname|address) mismatch'),
    ['client', 'server-name', "the server's certificate is for another name", 'set server-name to one of its names'],
  ],
  [
    refused('chain too long'),
    ['this', 'verify-depth', "its peer's chain is too long", 'raise verify-depth to its number of intermediate CAs'],
  ],
  [
    refused('no certificate'),
    ['this', 'cipher-list', 'an anonymous cipher was chosen, so no certificate came', 'add ":!aNULL" to cipher-list'],
  ],
  [
    refused('local issuer|first certificate'),
    UNTRUSTED,
    [
      'other',
      'CAfile',
      'it may not be sending its intermediate CAs',
      'add them to its own CAfile: GT.M sends only those that it trusts, whatever cert holds',
    ],
  ],
  [refused('issuer|self.signed|not trusted|signature failure'), UNTRUSTED],
  [
    refused('invalid CA|path length|critical extension|format error'),
    [
      'other',
      'cert',
      'its certificate, or a CA above it, is malformed',
      'see what "openssl verify" says, and get a new one',
    ],
  ],
  // YottaDB never says why, nor does GT.M with verify-level "!CHECK", where it may describe an errno of 0.
  [
    new RegExp(`certificate verify failed|${framed('Success"?$').source}`),
    ['this', 'CAfile', "it refused its peer's certificate, most often for an issuer that it does not trust", ADD_CA],
    [
      'other',
      'cert',
      'its certificate may have expired, or be revoked or unfit',
      'see what "openssl verify" says of it',
    ],
  ],
];
