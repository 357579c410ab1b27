// Where a backup goes to and comes from: a file, a command, or a TCP connection through zsocket's own device.

import { closeSync, fchmodSync, fsyncSync, openSync, realpathSync, rmSync, statSync } from 'node:fs';
import { encodeUtf8, toBuffer } from '../../common/text.js';
import { Runtime } from '../../index.js';
import { draftOf, renameDurably } from '../../interpreter/store/drafts.js';
import { isPartOfStore } from '../../interpreter/store/files.js';
import { startShell, userShell, type Child } from '../../interpreter/system/children.js';
import { createPipe } from '../../os/processes.js';
import { readUpTo } from '../input.js';
import { writeAll } from '../../common/write-all.js';
import { UsageError } from '../output.js';

export interface ChannelOptions {
  /** In seconds: how long a peer may take to come, and then be silent. */
  readonly timeout: number;
  readonly replaces: boolean;
}

type Send = (block: Buffer) => void;
/** Gives no bytes at the end. It throws there if the source has failed. */
type Receive = () => Buffer;

const BLOCK_SIZE = 65_536;
const NAME_IN_FOLDER = 'globals.backup';
const DEVICE = 'backup';

/** Calls `produce` once the target is open. Returns the name of the target. */
export function sendTo(word: string, options: ChannelOptions, produce: (send: Send) => void): string {
  const target = unquoted(word);
  if (target.startsWith('|')) sendToCommand(target.slice(1).trim(), produce);
  else if (isTcp(target)) sendToPeer(target, options, produce);
  else return sendToFile(fileIn(target), options, produce);
  return target;
}

export function receiveFrom(word: string, options: ChannelOptions, consume: (receive: Receive) => void): void {
  const source = unquoted(word);
  const [, before, after] = /^\|(.*)$|^(.*)\|$/s.exec(source) ?? [];
  const command = before ?? after;
  if (command !== undefined) return receiveFromCommand(command.trim(), consume);
  if (isTcp(source)) return receiveFromPeer(source, options, consume);
  const fd = openSync(fileIn(source), 'r');
  consume(() => readUpTo(fd, BLOCK_SIZE));
}

/** GT.M wants a command in double quotes of its own, inside the shell's. */
const unquoted = (word: string): string => word.replace(/^"(.*)"$/s, '$1').trim();
const isTcp = (word: string): boolean => /^tcp:\/\//i.test(word);
const fileIn = (path: string): string =>
  statSync(path, { throwIfNoEntry: false })?.isDirectory() ? `${path}/${NAME_IN_FOLDER}` : path;

function sendToFile(path: string, { replaces }: ChannelOptions, produce: (send: Send) => void): string {
  const found = statSync(path, { throwIfNoEntry: false });
  if (found && !found.isFile()) writeTo(path, (fd) => produce((block) => writeAll(fd, block)));
  else if (found && isPartOfStore(realpathSync(path))) throw new Error(`${path} is one of a store's own files`);
  else if (found && !replaces)
    throw new Error(`%GTM-E-FILEEXISTS, File ${path} already exists; -replace overwrites it`);
  else replaceFile(found ? realpathSync(path) : path, found?.mode, produce);
  return path;
}

/** The file gets its name only when it is whole, so a failure spares an older backup. */
function replaceFile(path: string, mode: number | undefined, produce: (send: Send) => void): void {
  const draft = draftOf(path);
  try {
    writeTo(draft, (fd) => {
      if (mode !== undefined) fchmodSync(fd, mode);
      produce((block) => writeAll(fd, block));
      fsyncSync(fd);
    });
    renameDurably(draft, path);
  } finally {
    rmSync(draft, { force: true });
  }
}

function writeTo(path: string, write: (fd: number) => void): void {
  const fd = openSync(path, 'w');
  try {
    write(fd);
  } finally {
    closeSync(fd);
  }
}

function startCommand(command: string, descriptors: readonly number[]): Child {
  if (command === '') throw new UsageError('a command must go with the |');
  return startShell(userShell(), encodeUtf8(command), descriptors);
}

function awaitSuccess(child: Child, command: string): void {
  const { status, signal } = child.wait()!;
  if (signal !== 0) throw new Error(`"${command}" was ended by signal ${signal}`);
  if (status !== 0) throw new Error(`"${command}" exited with status ${status}`);
}

function sendToCommand(command: string, produce: (send: Send) => void): void {
  const [reader, writer] = createPipe();
  const child = startCommand(command, [reader, 1, 2]);
  closeSync(reader);
  let isCut = false;
  try {
    produce((block) => writeAll(writer, block));
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code !== 'EPIPE') throw error;
    isCut = true;
  } finally {
    closeSync(writer);
  }
  awaitSuccess(child, command);
  if (isCut) throw new Error(`"${command}" stopped reading before the end of the backup`);
}

function receiveFromCommand(command: string, consume: (receive: Receive) => void): void {
  const [reader, writer] = createPipe();
  const child = startCommand(command, [0, writer, 2]);
  closeSync(writer);
  consume(() => {
    const block = readUpTo(reader, BLOCK_SIZE);
    if (block.length === 0) awaitSuccess(child, command);
    return block;
  });
}

/** As the SOCKET device spells it. */
function endpointOf(url: string): string {
  const [, hostAndPort, port] = /^tcp:\/\/((?:\[[^\]]+\]|[^:/]+):(\d+))$/i.exec(url) ?? [];
  if (!(Number(port) > 0)) throw new UsageError(`${url} is not of the form tcp://host:port`);
  return `${hostAndPort}:TCP`;
}

function sendToPeer(url: string, { timeout }: ChannelOptions, produce: (send: Send) => void): void {
  // WRITE takes no timeout, but an interrupt can end it.
  const interrupts = {
    fd: -1,
    deadline: Infinity,
    handle(): never {
      interrupts.deadline = Infinity;
      throw new Error(`${url} took nothing for ${timeout} seconds`);
    },
  };
  using runtime = new Runtime({ byteStrings: true, chset: 'M', interrupts });
  if (!runtime.open(DEVICE, { connect: endpointOf(url), ioerror: 'TRAP', wrap: false }, { timeout }))
    throw new Error(`nothing accepted a connection at ${url} within ${timeout} seconds`);
  runtime.use(DEVICE);
  produce((block) => {
    interrupts.deadline = performance.now() + timeout * 1000;
    runtime.write(block.toString('latin1'));
    interrupts.deadline = Infinity;
  });
}

function receiveFromPeer(url: string, { timeout }: ChannelOptions, consume: (receive: Receive) => void): void {
  using runtime = new Runtime({ byteStrings: true, chset: 'M' });
  if (!runtime.open(DEVICE, { listen: endpointOf(url), ioerror: 'TRAP' }, { timeout }))
    throw new Error(`${url} was still in use after ${timeout} seconds`);
  runtime.use(DEVICE);
  if (!runtime.wait({ timeout })) throw new Error(`nothing connected to ${url} within ${timeout} seconds`);
  runtime.use(DEVICE, { ioerror: 'NOTRAP' });
  consume(() => {
    const block = runtime.zeof ? '' : runtime.read({ length: BLOCK_SIZE, timeout });
    if (block === '' && !runtime.zeof) throw new Error(`the peer at ${url} sent nothing for ${timeout} seconds`);
    return toBuffer(block);
  });
}
