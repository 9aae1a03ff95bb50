/** COLMAP's model, as text or binary: `cameras` has the lenses, and `images` a pose for each image. */

import { existsSync, statSync } from 'node:fs';
import { basename, dirname, extname, join } from 'node:path';
import { InputError } from '../../errors.js';
import { parseDecimal, quote, readText } from '../../files/text.js';
import type { Camera } from '../../geometry/camera.js';
import { apply, quaternionRotation, scale, transpose, type Vector } from '../../geometry/matrix.js';
import { binaryRows } from './colmap-binary.js';
import { lensFault } from './lens.js';
import { ALL_FRAMES, type CameraEntry, type PartialCamera } from './types.js';

/** The parameters of each perspective model. */
const MODELS: Record<string, string> = {
  SIMPLE_PINHOLE: 'f cx cy',
  PINHOLE: 'fx fy cx cy',
  SIMPLE_RADIAL: 'f cx cy k1',
  RADIAL: 'f cx cy k1 k2',
  OPENCV: 'fx fy cx cy k1 k2 p1 p2',
  FULL_OPENCV: 'fx fy cx cy k1 k2 p1 p2 k3 k4 k5 k6',
  FOV: 'fx fy cx cy omega',
  SIMPLE_DIVISION: 'f cx cy k',
  DIVISION: 'fx fy cx cy k',
  EUCM: 'fx fy cx cy alpha beta',
};

/** The model's two files, if `path` is its folder, a project's folder, or one of the files. */
export function colmapFiles(path: string): string[] | undefined {
  const isFolder = statSync(path, { throwIfNoEntry: false })?.isDirectory();
  const folders = isFolder
    ? ['.', 'sparse', 'sparse/0', '0'].map((name) => join(path, name))
    : /^(cameras|images)\.(txt|bin)$/.test(basename(path))
      ? [dirname(path)]
      : [];
  // COLMAP takes the binary model first, and a text model beside it is often an older export.
  const endings = isFolder ? ['.bin', '.txt'] : [extname(path)];
  const found = folders
    .flatMap((folder) => endings.map((ending) => ['cameras', 'images'].map((name) => join(folder, name + ending))))
    .find((files) => files.every((file) => existsSync(file)));
  if (found || !isFolder) return found;
  throw new InputError(
    `${path}: a folder of cameras is a COLMAP model, and this one has no cameras.bin and images.bin, nor the same as .txt`,
  );
}

function rowsOf(path: string) {
  const binary = path.endsWith('.bin');
  return (binary ? binaryRows(path) : readText(path).split('\n'))
    .map((line, i) => ({
      where: `${path}, ${binary ? 'entry' : 'line'} ${i + 1}`,
      line: line.trim(),
      words: line.trim().split(/\s+/),
    }))
    .filter(({ line }) => line && !line.startsWith('#'));
}

function numbersOf(words: string[], length: number, where: string, layout: string): number[] {
  const values = words.map(parseDecimal);
  if (values.length !== length || !values.every(Number.isFinite))
    throw new InputError(`${where}: a row here is: ${layout}`);
  return values;
}

function readLens({ words: [, name = '', ...rest], where }: ReturnType<typeof rowsOf>[number]) {
  const model = name.toUpperCase();
  if (!Object.hasOwn(MODELS, model)) return { projection: model };
  const names = MODELS[model].split(' ');
  const [width, height, ...values] = numbersOf(
    rest,
    names.length + 2,
    where,
    `CAMERA_ID ${model} WIDTH HEIGHT ${MODELS[model]}`,
  );
  const { f, fx = f, fy = f, cx, cy, ...terms } = Object.fromEntries(names.map((key, i) => [key, values[i]]));
  const size = { width, height };
  // COLMAP puts the centre of the first pixel at 0.5.
  const intrinsic: Pick<Camera, 'focal' | 'principalPoint'> = { focal: [fx, fy], principalPoint: [cx - 0.5, cy - 0.5] };
  return { size, intrinsic, fault: lensFault(model, terms, size, [fx, fy], [cx, cy]) };
}

export function readColmap([camerasFile, imagesFile]: string[]): CameraEntry[] {
  const lenses = new Map(rowsOf(camerasFile).map((row) => [row.words[0], readLens(row)]));
  // Each image's row is followed by one of its points, which is all numbers, in threes, or empty.
  const poses = rowsOf(imagesFile).filter(
    ({ words }) => words.length % 3 || !words.slice(-3).every((word) => Number.isFinite(parseDecimal(word))),
  );
  return poses.map(({ words, line, where }) => {
    const layout = 'IMAGE_ID QW QX QY QZ TX TY TZ CAMERA_ID NAME';
    const [, w, x, y, z, ...t] = numbersOf(words.slice(0, 8), words.length > 9 ? 8 : -1, where, layout);
    const lens = lenses.get(words[8]);
    if (!lens) throw new InputError(`${where}: ${camerasFile} has no camera ${quote(words[8])}`);
    const { intrinsic = { focal: [0, 0], principalPoint: [0, 0] }, ...facts } = lens;
    const rotation = quaternionRotation(w, x, y, z);
    const position = scale(apply(transpose(rotation), t as Vector), -1);
    const camera = (): PartialCamera => ({ ...intrinsic, skew: 0, rotation, position, depthAxis: 'camera' });
    return {
      name: line.replace(/^(\S+\s+){9}/, '').replaceAll('\\', '/'),
      isImage: true,
      ...facts,
      spans: [{ ...ALL_FRAMES, camera }],
    };
  });
}
