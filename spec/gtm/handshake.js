// Asks real GT.M whether two tlsids can talk. The server and the client are two processes.

import { cpSync } from 'node:fs';
import { join } from 'node:path';
import { maskPassword } from 'zsocket';
import { FIXTURES, folderWithPki } from '../support/folders.js';
import { gtmEnvironment, start } from '../support/programs.js';
import { PASSWORD } from '../tls/certificates.js';

const TRIAL = `trial	; Says whether the two tlsids on the command line can talk, and what each side saw.
	set port=$$listen^tlst() use $principal write "port ",port,!,!
	do meet^tlst,trial^tlst($piece($zcmdline," "),$piece($zcmdline," ",2)),tell^tlst("end")
	use $principal write $select(result("data"):"works",1:"fails"),": "
	write $$outcome^tlst("server"),"; ",$$outcome^tlst("client"),!
	quit
client	do trials^tlst($zcmdline)
	quit
`;

let cwd;

/** `verdict` is "works" if a line went there and back, or else "fails". Paths may start from fixtures/configs. */
export async function handshakeOnGtm(config, [serverId, clientId], { clientConfig = config, env } = {}) {
  if (!cwd) {
    cwd = folderWithPki({ 'trial.m': TRIAL });
    for (const name of ['configs', 'lib']) cpSync(join(FIXTURES, name), cwd, { recursive: true });
  }
  const gtm = gtmEnvironment();
  const mask = { gtm_obfuscation_key: join(cwd, 'trial.m') };
  const masked = maskPassword(PASSWORD, mask);
  const passwords = { ...mask, [`gtmtls_passwd_${serverId}`]: masked, [`gtmtls_passwd_${clientId}`]: masked };
  const mumps = (file, ...words) =>
    start(`${gtm.gtm_dist}/mumps`, ['-run', ...words], {
      cwd,
      env: { ...gtm, gtmcrypt_config: file, ...passwords, ...env },
    });
  const server = mumps(config, 'trial', serverId, clientId);
  const client = mumps(clientConfig, 'client^trial', (await server.sees(/port (\d+)\n/))[1]);
  const [{ stdout, stderr }] = await Promise.all([server.ended, client.ended]);
  const [, verdict, detail] = /^(works|fails): (.*)/m.exec(stdout) ?? [];
  if (!verdict) throw new Error(`GT.M gave no verdict on ${config}: ${stdout}${stderr}`);
  return { verdict, detail };
}
