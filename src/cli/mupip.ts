// zsocket mupip: its commands, and why GT.M's others have no place here.

import type { Command, Group } from './command.js';
import { backup, restore } from './mupip/backup.js';
import { extract } from './mupip/extract.js';
import { load } from './mupip/load.js';
import { create, freeze, integ, rundown } from './mupip/upkeep.js';
import { warn } from './output.js';
import { fullName, positiveInteger } from './qualifiers.js';

const NO_SYSTEM_V = 'the store uses no System V semaphores or shared memory, only its own files';
const NO_SESSION = 'there is no MUPIP> prompt to leave, since each command is given on the command line';

const INAPPLICABLE: Readonly<Record<string, string>> = {
  'CO[NVERT]': 'routines are plain .m files, and need no conversion',
  'DO[WNGRADE]': 'the store has had one format only; mupip extract moves data to GT.M',
  'DU[MPFHEAD]': 'the store has no GT.M file header; %PEEKBYNAME gives its limits, and mupip integ its size',
  'EN[DIANCVT]': 'zsocket runs on little-endian machines only, and a store is the same on all of them',
  'EXI[T]': NO_SESSION,
  'EXTE[ND]': 'the store grows by itself, for as long as the disk has room',
  'FT[OK]': NO_SYSTEM_V,
  'HA[SH]': "its hashes identify GT.M's object files, and zsocket makes none",
  'HE[LP]': 'zsocket mupip --help lists the commands',
  'J[OURNAL]': 'the store keeps no history of updates to recover or roll back; mupip backup keeps a copy',
  'Q[UIT]': NO_SESSION,
  'RC[TLDUMP]': 'routines are compiled in memory, so there are no relink control files',
  'REO[RG]': 'the store reuses free pages by itself; mupip backup and restore make its file compact',
  'REP[LICATE]': 'the store keeps no history of updates to send to another; mupip backup can send a copy over TCP',
  'SEM[APHORE]': NO_SYSTEM_V,
  'SE[T]': "the store has no settings, and its keys and values may be as long as GT.M's longest",
  'SI[ZE]': 'it estimates GT.M blocks; mupip integ -full counts the nodes of each global',
  'T[RIGGER]': 'the M host has no triggers',
  'UP[GRADE]': 'the store has had one format only; mupip load brings data from GT.M',
};

function signalCommand(name: string, which: NodeJS.Signals, summary: string): Command {
  return { summary, operands: 'PID', qualifiers: {}, run: ({ operands }) => signal(name, which, operands[0]) };
}

export const mupip: Group = {
  summary: "work on M processes and on the store, as GT.M's MUPIP does",
  commands: {
    'INTR[PT]': signalCommand('INTRPT', 'SIGUSR1', 'make an M process run its $ZINTERRUPT'),
    'ST[OP]': signalCommand('STOP', 'SIGTERM', 'end an M process'),
    'EXTR[ACT]': extract,
    'L[OAD]': load,
    'CR[EATE]': create,
    'B[ACKUP]': backup,
    'RES[TORE]': restore,
    'INTE[G]': integ,
    'FR[EEZE]': freeze,
    'RU[NDOWN]': rundown,
  },
  refuse(word) {
    for (const [spelling, reason] of Object.entries(INAPPLICABLE)) {
      const name = fullName(word, [spelling]);
      if (name) throw new Error(`MUPIP ${name} is not supported: ${reason}.`);
    }
  },
};

function signal(name: string, which: NodeJS.Signals, word: string | undefined): number {
  const pid = positiveInteger('The process id', word);
  try {
    process.kill(pid, which);
  } catch (error) {
    const reason = (error as NodeJS.ErrnoException).code === 'ESRCH' ? 'No such process' : 'Operation not permitted';
    warn(`Error issuing ${name} to process ${pid}: ${reason}`);
    return 1;
  }
  warn(`${name} issued to process ${pid}`);
  return 0;
}
