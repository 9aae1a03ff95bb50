import { randomUUID } from 'node:crypto';
import { closeSync, openSync, readSync, statSync, writeSync } from 'node:fs';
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

/** Reads until `into` is full or the file ends, and gives the number of bytes read. */
export function readFully(fd: number, into: Uint8Array, position: number): number {
  let filled = 0;
  while (filled < into.length) {
    const got = readSync(fd, into, filled, Math.min(into.length - filled, 1 << 30), position + filled);
    if (!got) break;
    filled += got;
  }
  return filled;
}

export function writeFully(fd: number, bytes: Uint8Array): void {
  for (let at = 0; at < bytes.length; ) at += writeSync(fd, bytes, at, Math.min(bytes.length - at, 1 << 30));
}

export class FileReader {
  private readonly fd: number;

  constructor(readonly path: string) {
    this.fd = onFile(path, () => openSync(path, 'r'));
  }

  /** Up to `length` bytes. */
  peek(position: number, length: number): Buffer {
    const bytes = Buffer.allocUnsafe(length);
    return bytes.subarray(0, readFully(this.fd, bytes, position));
  }

  fill<T extends Uint8Array>(into: T, position: number): T {
    if (readFully(this.fd, into, position) === into.length) return into;
    throw new InputError(`${this.path}: the file became shorter while it was being read; run again`);
  }

  read(position: number, length: number): Buffer {
    return this.fill(Buffer.allocUnsafeSlow(length), position);
  }

  close(): void {
    closeSync(this.fd);
  }
}

export async function withReader<T>(path: string, use: (reader: FileReader) => T | Promise<T>): Promise<T> {
  const reader = new FileReader(path);
  try {
    return await use(reader);
  } finally {
    reader.close();
  }
}
