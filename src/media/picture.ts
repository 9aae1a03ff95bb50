export interface Size {
  width: number;
  height: number;
}

export interface Region extends Size {
  left: number;
  top: number;
}

export type Samples = Uint8Array | Uint16Array | Float32Array;

/** Samples of any depth. */
export interface SamplePlane extends Size {
  data: Samples;
}

/** 8-bit samples, row after row with no padding. */
export interface Plane extends Size {
  data: Uint8Array;
}

/** Y, U and V of a 4:2:0 texture, or a single plane of depth or of luma alone. */
export type Picture = Plane[];

export type Component = 'texture' | 'depth';
export const COMPONENTS: readonly Component[] = ['texture', 'depth'];

export function halfSize({ width, height }: Size): Size {
  return { width: (width + 1) >> 1, height: (height + 1) >> 1 };
}

export function planeSizes({ width, height }: Size, component: Component): Size[] {
  const luma = { width, height };
  return component === 'depth' ? [luma] : [luma, halfSize(luma), halfSize(luma)];
}

export function pictureBytes(size: Size, component: Component): number {
  return planeSizes(size, component).reduce((sum, { width, height }) => sum + width * height, 0);
}

export function newPlane({ width, height }: Size, value = 0): Plane {
  const data = new Uint8Array(width * height);
  return { width, height, data: value ? data.fill(value) : data };
}

/** Views, not copies, of the planes that lie end to end in `bytes`. */
export function splitPlanes(bytes: Uint8Array, sizes: Size[]): Picture {
  let at = 0;
  return sizes.map(({ width, height }) => {
    at += width * height;
    return { width, height, data: bytes.subarray(at - width * height, at) };
  });
}

/** Gives a single plane neutral chroma, as files of depth have. */
export function withChroma(picture: Picture): Picture {
  if (picture.length === 3) return picture;
  const grey = newPlane(halfSize(picture[0]), 128);
  return [picture[0], grey, grey];
}

/** An empty plane of another size, with the same kind of samples. */
export function planeLike<P extends SamplePlane>({ data }: P, { width, height }: Size): P {
  const Type = data instanceof Uint8Array ? Uint8Array : data instanceof Uint16Array ? Uint16Array : Float32Array;
  return { width, height, data: new Type(width * height) } as P;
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
