// zsocket tls probe

import { chooseDialect } from '../../dialect/dialect.js';
import { explainTls } from '../../index.js';
import { probeServer, type Probe, type SentCertificate } from '../../tools/probe.js';
import { withConfig } from '../../tools/trial/side.js';
import { configPath } from '../../tls/plugin.js';
import { lastValue, onlyValue, secondsOf, type Command, type Given } from '../command.js';
import { explanationRows } from './explanation.js';
import { columns, print, styled, toJson, UsageError, visible } from '../output.js';
import { DIALECT_FLAGS } from '../run.js';
import { describeDifferences } from './try.js';

const DEFAULT_TIMEOUT = 10;

export const probe: Command = {
  summary: 'shake hands with a running server, and say what it sent and asked for',
  operands: 'HOST:PORT',
  details: `It plays a client with the settings of a tlsid, or of the tls level, and sends no data. With no configuration it
trusts the system's CAs. The exit status is 1 if that client would fail.
With no dialect it connects a second time as GT.M would, and says if that ends otherwise.`,
  flags: {
    ...DIALECT_FLAGS,
    config: { value: 'FILE', meaning: 'the configuration, in place of $gtmcrypt_config' },
    as: { value: 'TLSID', meaning: "the client's tlsid" },
    timeout: { value: 'SECONDS', meaning: `how long to wait in all; the default is ${DEFAULT_TIMEOUT}` },
    json: { meaning: 'print one JSON object' },
  },
  run: probeAddress,
};

async function probeAddress(given: Given): Promise<number> {
  const [address = ''] = given.operands;
  onlyValue(given, 'dialect');
  const [, bracketed, plain, port] = /^(?:\[(.+)\]|([^:/\s]+)):(\d+)$/.exec(address) ?? [];
  const host = bracketed ?? plain;
  if (host === undefined || Number(port) < 1 || Number(port) > 65_535)
    throw new UsageError(`${address} is not HOST:PORT, such as localhost:443 or [::1]:443`);
  const timeout = secondsOf(given, 'timeout') ?? DEFAULT_TIMEOUT;
  const config = lastValue(given, 'config') ?? configPath(process.env, chooseDialect(undefined, process.env));
  const id = lastValue(given, 'as');
  if (id !== undefined && config === undefined) throw new UsageError('--as needs --config, or gtmcrypt_config');

  const result = await probeServer({ host, port: Number(port), timeout, id, env: withConfig(process.env, config) });
  const explained = result.status === undefined ? undefined : explainTls(result.status);
  print(given.flags.has('json') ? toJson({ address, ...result, explained }) : describe(address, result));
  return result.succeeded ? 0 : 1;
}

function describe(address: string, result: Probe): string {
  const { status, chain, clientCertificateRequested, failure, differences, notCompared } = result;
  const verdict = failure ? styled('red', 'failed') : styled('green', 'succeeded');
  const fault = failure && [
    ['cause', visible(failure.cause)],
    ...(failure.key ? [['key', visible(failure.key)]] : []),
    ...(failure.side ? [['side', failure.side]] : []),
    ['fix', visible(failure.hint)],
  ];
  const asked = clientCertificateRequested;
  return [
    [`The handshake with ${visible(address)} ${verdict}.`, ...(fault ? [indented(fault)] : [])].join('\n'),
    describeDifferences(differences),
    notCompared && visible(notCompared),
    status && `${visible(status)}\n${indented(explanationRows(explainTls(status)))}`,
    ...chain.map(describeCertificate),
    asked !== undefined && `The server ${asked ? 'asked' : 'did not ask'} for a client certificate.`,
  ]
    .filter(Boolean)
    .join('\n\n');
}

function describeCertificate({ subject, issuer, names, notBefore, notAfter }: SentCertificate, index: number): string {
  const rows = Object.entries({ subject, issuer, names: names.join(', '), valid: `${notBefore} to ${notAfter}` });
  const shown = rows.filter(([, value]) => value !== '').map(([label, value]) => [label, visible(value)]);
  return `Certificate ${index + 1} of the chain that it sent\n${indented(shown)}`;
}

const indented = (rows: string[][]): string => columns(rows.map(([label, value = '']) => [`  ${label}`, value]));
