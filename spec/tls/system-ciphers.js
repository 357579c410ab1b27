// An openssl.cnf that shortens the default list of ciphers, and a pair that needs one which it leaves out.

import { join } from 'node:path';
import { folderWith } from '../support/folders.js';
import { configText, only, saved } from './peers.js';

const SETTINGS = `openssl_conf = start
nodejs_conf = start
[start]
ssl_conf = tls
[tls]
system_default = narrow
[narrow]
CipherString = ECDHE-RSA-AES256-GCM-SHA384
`;

export const narrowSystem = () => ({ OPENSSL_CONF: join(folderWith({ cnf: SETTINGS }), 'cnf') });

export const needsTheDefault = () =>
  saved(configText({ client: `${only('TLSv1.2')} cipher-list: "ECDHE-RSA-AES128-GCM-SHA256";` }));
