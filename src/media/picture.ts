export interface Size {
  width: number;
  height: number;
}

export interface Region extends Size {
  left: number;
  top: number;
}

export type Samples = Uint8Array | Uint16Array | Float32Array;

export type WholeSamples = Uint8Array | Uint16Array;

export interface PlaneFormat extends Size {
  /** The bit depth. Absent for 8. */
  bits?: number;
}

/** Samples of any type, as a file stores them. */
export interface SamplePlane extends PlaneFormat {
  data: Samples;
}

/** Row after row with no padding: a `Uint8Array` at 8 bits, and a `Uint16Array` at more. */
export interface Plane<Data extends WholeSamples = WholeSamples> extends PlaneFormat {
  data: Data;
}

/** Y, U and V of a 4:2:0 texture, or a single plane of depth or of luma alone. */
export type Picture<Data extends WholeSamples = WholeSamples> = Plane<Data>[];

export const bitsOf = ({ bits = 8 }: { bits?: number }): number => bits;
export const peakOf = (format: { bits?: number }): number => 2 ** bitsOf(format) - 1;
export const bytesEach = (format: { bits?: number }): number => (bitsOf(format) > 8 ? 2 : 1);

/** The size of one thing with the bit depth of another, and no other keys. */
export const formatOf = ({ width, height }: Size, { bits = 8 }: { bits?: number }): PlaneFormat =>
  bits > 8 ? { width, height, bits } : { width, height };

export const planeBytes = (format: PlaneFormat): number => format.width * format.height * bytesEach(format);

export const asBytes = (data: ArrayBufferView): Uint8Array =>
  data instanceof Uint8Array ? data : new Uint8Array(data.buffer, data.byteOffset, data.byteLength);

/** A view, not a copy, of little-endian samples. Deep ones are copied only if they lie at an odd address. */
export function planeIn(bytes: Uint8Array, format: PlaneFormat): Plane {
  if (bytesEach(format) === 1) return { width: format.width, height: format.height, data: bytes };
  const { buffer, byteOffset, length } = bytes.byteOffset % 2 ? new Uint8Array(bytes) : bytes;
  return { ...formatOf(format, format), data: new Uint16Array(buffer, byteOffset, length / 2) };
}

export const copyOfPlane = <P extends Plane>(plane: P): P => planeIn(new Uint8Array(asBytes(plane.data)), plane) as P;

export type Component = 'texture' | 'depth';
export const COMPONENTS: readonly Component[] = ['texture', 'depth'];

export function halfSize({ width, height }: Size): Size {
  return { width: (width + 1) >> 1, height: (height + 1) >> 1 };
}

/** The size of each plane, with any bit depth that `format` has. */
export function planeSizes(format: PlaneFormat, component: Component): PlaneFormat[] {
  const [luma, chroma] = [format, halfSize(format)].map((size) => formatOf(size, format));
  return component === 'depth' ? [luma] : [luma, chroma, chroma];
}

export function pictureBytes(format: PlaneFormat, component: Component): number {
  return planeSizes(format, component).reduce((sum, plane) => sum + planeBytes(plane), 0);
}

export function newPlane(format: PlaneFormat, value = 0): Plane {
  const plane = planeIn(new Uint8Array(planeBytes(format)), format);
  if (value) plane.data.fill(value);
  return plane;
}

/** Views, not copies, of the planes that lie end to end in `bytes`. */
export function splitPlanes(bytes: Uint8Array, formats: PlaneFormat[]): Picture {
  let at = 0;
  return formats.map((format) => {
    at += planeBytes(format);
    return planeIn(bytes.subarray(at - planeBytes(format), at), format);
  });
}

/** Gives a single plane neutral chroma, as files of depth have. */
export function withChroma(picture: Picture): Picture {
  if (picture.length === 3) return picture;
  const grey = newPlane(formatOf(halfSize(picture[0]), picture[0]), 2 ** (bitsOf(picture[0]) - 1));
  return [picture[0], grey, grey];
}

/** An empty plane of another size, with the same kind of samples. */
export function planeLike<P extends SamplePlane>({ data, bits }: P, size: Size): P {
  const Type = data instanceof Uint8Array ? Uint8Array : data instanceof Uint16Array ? Uint16Array : Float32Array;
  return { ...formatOf(size, { bits }), data: new Type(size.width * size.height) } as P;
}

/** The part of `plane` of the given size at (`left`, `top`); past the right and bottom, the edge is repeated. */
export function reframe<P extends SamplePlane>(plane: P, size: Size, left = 0, top = 0): P {
  if (size.width === plane.width && size.height === plane.height && !left && !top) return plane;
  const result = planeLike(plane, size);
  const kept = Math.min(size.width, plane.width - left);
  for (let y = 0; y < size.height; y++) {
    const from = Math.min(y + top, plane.height - 1) * plane.width + left;
    result.data.set(plane.data.subarray(from, from + kept), y * size.width);
    result.data.fill(plane.data[from + kept - 1], y * size.width + kept, (y + 1) * size.width);
  }
  return result;
}

export function reframePicture<P extends SamplePlane>(picture: P[], size: Size, left = 0, top = 0): P[] {
  return picture.map((plane, i) =>
    i ? reframe(plane, halfSize(size), left >> 1, top >> 1) : reframe(plane, size, left, top),
  );
}

export const sizeText = ({ width, height }: Size): string => `${width}×${height}`;

/** A crop, unless it is the whole picture or does not lie within it. */
export function regionIn(size: Size, region: Region): Region | undefined {
  const { left, top, width, height } = region;
  const fits =
    left >= 0 && top >= 0 && width >= 1 && height >= 1 && left + width <= size.width && top + height <= size.height;
  return fits && (width < size.width || height < size.height) ? region : undefined;
}
