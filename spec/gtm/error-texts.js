// What each side of a handshake on real GT.M has in $DEVICE and $ZSTATUS when it fails.

import { join } from 'node:path';
import { maskPassword } from 'zsocket';
import { folderWith } from '../support/folders.js';
import { gtmEnvironment, start } from '../support/programs.js';
import { PASSWORD } from '../tls/certificates.js';

const SIDES = `sides	; One line goes there and back. A side that fails prints $DEVICE and $ZSTATUS.
server	open "net":(listen="0:TCP":attach="door":delimiter=$char(10):ioerror="trap"):5:"SOCKET"
	use $principal write "port ",$zsocket("net","LOCALPORT",0),!,!
	use "net" write /wait(30)
	close "net":(socket="door")
	set $etrap="goto failed" use "net":(ioerror="trap")
	write /tls("server",,$zcmdline),"ping",! read line:30
	goto done
client	open "net":(connect="127.0.0.1:"_$piece($zcmdline," ",2)_":TCP":delimiter=$char(10):ioerror="trap"):5:"SOCKET"
	set $etrap="goto failed" use "net"
	write /tls("client",,$piece($zcmdline," ")) read line:30
	write:line="ping" line,!
done	goto:line'="ping" failed
	halt
failed	set $etrap="halt",device=$device
	use $principal:(nowrap) write "<device>",device,"<zstatus>",$zstatus,"<end>",!
	halt
`;

let cwd;

/** Each side is `{ config, id, env }`. Gives `{ device, zstatus }` for each side that failed. */
export async function errorTextsOnGtm({ server, client }) {
  cwd ??= folderWith({ 'sides.m': SIDES });
  const gtm = gtmEnvironment();
  const mask = { gtm_obfuscation_key: join(cwd, 'sides.m') };
  const mumps = (role, { config, id, env }, ...words) =>
    start(`${gtm.gtm_dist}/mumps`, ['-run', `${role}^sides`, id, ...words], {
      cwd,
      env: { ...gtm, ...mask, gtmcrypt_config: config, [`gtmtls_passwd_${id}`]: maskPassword(PASSWORD, mask), ...env },
    });
  const first = mumps('server', server);
  const second = mumps('client', client, (await first.sees(/port (\d+)\n/))[1]);
  const [ofServer, ofClient] = (await Promise.all([first.ended, second.ended])).map(({ stdout, stderr }) => {
    if (stderr) throw new Error(stderr);
    const found = /<device>(?<device>.*)<zstatus>(?<zstatus>.*)<end>/s.exec(stdout);
    return found ? { ...found.groups } : undefined;
  });
  return { server: ofServer, client: ofClient };
}
