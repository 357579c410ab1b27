// Where a backup goes to and comes from: a file, a command, or a TCP connection through zsocket's own device.

import { closeSync, fsyncSync, openSync, realpathSync, rmSync, statSync } from 'node:fs';
import { readUpTo } from '../../common/read-some.js';
import { encodeUtf8, toBuffer } from '../../common/text.js';
import { writeAll } from '../../common/write-all.js';
import { MError, Runtime, type RuntimeOptions } from '../../index.js';
import { createPipe } from '../../os/processes.js';
import { draftOf, renameDurably } from '../store/drafts.js';
import { isPartOfStore } from '../store/files.js';
import { startShell, userShell, type Child } from '../system/children.js';
import { createCopy, startDiscreetly } from './access.js';

interface Peer {
  /** tcp://host:port */
  readonly url: string;
  /** In seconds: how long it may take to come, and then be silent. */
  readonly timeout: number;
}

/** A path may name a folder. */
export type Channel = { readonly path: string } | { readonly command: string } | Peer;

interface Sending {
  /** The file whose data is sent. */
  readonly tree: string;
  /** Whether a file that exists may be overwritten. */
  readonly replaces: boolean;
}

type Send = (block: Buffer) => void;
/** Gives no bytes at the end. It throws there if the source has failed. */
type Receive = () => Buffer;

const BLOCK_SIZE = 65_536;
const NAME_IN_FOLDER = 'globals.backup';
const DEVICE = 'backup';

/** Calls `produce` once the target is open. Returns the path, if the target has one. */
export function sendTo(target: Channel, sending: Sending, produce: (send: Send) => void): string | undefined {
  if ('path' in target) return sendToFile(fileIn(target.path), sending, produce);
  if ('command' in target) sendToCommand(target.command, sending, produce);
  else sendToPeer(target, produce);
  return undefined;
}

export function receiveFrom(source: Channel, consume: (receive: Receive) => void): void {
  if ('command' in source) return receiveFromCommand(source.command, consume);
  if ('url' in source) return receiveFromPeer(source, consume);
  const fd = openSync(fileIn(source.path), 'r');
  consume(() => readUpTo(fd, BLOCK_SIZE));
}

const fileIn = (path: string): string =>
  statSync(path, { throwIfNoEntry: false })?.isDirectory() ? `${path}/${NAME_IN_FOLDER}` : path;

function sendToFile(path: string, { tree, replaces }: Sending, produce: (send: Send) => void): string {
  const found = statSync(path, { throwIfNoEntry: false });
  if (found && !found.isFile()) writeTo(openSync(path, 'w'), produce);
  else if (found && isPartOfStore(realpathSync(path))) throw new Error(`${path} is one of a store's own files`);
  else if (found && !replaces) throw new MError('FILEEXISTS', path).withHint('-replace overwrites it');
  else {
    // The file gets its name only when it is whole, so a failure spares an older backup.
    const replaced = found && realpathSync(path);
    const draft = draftOf(replaced ?? path);
    try {
      writeTo(createCopy(tree, draft, replaced), produce, fsyncSync);
      renameDurably(draft, replaced ?? path);
    } finally {
      rmSync(draft, { force: true });
    }
  }
  return path;
}

function writeTo(fd: number, produce: (send: Send) => void, finish?: (fd: number) => void): void {
  try {
    produce((block) => writeAll(fd, block));
    finish?.(fd);
  } finally {
    closeSync(fd);
  }
}

const startCommand = (command: string, descriptors: readonly number[]): Child =>
  startShell(userShell(), encodeUtf8(command), descriptors);

function awaitSuccess(child: Child, command: string): void {
  const { status, signal } = child.wait()!;
  if (signal !== 0) throw new Error(`"${command}" was ended by signal ${signal}`);
  if (status !== 0) throw new Error(`"${command}" exited with status ${status}`);
}

function sendToCommand(command: string, { tree }: Sending, produce: (send: Send) => void): void {
  const [reader, writer] = createPipe();
  const child = startDiscreetly(tree, () => startCommand(command, [reader, 1, 2]));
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
const endpointOf = (url: string): string => `${url.slice('tcp://'.length)}:TCP`;

function sendToPeer({ url, timeout }: Peer, produce: (send: Send) => void): void {
  // WRITE takes no timeout, but an interrupt can end it.
  const interrupts = {
    fd: -1,
    deadline: Infinity,
    handle(): never {
      interrupts.deadline = Infinity;
      throw new Error(`${url} took nothing for ${timeout} seconds`);
    },
  };
  using runtime = new Runtime({ ...transferOptions(), interrupts });
  if (!runtime.open(DEVICE, { connect: endpointOf(url), ioerror: 'TRAP', wrap: false }, { timeout }))
    throw new Error(`nothing accepted a connection at ${url} within ${timeout} seconds`);
  runtime.use(DEVICE);
  produce((block) => {
    interrupts.deadline = performance.now() + timeout * 1000;
    runtime.write(block.toString('latin1'));
    interrupts.deadline = Infinity;
  });
}

/** No dialect applies, since none could listen at one address. */
function transferOptions(): RuntimeOptions {
  return { byteStrings: true, chset: 'M', env: { ...process.env, ZSOCKET_DIALECT: undefined } };
}

function receiveFromPeer({ url, timeout }: Peer, consume: (receive: Receive) => void): void {
  using runtime = new Runtime(transferOptions());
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
