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

/** Reads as `count` frames, each fetched when it is reached, so that only one is ever held. */
export function frameSource(frameBytes: number, count: number, fetch: (index: number) => Uint8Array[]): VirtualFile {
  let current = { index: -1, file: inputFile([]) };
  return {
    size: frameBytes * count,
    read(into, position) {
      for (let filled = 0; filled < into.length; ) {
        const [index, offset] = [Math.floor((position + filled) / frameBytes), (position + filled) % frameBytes];
        if (index !== current.index) current = { index, file: inputFile(fetch(index)) };
        const length = Math.min(into.length - filled, frameBytes - offset);
        current.file.read?.(into.subarray(filled, filled + length), offset);
        filled += length;
      }
    },
  };
}

/** Hands over each frame once it is whole. Frames may come in any order, one at a time. */
export class FrameSink implements VirtualFile {
  size = 0;
  /** Whole frames seen, counting any beyond those wanted. */
  frames = 0;
  private frame?: Uint8Array;
  private filled = 0;

  constructor(
    private readonly frameBytes: number,
    private readonly wanted: number,
    private readonly onFrame: (index: number, bytes: Uint8Array) => void,
  ) {}

  write(bytes: Uint8Array, position: number): void {
    this.frame ??= new Uint8Array(this.frameBytes);
    this.size = Math.max(this.size, position + bytes.length);
    for (let used = 0; used < bytes.length; ) {
      const length = Math.min(bytes.length - used, this.frameBytes - this.filled);
      this.frame.set(bytes.subarray(used, used + length), this.filled);
      this.filled += length;
      used += length;
      if (this.filled < this.frameBytes) return;
      const index = (position + used) / this.frameBytes - 1;
      this.filled = 0;
      this.frames++;
      if (index < this.wanted) this.onFrame(index, this.frame);
    }
  }
}
