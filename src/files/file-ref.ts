import { randomUUID } from 'node:crypto';
import { statSync } from 'node:fs';
import { resolve } from 'node:path';
import { InputError, onFile } from '../errors.js';

/** An input file, with a stamp that changes whenever its content may have. */
export interface FileRef {
  path: string;
  bytes: number;
  stamp: string;
}

/** The coarsest timestamps in use. A file this fresh could change again without its stamp changing. */
const SETTLED_MS = 2000;

export function fileRef(name: string): FileRef {
  const path = resolve(name);
  const stat = onFile(name, () => statSync(path, { bigint: true }));
  if (!stat.isFile())
    throw new InputError(`${name}: ${stat.isDirectory() ? 'it is a folder' : 'it is not a regular file'}; name a file`);
  const fresh = Math.abs(Date.now() - Number(stat.ctimeMs)) < SETTLED_MS;
  return {
    path,
    bytes: Number(stat.size),
    stamp: fresh ? randomUUID() : `${stat.ino}:${stat.mtimeNs}:${stat.ctimeNs}`,
  };
}
