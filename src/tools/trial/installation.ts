// A trial between two processes of a real GT.M or YottaDB.

import { decodeUtf8 } from '../../common/text.js';
import { quote } from '../../common/zwrite.js';
import { findMumps, startMumps, type Ending, type Mumps } from './mumps.js';
import { openRelay } from './relay.js';
import { failed, TIMEOUT, type Side, type TlsTrialSide } from './side.js';

/** Seconds in which a side that only waits for the other ends, once the connection is cut. */
const GRACE = 3;

const quoted = (code: string): string => quote(code, false);
/** Prints the answer and halts. YottaDB's $ZVERSION is that of a GT.M, so it adds $ZYRELEASE to `program`. */
const answer = (kind: 'status' | 'failure', value: string): string =>
  `set text=${value} use $principal write !,"trial|",program,"|${kind}|",text,"|end",! halt`;

/**
 * What model.ts does, in M. Its values come from the environment, so that none can become code.
 * Direct mode traps only the errors of what it XECUTEs.
 */
const TRIAL = [
  'set program=$zversion,role=$ztrnlnm("ZSOCKET_ROLE"),line="hello"_$char(10)',
  `set $etrap=${quoted('set $ecode=""')} xecute "set program=$zyrelease"`,
  `set $etrap=${quoted(answer('failure', '$piece($zstatus,",",3,$length($zstatus))'))}`,
  ...[
    `open "tls":(connect=$ztrnlnm("ZSOCKET_RELAY"):delimiter=$char(10):ioerror="trap":nowrap):${TIMEOUT}:"SOCKET"`,
    'use "tls" write /tls(role,,$ztrnlnm("ZSOCKET_TLSID")) write:role="server" line',
    `read heard if heard'="hello" ${answer('failure', '$piece($device,",",2,$length($device))')}`,
    `write:role="client" line set status=$zsocket("tls","TLS",,"ALL") close "tls" ${answer('status', 'status')}`,
  ].map((code) => `xecute ${quoted(code)}`),
].join(' ');

const ANSWER = /^trial\|([^|]*)\|(status|failure)\|(.*)\|end$/ms;

/** It throws if a process hangs, or ends with no answer. */
export async function tryOnInstallation(
  server: Side,
  client: Side,
  folder: string,
): Promise<{ server: TlsTrialSide; client: TlsTrialSide; program: string }> {
  const path = findMumps(folder);
  const relay = await openRelay();
  const started: Mumps[] = [];
  const killAll = (): void => started.forEach((mumps) => mumps.kill());
  // The real programs ignore the handshake's timeout. Cutting the connection first shows which side is stuck.
  let hasTimedOut = false;
  let timer = setTimeout(() => {
    hasTimedOut = true;
    relay.close();
    timer = setTimeout(killAll, GRACE * 1000);
  }, TIMEOUT * 1000);
  const hang = (who: string): Error => new Error(`${path} hung ${who}, and was stopped after ${TIMEOUT} seconds`);

  async function play({ role, id, env }: Side): Promise<{ side: TlsTrialSide; program: string }> {
    const values = { ZSOCKET_ROLE: role, ZSOCKET_TLSID: id, ZSOCKET_RELAY: relay.address };
    const mumps = startMumps(path, TRIAL, { ...env, ...values });
    started.push(mumps);
    const ending = await mumps.ended;
    const [, program, kind, text = ''] = ANSWER.exec(ending.stdout) ?? [];
    if (program === undefined)
      throw hasTimedOut ? hang(`as the ${role}`) : new Error(`${path} ${fateOf(ending, role)}`);
    const side = kind === 'status' ? { status: decodeUtf8(text), failure: undefined } : failed(text || 'no data came');
    return { side, program: decodeUtf8(program) };
  }

  try {
    const [first, second] = await Promise.all([play(server), play(client)]);
    if (hasTimedOut) throw hang('with each side waiting for the other');
    return { server: first.side, client: second.side, program: first.program };
  } finally {
    clearTimeout(timer);
    killAll();
    await Promise.allSettled(started.map(({ ended }) => ended));
    relay.close();
  }
}

/** GT.M catches the signal of a crash, and exits after a message whose severity is F. */
function fateOf({ status, stdout, stderr }: Ending, role: string): string {
  const said = decodeUtf8(stderr.trim() || stdout.replace(/^\w+>/gm, '').trim())
    .split('\n')
    .slice(0, 3)
    .join(', ');
  const hasCrashed = typeof status === 'string' || /^%\w+-F-/m.test(stderr);
  const how = typeof status === 'string' ? status : `exit status ${status}`;
  return `${hasCrashed ? 'crashed' : 'ended with no answer'} as the ${role} (${how})${said && `: ${said}`}`;
}
