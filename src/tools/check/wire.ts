// One handshake in memory.

import type { Pointer } from '../../os/ffi.js';
import { bio, clearErrors, OPENSSL, ssl, takeError, x509 } from '../../os/openssl.js';
import { ciphers, NID } from '../../os/openssl-check.js';
import type { Context } from '../../tls/context.js';
import type { Role } from '../../tls/policy.js';

export interface End {
  readonly context: Context;
  readonly verifyMode: number;
  readonly verifyDepth: number;
}

export interface Failure {
  /** The side that gave up. */
  readonly by: Role;
  /** In OpenSSL's words. */
  readonly reason: string;
  /** The X509_V_ERR_ number, if it refused the other's certificate. */
  readonly code?: number;
}

export interface Agreement {
  /** Whether the cipher does without certificates. */
  readonly isAnonymous: boolean;
}

interface Party {
  readonly role: Role;
  readonly pointer: Pointer;
  readonly input: Pointer;
  readonly output: Pointer;
}

const MAX_FLIGHTS = 8;

export const hasFailed = (outcome: Agreement | Failure): outcome is Failure => 'by' in outcome;

export function shakeHands(server: End, client: End): Agreement | Failure {
  const parties = [partyFor('client', client), partyFor('server', server)] as const;
  try {
    let done = 0;
    for (let flight = 0; flight < MAX_FLIGHTS && done < 2; flight++) {
      const [speaker, listener] = [parties[flight % 2]!, parties[(flight + 1) % 2]!];
      clearErrors();
      const result = ssl.handshake(speaker.pointer);
      if (result !== 1 && ssl.error(speaker.pointer, result) !== OPENSSL.ERROR_WANT_READ) return failureOf(speaker);
      done = result === 1 ? done + 1 : 0;
      carry(speaker, listener);
    }
    if (done < 2) return { by: 'server', reason: 'the handshake does not end' };
    const { pointer } = parties[0];
    return {
      isAnonymous: ciphers.authentication(ssl.cipher(pointer)!) === NID.AUTH_NULL,
    };
  } finally {
    for (const { pointer } of parties) ssl.free(pointer);
    clearErrors();
  }
}

function partyFor(role: Role, { context, verifyMode, verifyDepth }: End): Party {
  const [pointer, input, output] = [ssl.new(context.pointer)!, bio.new(bio.memory()), bio.new(bio.memory())];
  ssl.setBio(pointer, input, output);
  ssl.setVerify(pointer, verifyMode, null);
  ssl.setVerifyDepth(pointer, verifyDepth);
  (role === 'server' ? ssl.setAcceptState : ssl.setConnectState)(pointer);
  return { role, pointer, input, output };
}

function carry(from: Party, to: Party): void {
  const block = Buffer.allocUnsafe(16_384);
  for (let count; (count = bio.read(from.output, block, block.length)) > 0;) bio.write(to.input, block, count);
}

function failureOf({ role, pointer }: Party): Failure {
  const reason = takeError().replace(/^.*:/, '');
  if (reason !== 'certificate verify failed') return { by: role, reason };
  const code = ssl.verifyResult(pointer);
  return { by: role, reason: x509.errorText(code), code };
}
