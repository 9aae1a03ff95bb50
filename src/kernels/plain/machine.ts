/**
 * The twins in this folder define what each SIMD kernel computes. They work on one flat memory, as the kernels do,
 * and keep to the TypeScript that AssemblyScript also compiles, so they double as the scalar wasm build.
 */
export type int = number;
export type real = number;

let bytes = new Uint8Array(0);
let shorts = new Int16Array(0);
let words = new Uint16Array(0);
let ints = new Int32Array(0);
let floats = new Float32Array(0);
let doubles = new Float64Array(0);

/** Undefined while samples are bytes. */
let deepBits: number | undefined;

/** With `bits`, samples take two bytes, as in the builds for deep samples. The address of a sample counts samples. */
export function attach(buffer: ArrayBuffer, bits?: number): void {
  deepBits = bits;
  if (bytes.buffer === buffer) return;
  bytes = new Uint8Array(buffer);
  shorts = new Int16Array(buffer);
  words = new Uint16Array(buffer);
  ints = new Int32Array(buffer);
  floats = new Float32Array(buffer);
  doubles = new Float64Array(buffer);
}

export const byteAt = (at: int): int => bytes[at];
export const shortAt = (at: int): int => shorts[at >> 1];
export const intAt = (at: int): int => ints[at >> 2];
export const floatAt = (at: int): real => floats[at >> 2];

export const isDeep = (): boolean => deepBits !== undefined;
export const extraBits = (): int => (deepBits ?? 8) - 8;
export const sampleOf = (at: int): int => (deepBits ? words[at] : bytes[at]);

export function setSample(at: int, value: int): void {
  if (deepBits) words[at] = value;
  else bytes[at] = value;
}
export function setByte(at: int, value: int): void {
  bytes[at] = value;
}
export function setShort(at: int, value: int): void {
  shorts[at >> 1] = value;
}
export function addToDouble(at: int, value: int): void {
  doubles[at >> 3] += value;
}
export function setInt(at: int, value: int): void {
  ints[at >> 2] = value;
}
export function setFloat(at: int, value: real): void {
  floats[at >> 2] = value;
}

/** Rounds to single precision, as each step of a float kernel does. */
export const single = Math.fround;
export const truncate = (value: real): int => value | 0;
export const quotient = (a: int, b: int): int => (a / b) | 0;
