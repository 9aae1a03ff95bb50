/** A file that ffmpeg reads or writes. The bytes stay outside the core's own file system. */
export interface VirtualFile {
  size: number;
  /** Fills `into` from `position`; never asked to read past `size`. */
  read?(into: Uint8Array, position: number): void;
  write?(bytes: Uint8Array, position: number): void;
}

/** Reads as the parts laid end to end. */
export function inputFile(parts: Uint8Array[]): VirtualFile {
  return {
    size: parts.reduce((sum, part) => sum + part.length, 0),
    read(into, position) {
      let filled = 0;
      for (const part of parts) {
        if (position < part.length) {
          const piece = part.subarray(position, position + into.length - filled);
          into.set(piece, filled);
          filled += piece.length;
          if (filled === into.length) return;
        }
        position = Math.max(0, position - part.length);
      }
    },
  };
}

/** Collects what is written, in any order. */
export class OutputFile implements VirtualFile {
  size = 0;
  private buffer: Uint8Array;

  constructor(expectedSize = 1 << 16) {
    this.buffer = new Uint8Array(expectedSize);
  }

  write(bytes: Uint8Array, position: number): void {
    const end = position + bytes.length;
    if (end > this.buffer.length) {
      const grown = new Uint8Array(Math.max(end, 2 * this.buffer.length));
      grown.set(this.buffer);
      this.buffer = grown;
    }
    this.buffer.set(bytes, position);
    this.size = Math.max(this.size, end);
  }

  get bytes(): Uint8Array {
    return this.buffer.subarray(0, this.size);
  }
}
