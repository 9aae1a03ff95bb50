// Stands in for src/kernels/plain/machine.ts when the plain twins are compiled to scalar wasm.
import { DEEP } from "./sample";

export { extraBits, sampleOf, setSample } from "./sample";
export type int = i32;
export type real = f64;

@inline export function isDeep(): bool { return DEEP; }
@inline export function byteAt(at: int): int { return load<u8>(at); }
@inline export function shortAt(at: int): int { return load<i16>(at); }
@inline export function intAt(at: int): int { return load<i32>(at); }
@inline export function floatAt(at: int): real { return load<f32>(at); }
@inline export function setByte(at: int, value: int): void { store<u8>(at, value); }
@inline export function setShort(at: int, value: int): void { store<i16>(at, value); }
@inline export function addToDouble(at: int, value: int): void { store<f64>(at, load<f64>(at) + <f64>value); }
@inline export function setInt(at: int, value: int): void { store<i32>(at, value); }
@inline export function setFloat(at: int, value: real): void { store<f32>(at, <f32>value); }
@inline export function single(value: real): real { return <f32>value; }
@inline export function truncate(value: real): int { return <i32>value; }
@inline export function quotient(a: int, b: int): int { return a / b; }
