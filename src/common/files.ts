import fs from 'node:fs';
import { basename, dirname, join } from 'node:path';

/** Gives a file new content, all at once or not at all. It keeps its mode and owner, and a link to it stays a link. */
export function replaceFile(path: string, content: Uint8Array): void {
  const target = fs.realpathSync(path);
  const { mode, uid, gid } = fs.statSync(target);
  const draft = join(dirname(target), `.${basename(target).slice(0, 64)}.${process.pid}.tmp`);
  const fd = fs.openSync(draft, 'wx', 0o600);
  try {
    fs.writeFileSync(fd, content);
    fs.fchownSync(fd, uid, gid);
    fs.fchmodSync(fd, mode & 0o7777);
    fs.fsyncSync(fd);
    fs.renameSync(draft, target);
  } catch (error) {
    fs.rmSync(draft, { force: true });
    throw error;
  } finally {
    fs.closeSync(fd);
  }
}
