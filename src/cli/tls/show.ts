// zsocket tls show

import { showTlsConfig, type EffectiveConfig, type EffectiveSetting } from '../../index.js';
import type { Command } from '../command.js';
import { columns, print, visible } from '../output.js';

export const show: Command = {
  summary: 'print the settings in effect, and where each comes from',
  operands: 'FILE [TLSID]',
  run: ({ operands: [file = '', id] }) => showFile(file, id),
};

function showFile(file: string, id?: string): number {
  const origin = ({ scope, file, line, isIgnoredByGtm }: EffectiveSetting): string =>
    scope === 'default' ? scope : `${scope}, ${file}:${line}${isIgnoredByGtm ? ' (GT.M V7.0-005 ignores it)' : ''}`;
  const describe = ({ id, settings, mask, options, verifyMode }: EffectiveConfig): string =>
    [
      id === undefined ? 'tls level' : `tlsid ${id}`,
      columns(settings.map((setting) => [`  ${setting.key}`, visible(origin(setting)), visible(setting.value)])),
      `  O:${mask}`,
      ...[...options, ...verifyMode].map((name) => `    ${name}`),
    ].join('\n');
  print(showTlsConfig(file, id).map(describe).join('\n\n'));
  return 0;
}
