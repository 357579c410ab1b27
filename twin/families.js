// The kinds of program. `start` gives the first steps, and `step` the rule for the rest. A rule that lies deeper than
// `depth` takes its first choice. Shrinking keeps the first `needed` steps. A letter of `look` tells twin.m to:
//
//   D  print the devices      K  print $ZKEY      W  print what the step WRITEs, and $ECODE
//   P  start a peer           T  wait for TCP after each step (added to any program that uses TCP)

import { readFileSync } from 'node:fs';

const UTF8 = { gtm_chset: 'UTF-8' };
const FEW_RETRIES = { gtm_non_blocked_write_retries: '1' };

export const TLS_CONFIG = readFileSync(new URL('tls.conf', import.meta.url), 'utf8');

// GT.M wants a password even for a key that has none.
const passwords = [...TLS_CONFIG.matchAll(/(\w+): \{ cert/g)].map(([, id]) => [`gtmtls_passwd_${id}`, '00']);
const TLS = { gtmcrypt_config: 'tls.conf', ...Object.fromEntries(passwords) };

export const FAMILIES = {
  device: { start: ['{listen}', '{connect}', '{accept}'], step: '{device}', look: ['DK'] },
  io: { start: ['{server}', '{client}', '{accept}'], step: '{io}', look: ['DK', 'D'] },
  wait: { start: ['{server} write /listen(5)', '{join}', '{join}'], step: '{waiting}', look: ['DK', 'D'] },
  utf8: { start: ['{uServer}', '{uClient}', '{accept}'], step: '{unicode}', look: ['DK', 'D'], env: UTF8 },
  nonblocking: {
    start: ['{nServer}', '{client}', '{accept}', '{nOff}'],
    step: '{nStep}',
    look: ['DK', 'D'],
    env: FEW_RETRIES,
  },
  tls: { start: ['{tListen}', '{tJoin}'], step: '{tStep}', look: ['DP'], needed: 2, env: TLS },
  pass: { start: ['{server}', '{pChannel}', '{pNew} {pDetach}'], step: '{pStep}', look: ['DP'], needed: 2 },
  language: { start: ['{scalars}', '{arrays}'], step: '{command}', look: [''] },
  values: { start: [], step: '{vStep}', look: [''], depth: 8 },
  effects: { start: [], step: '{sStep}', look: ['W'], depth: 8 },
  control: { start: ['{cStart}'], step: '{cStep}', look: ['W'], depth: 12 },
  errors: { start: [], step: '{eStep}', look: ['W'], depth: 12 },
};
