// zsocket tls show

import { showTlsConfig, type EffectiveConfig, type EffectiveSetting } from '../../index.js';
import { onlyValue, type Command, type Given } from '../command.js';
import { columns, print, visible } from '../output.js';
import { DIALECT_FLAGS } from '../run.js';

export const show: Command = {
  summary: 'print the settings in effect, where each comes from, and who gets in',
  operands: 'FILE [TLSID]',
  flags: DIALECT_FLAGS,
  run: showFile,
};

function showFile(given: Given): number {
  const [file = '', id] = given.operands;
  onlyValue(given, 'dialect');
  const origin = ({ scope, file, line, remark }: EffectiveSetting): string =>
    scope === 'default' ? scope : `${scope}, ${file}:${line}${remark ? ` (${remark})` : ''}`;
  const describe = ({ id, settings, mask, options, verifyMode, whoGetsIn }: EffectiveConfig): string =>
    [
      id === undefined ? 'tls level' : `tlsid ${id}`,
      columns(settings.map((setting) => [`  ${setting.key}`, visible(origin(setting)), visible(setting.value)])),
      `  O:${mask}`,
      ...[...options, ...verifyMode].map((name) => `    ${name}`),
      `  Who gets in: ${visible(whoGetsIn)}`,
    ].join('\n');
  print(showTlsConfig(file, id).map(describe).join('\n\n'));
  return 0;
}
