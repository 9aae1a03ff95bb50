export type Vector = [number, number, number];
/** Three rows. */
export type Matrix = [Vector, Vector, Vector];

export const IDENTITY: Matrix = [
  [1, 0, 0],
  [0, 1, 0],
  [0, 0, 1],
];

const each = <T>(make: (i: number) => T): [T, T, T] => [make(0), make(1), make(2)];

export const dot = (a: Vector, b: Vector): number => a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
export const subtract = (a: Vector, b: Vector): Vector => each((i) => a[i] - b[i]);
export const scale = (a: Vector, factor: number): Vector => each((i) => a[i] * factor);
export const lerp = (a: Vector, b: Vector, t: number): Vector => each((i) => a[i] + t * (b[i] - a[i]));
/** Not `Math.hypot`: a square root is rounded the same way on every machine. */
export const length = (a: Vector): number => Math.sqrt(dot(a, a));
export const unit = (a: Vector): Vector => scale(a, 1 / length(a));
export const cross = (a: Vector, b: Vector): Vector =>
  each((i) => a[(i + 1) % 3] * b[(i + 2) % 3] - a[(i + 2) % 3] * b[(i + 1) % 3]);

export const transpose = (m: Matrix): Matrix => each((i) => each((j) => m[j][i]));
export const apply = (m: Matrix, v: Vector): Vector => each((i) => dot(m[i], v));

export function multiply(...factors: Matrix[]): Matrix {
  return factors.reduce((a, b) => each((i) => apply(transpose(b), a[i])));
}

export function invert([a, b, c]: Matrix): Matrix {
  const columns: Matrix = [cross(b, c), cross(c, a), cross(a, b)];
  return transpose(each((i) => scale(columns[i], 1 / dot(a, columns[0]))));
}

export const toMatrix = (values: number[]): Matrix => each((i) => each((j) => values[3 * i + j]));

/** The greatest difference between two entries. */
export function matrixGap(a: Matrix, b: Matrix): number {
  return Math.max(...a.flatMap((row, i) => subtract(row, b[i]).map(Math.abs)));
}

/** A right-handed turn about the x (0), y (1) or z (2) axis. */
export function rotationAbout(axis: number, degrees: number): Matrix {
  const [cos, sin] = [Math.cos((degrees * Math.PI) / 180), Math.sin((degrees * Math.PI) / 180)];
  const [p, q] = [(axis + 1) % 3, (axis + 2) % 3];
  const m = each((i) => [...IDENTITY[i]] as Vector);
  [m[p][p], m[p][q], m[q][p], m[q][q]] = [cos, -sin, sin, cos];
  return m;
}

/** The rotation of a quaternion, which need not have length 1. */
export function quaternionRotation(w: number, x: number, y: number, z: number): Matrix {
  const s = 2 / (w * w + x * x + y * y + z * z);
  return [
    [1 - s * (y * y + z * z), s * (x * y - w * z), s * (x * z + w * y)],
    [s * (x * y + w * z), 1 - s * (x * x + z * z), s * (y * z - w * x)],
    [s * (x * z - w * y), s * (y * z + w * x), 1 - s * (x * x + y * y)],
  ];
}
