/** COLMAP's binary model holds the fields of its text model, in the same order. */
import { basename } from 'node:path';
import { InputError } from '../../errors.js';
import { fileRef } from '../../files/file-ref.js';
import { FileReader } from '../../files/reader.js';
import { count } from '../../numbers.js';

/** By their ids, with the number of their parameters. */
const MODELS = Object.entries({
  ...{ SIMPLE_PINHOLE: 3, PINHOLE: 4, SIMPLE_RADIAL: 4, RADIAL: 5, OPENCV: 8, OPENCV_FISHEYE: 8, FULL_OPENCV: 12 },
  ...{ FOV: 5, SIMPLE_RADIAL_FISHEYE: 4, RADIAL_FISHEYE: 5, THIN_PRISM_FISHEYE: 12, RAD_TAN_THIN_PRISM_FISHEYE: 16 },
  ...{ SIMPLE_DIVISION: 4, DIVISION: 5, SIMPLE_FISHEYE: 3, FISHEYE: 4, EUCM: 6, EQUIRECTANGULAR: 2 },
});
/** An image point has its place in the image, and the id of its point in space. */
const POINT_BYTES = 24;
const LONGEST_NAME = 4096;

/** The rows that `cameras.bin` or `images.bin` would have as text, without the images' points. */
export function binaryRows(path: string): string[] {
  const [{ bytes }, reader] = [fileRef(path), new FileReader(path)];
  let at = 0;
  function skip(length: number): number {
    if (length < 0 || at + length > bytes) throw new InputError(`${path}: this COLMAP model is damaged or cut short`);
    at += length;
    return at - length;
  }
  const take = (length: number) => reader.read(skip(length), length);
  const id = () => take(4).readUInt32LE();
  const size = () => Number(take(8).readBigUInt64LE());
  const reals = (length: number) => count(length).map(() => take(8).readDoubleLE());
  function lens(): unknown[] {
    const [camera, model] = [id(), id()];
    if (!MODELS[model]) throw new InputError(`${path}: camera ${camera} has the unknown model ${model}`);
    return [camera, MODELS[model][0], size(), size(), ...reals(MODELS[model][1])];
  }
  function pose(): unknown[] {
    const fields = [id(), ...reals(7), id(), take(reader.peek(at, LONGEST_NAME).indexOf(0)).toString()];
    skip(1);
    skip(POINT_BYTES * size());
    return fields;
  }
  try {
    const rows: string[] = [];
    for (let left = size(); left > 0; left--) rows.push((basename(path) === 'cameras.bin' ? lens() : pose()).join(' '));
    return rows;
  } finally {
    reader.close();
  }
}
