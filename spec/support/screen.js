// A real terminal, with a screen that a test can read: a tmux server of its own.

import { execFileSync, spawnSync } from 'node:child_process';
import { join } from 'node:path';
import { folderWith } from './folders.js';
import { until } from './processes.js';

export const hasTmux = spawnSync('tmux', ['-V']).status === 0;

export function openScreen(command, { files, width = 60, env = {} } = {}) {
  const cwd = folderWith(files);
  const options = { cwd, env: { PATH: process.env.PATH, LC_ALL: 'C.UTF-8', ...env }, encoding: 'utf8' };
  const tmux = (...words) => execFileSync('tmux', ['-S', join(cwd, 'tmux'), '-f', '/dev/null', ...words], options);
  const script = 'trap : INT; "$@"; echo "ended with $?"; read line';
  tmux('new-session', '-d', '-x', width, '-y', 60, 'sh', '-c', script, 'sh', ...command);
  const text = () => tmux('capture-pane', '-p', '-J').replace(/ +$/gm, '').trim();
  return {
    text,
    type: (keys) => tmux('send-keys', '-l', keys),
    press: (...keys) => tmux('send-keys', ...keys),
    sees: (pattern) =>
      until(() => pattern.test(text())).catch(() => {
        throw new Error(`the screen never showed ${pattern}:\n${text()}`);
      }),
    close: () => tmux('kill-server'),
  };
}
