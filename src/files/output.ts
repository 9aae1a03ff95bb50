import {
  closeSync,
  fsyncSync,
  mkdirSync,
  openSync,
  realpathSync,
  renameSync,
  rmSync,
  type Stats,
  statSync,
} from 'node:fs';
import { dirname, join } from 'node:path';
import { InputError, onFile } from '../errors.js';
import { type FileRef, pathOfInput, requireUnchanged } from './file-ref.js';
import { writeFully } from './reader.js';
import { removeAbandonedScratch, scratchName } from './scratch.js';

function statOf(path: string): Stats | undefined {
  return onFile(path, () => statSync(path, { throwIfNoEntry: false }));
}

/** Files that appear together and whole, or not at all, and never in the place of an input. */
export class Outputs {
  private readonly pending: { path: string; temporary: string; fd?: number }[] = [];
  private readonly identities: Set<string>;

  constructor(private readonly inputs: (string | FileRef)[]) {
    const paths = inputs.map(pathOfInput);
    // Inode numbers see through links and letter case.
    this.identities = new Set(paths.flatMap((path) => (statOf(path) ? [Outputs.identity(path)] : [])));
  }

  private static identity(path: string): string {
    const { dev, ino } = statSync(path, { bigint: true });
    return ino ? `${dev}:${ino}` : realpathSync(path);
  }

  /** Fails now for a path that could not be written later. Gives the file that a link stands for. */
  check(path: string): string {
    const existing = statOf(path);
    if (existing && !existing.isFile())
      throw new InputError(`${path}: it is not a regular file; choose another name for the output`);
    if (existing && this.identities.has(Outputs.identity(path))) {
      throw new InputError(`${path}: it is an input of this command and would be overwritten; choose another output`);
    }
    onFile(dirname(path), () => mkdirSync(dirname(path), { recursive: true }));
    return existing ? realpathSync(path) : path;
  }

  /** Gives a function that appends to the file. */
  open(name: string): (bytes: Uint8Array | string) => void {
    const file = this.start(name);
    return (bytes) =>
      onFile(name, () => writeFully(file.fd as number, typeof bytes === 'string' ? Buffer.from(bytes) : bytes));
  }

  write(name: string, content: Uint8Array | string): void {
    this.open(name)(content);
    this.seal(this.pending[this.pending.length - 1]);
  }

  /** Begins a file that other threads fill in, and gives the path that it has meanwhile. */
  share(name: string, head: string): string {
    this.open(name)(head);
    return this.pending[this.pending.length - 1].temporary;
  }

  private start(name: string) {
    const path = this.check(name);
    if (!this.pending.length) onFile(dirname(path), () => removeAbandonedScratch(dirname(path)));
    const temporary = join(dirname(path), scratchName());
    const file = { path, temporary, fd: onFile(name, () => openSync(temporary, 'wx')) };
    this.pending.push(file);
    return file;
  }

  private seal(file: Outputs['pending'][number]): void {
    const { fd } = file;
    if (fd === undefined) return;
    onFile(file.path, () => fsyncSync(fd));
    file.fd = undefined;
    closeSync(fd);
  }

  /** Runs `produce`, then puts all its files in place. If it fails, or an input has changed, nothing is written. */
  async commit<T>(produce: (outputs: Outputs) => T | Promise<T>): Promise<T> {
    try {
      const result = await produce(this);
      requireUnchanged(this.inputs);
      for (const file of this.pending) this.seal(file);
      for (const { path, temporary } of this.pending) onFile(path, () => renameSync(temporary, path));
      return result;
    } finally {
      for (const { temporary, fd } of this.pending.splice(0)) {
        if (fd !== undefined) closeSync(fd);
        rmSync(temporary, { force: true });
      }
    }
  }
}
