/** Middlebury's 2014 and 2021 sets: `im0.png` and `im1.png`, disparity in pixels as PFM, and `calib.txt`. */

import { basename, join, resolve } from 'node:path';
import { InputError } from '../errors.js';
import { parseDecimal, readText } from '../files/text.js';
import { INFINITELY_FAR } from './cameras/types.js';

function readCalibration(path: string) {
  const entries = [...readText(path).matchAll(/^[\s"]*(\w+)\s*=(.*)$/gm)];
  const valuesOf = (key: string, length: number, optional = false) => {
    const text = entries.find(([, name]) => name.toLowerCase() === key)?.[2];
    if (text === undefined && optional) return [];
    const words = text?.replace(/[[\]"]/g, '').trim() ?? '';
    const values = words.split(/[\s;]+/).map((word) => parseDecimal(word.replace(/,$/, '')));
    if (values.length === length && values.every(Number.isFinite)) return values;
    throw new InputError(`${path}: it needs a line "${key}=" with ${length > 1 ? `${length} numbers` : 'a number'}`);
  };
  const matrices = [valuesOf('cam0', 9), valuesOf('cam1', 9)];
  const [[baseline], [offset = matrices[1][2] - matrices[0][2]]] = [
    valuesOf('baseline', 1),
    valuesOf('doffs', 1, true),
  ];
  return { matrices, baseline, offset, width: valuesOf('width', 1, true)[0], height: valuesOf('height', 1, true)[0] };
}

/** Undefined if the folder has no disparity in PFM. `scale` is the stored value of one pixel of disparity. */
export function calibratedManifest(folder: string, names: string[], scale = 1): object | undefined {
  const named = (pattern: string) => names.find((name) => new RegExp(`^${pattern}$`, 'i').test(name));
  const depths = [0, 1].map((view) => named(`disp${view}(GT)?\\.pfm`));
  if (!depths.some(Boolean)) return undefined;
  const { matrices, baseline, offset, width, height } = readCalibration(
    join(folder, named('calib\\.txt') ?? 'calib.txt'),
  );
  const [fx, , cx, , fy, cy] = matrices[0];
  const distanceOf = (stored: number) =>
    stored / scale + offset ? (fx * baseline) / (stored / scale + offset) : INFINITELY_FAR;
  return {
    ...{ name: basename(resolve(folder)), fps: 1, width, height, depthKind: 'inverse' },
    // Floats of inverse depth run from 0 at zFar through 1 at zNear, and on beyond it.
    ...{ zNear: distanceOf(1), zFar: distanceOf(0) },
    cameras: [0, 1].map((id) => ({
      id,
      focal: [fx, fy],
      principalPoint: [cx + id * offset, cy],
      position: id * baseline,
    })),
    views: [0, 1].map((id) => ({ id, texture: named(`im${id}\\.png`) ?? `im${id}.png`, depth: depths[id] })),
  };
}
