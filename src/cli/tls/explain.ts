// zsocket tls explain

import { readUpTo } from '../../common/read-some.js';
import { explainTls, explainTlsFailure, type TlsExplanation, type TlsFault } from '../../index.js';
import { onlyValue, type Command, type Given } from '../command.js';
import { columns, print, toJson, UsageError } from '../output.js';
import { describeFault, explanationRows } from './explanation.js';

const STANDARD_INPUT = '-';
/** A string cannot be much longer. */
const MAX_LOG_MIB = 500;

export const explain: Command = {
  summary: 'say why TLS failed, from an error or a log; or decode a $ZSOCKET TLS string',
  operands: '[TEXT]',
  details: `TEXT is a value of $DEVICE or $ZSTATUS, a line of a replication log, or a $ZSOCKET TLS string. In place of any
one text, - reads a whole log from standard input. The exit status is 1 if the text is not known.`,
  flags: {
    server: { value: 'TEXT', meaning: "the server's text, or in replication the receiver's" },
    client: { value: 'TEXT', meaning: "the client's text, or in replication the source's" },
    json: { meaning: 'print JSON' },
  },
  run: explainText,
};

function explainText(given: Given): number {
  const [text] = given.operands;
  const [server, client] = [onlyValue(given, 'server'), onlyValue(given, 'client')];
  const isJson = given.flags.has('json');
  if ((text === undefined) === ((server ?? client) === undefined))
    throw new UsageError('tls explain needs TEXT, or else --server or --client');
  if (server === STANDARD_INPUT && client === STANDARD_INPUT)
    throw new UsageError('only one of --server and --client can be standard input');
  if (text === undefined)
    return report(explainTlsFailure({ server: server && textOf(server), client: client && textOf(client) }), isJson);
  const facts = factsOf(text);
  if (!facts) return report(explainTlsFailure(textOf(text)), isJson);
  print(isJson ? toJson(facts) : columns(explanationRows(facts)) || 'The socket does not use TLS.');
  return 0;
}

/** Undefined if it is not a $ZSOCKET TLS string. */
function factsOf(text: string): TlsExplanation | undefined {
  try {
    return explainTls(text);
  } catch (error) {
    if (error instanceof SyntaxError) return undefined;
    throw error;
  }
}

function textOf(word: string): string {
  if (word !== STANDARD_INPUT) return word;
  const limit = MAX_LOG_MIB * 2 ** 20;
  const log = readUpTo(0, limit + 1);
  if (log.length > limit) throw new Error(`the log is over ${MAX_LOG_MIB} MiB: give its end, with tail`);
  return log.toString();
}

function report(faults: readonly TlsFault[], isJson: boolean): number {
  if (isJson) print(toJson(faults.map((fault) => ({ ...fault, key: fault.key ?? null }))));
  if (faults.length === 0)
    throw new Error('the text has no known TLS error, and is not a $ZSOCKET TLS string such as 1,SERVER,id|P:TLSv1.3');
  if (!isJson) print(faults.map(describeFault).join('\n\n'));
  return 0;
}
