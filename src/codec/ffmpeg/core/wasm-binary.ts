/** Just enough of the WebAssembly binary format to swap function bodies. */

export const SECTION = { type: 1, import: 2, function: 3, export: 7, code: 10 } as const;

export class ByteReader {
  constructor(
    readonly bytes: Uint8Array,
    public at = 0,
  ) {}

  /** An unsigned LEB128 number. */
  uint(): number {
    let value = 0;
    for (let scale = 1; ; scale *= 128) {
      const byte = this.bytes[this.at++];
      value += (byte & 127) * scale;
      if (!(byte & 128)) return value;
    }
  }

  /** A length, then that many bytes. */
  sized(): Uint8Array {
    const length = this.uint();
    this.at += length;
    return this.bytes.subarray(this.at - length, this.at);
  }

  list<T>(item: () => T): T[] {
    return Array.from({ length: this.uint() }, item);
  }
}

export function leb128(value: number): Uint8Array {
  const bytes: number[] = [];
  for (; value > 127; value >>>= 7) bytes.push((value & 127) | 128);
  return Uint8Array.of(...bytes, value);
}

export class WasmBinary {
  private readonly header: Uint8Array;
  private readonly sections: { id: number; body: Uint8Array }[] = [];
  /** Imported functions come first in the index space, and have no body. */
  readonly importedFunctions: number;
  /** Locals and code of each function, by its index less `importedFunctions`. */
  readonly bodies: Uint8Array[];
  /** Where the limits of the imported memory lie in the import section. */
  private memoryLimits = { from: 0, to: 0 };

  constructor(bytes: Uint8Array) {
    this.header = bytes.subarray(0, 8);
    const reader = new ByteReader(bytes, 8);
    while (reader.at < bytes.length) this.sections.push({ id: reader.uint(), body: reader.sized() });
    this.importedFunctions = this.readImports();
    const code = this.read(SECTION.code);
    this.bodies = code.list(() => code.sized());
  }

  read(id: number): ByteReader {
    return new ByteReader(this.sections.find((section) => section.id === id)?.body ?? Uint8Array.of(0));
  }

  write(id: number, body: Uint8Array): void {
    for (const section of this.sections) if (section.id === id) section.body = body;
  }

  private readImports(): number {
    const reader = this.read(SECTION.import);
    const kinds = reader.list(() => {
      reader.sized();
      reader.sized();
      const kind = reader.uint();
      if (kind === 0) reader.uint();
      else if (kind === 3) reader.at += 2;
      else {
        if (kind === 1) reader.at++;
        const from = reader.at;
        const hasMaximum = reader.uint() & 1;
        reader.uint();
        if (hasMaximum) reader.uint();
        if (kind === 2) this.memoryLimits = { from, to: reader.at };
      }
      return kind;
    });
    return kinds.filter((kind) => kind === 0).length;
  }

  /** Makes the imported memory a shared one of a fixed number of pages. */
  setSharedMemory(pages: number): void {
    const { bytes } = this.read(SECTION.import);
    const { from, to } = this.memoryLimits;
    const limits = [Uint8Array.of(3), leb128(pages), leb128(pages)];
    this.write(SECTION.import, Buffer.concat([bytes.subarray(0, from), ...limits, bytes.subarray(to)]));
    this.readImports();
  }

  /** Each body's parameter and result types, as text that is equal for equal signatures. */
  signatures(): string[] {
    const types = this.read(SECTION.type);
    const hex = () => Buffer.from(types.sized()).toString('hex');
    const known = types.list(() => {
      types.at++;
      return `${hex()}>${hex()}`;
    });
    const functions = this.read(SECTION.function);
    return functions.list(() => known[functions.uint()]);
  }

  /** Function indices by exported name. */
  exportedFunctions(): Map<string, number> {
    const reader = this.read(SECTION.export);
    const all = reader.list(() => ({
      name: Buffer.from(reader.sized()).toString(),
      kind: reader.uint(),
      index: reader.uint(),
    }));
    return new Map(all.filter(({ kind }) => kind === 0).map(({ name, index }) => [name, index]));
  }

  toBytes(): Uint8Array<ArrayBuffer> {
    const parts = [this.header];
    for (const { id, body } of this.sections) {
      const content =
        id === SECTION.code
          ? [leb128(this.bodies.length), ...this.bodies.flatMap((code) => [leb128(code.length), code])]
          : [body];
      parts.push(Uint8Array.of(id), leb128(content.reduce((sum, part) => sum + part.length, 0)));
      for (const part of content) parts.push(part);
    }
    return Buffer.concat(parts);
  }
}
