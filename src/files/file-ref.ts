import { randomUUID } from 'node:crypto';
import { type BigIntStats, statSync } from 'node:fs';
import { resolve } from 'node:path';
import { InputError, onFile } from '../errors.js';

/** An input file, with a stamp that changes whenever its content may have. */
export interface FileRef {
  path: string;
  bytes: number;
  stamp: string;
  /** Changes when it is written or replaced, and not when it is only linked or its mode is set. */
  state: string;
}

/** The coarsest timestamps in use. A file this fresh could change again without its stamp changing. */
const SETTLED_MS = 2000;

const stateOf = ({ ino, size, mtimeNs }: BigIntStats) => `${ino}:${size}:${mtimeNs}`;

export const pathOfInput = (input: string | FileRef): string => (typeof input === 'string' ? input : input.path);

/** A file's `state` as it is now. Undefined if it is gone. */
export function currentState(path: string): string | undefined {
  const stat = onFile(path, () => statSync(path, { bigint: true, throwIfNoEntry: false }));
  return stat && stateOf(stat);
}

/** Frames of two versions of a file must not end up in one result. Inputs that are only names are not checked. */
export function requireUnchanged(inputs: (string | FileRef)[]): void {
  for (const file of inputs) {
    if (typeof file === 'string') continue;
    const state = currentState(file.path);
    if (state !== file.state)
      throw new InputError(`${file.path}: it ${state ? 'changed' : 'was removed'} while it was in use; run again`);
  }
}

export function fileRef(name: string): FileRef {
  const path = resolve(name);
  const stat = onFile(name, () => statSync(path, { bigint: true }));
  if (!stat.isFile())
    throw new InputError(`${name}: ${stat.isDirectory() ? 'it is a folder' : 'it is not a regular file'}; name a file`);
  const fresh = Math.abs(Date.now() - Number(stat.ctimeMs)) < SETTLED_MS;
  return {
    path,
    bytes: Number(stat.size),
    state: stateOf(stat),
    stamp: fresh ? randomUUID() : `${stat.ino}:${stat.mtimeNs}:${stat.ctimeNs}`,
  };
}
