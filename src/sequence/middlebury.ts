import { readdirSync } from 'node:fs';
import { basename, join, resolve } from 'node:path';
import { InputError, onFile } from '../errors.js';
import { fileRef } from '../files/file-ref.js';
import { probeImage } from '../media/images.js';
import { type Size, sizeText } from '../media/picture.js';
import { INFINITELY_FAR } from './cameras/types.js';
import { calibratedManifest } from './middlebury-calibrated.js';

/** Any focal length will do: only its product with the baseline and 1/z, the disparity, is ever used. */
const FOCAL = 1000;

/** The stored value of one pixel of disparity, where the file names and the size identify a published set. */
function publishedScale(prefix: string, { width, height }: Size): number | undefined {
  // 2005 and 2006 come in full, half and third size; 2003 in full, half and quarter size.
  if (prefix === 'view') return [1, 2, 3].find((n) => height * n === 1110 && width * n >= 1230 && width * n <= 1400);
  return [1, 2, 4].find((n) => width * n === 1800 && height * n === 1500);
}

/** The manifest of a folder of `viewN` or `imN` and `dispN` images; undefined if it is no such folder. */
export async function middleburyManifest(folder: string, disparityScale?: number): Promise<object | undefined> {
  const names = onFile(folder, () => readdirSync(folder));
  const calibrated = calibratedManifest(folder, names, disparityScale);
  if (calibrated) return calibrated;
  const files = names.flatMap((name) => {
    const match = /^(view|im|disp)(\d+)\.png$/i.exec(name);
    return match ? [{ name, prefix: match[1].toLowerCase(), number: Number(match[2]) }] : [];
  });
  files.sort((a, b) => a.number - b.number);
  const [depths, textures] = [true, false].map((wanted) =>
    files.filter(({ prefix }) => (prefix === 'disp') === wanted),
  );
  if (!textures.length && !depths.length) return undefined;
  if (depths.length !== 2) {
    throw new InputError(
      `${folder}: a Middlebury folder needs two disparity images, such as disp1.png and disp5.png, and this one has ${depths.length}`,
    );
  }
  const orphan = depths.find(({ number }) => !textures.some((texture) => texture.number === number));
  if (orphan)
    throw new InputError(
      `${join(folder, orphan.name)}: its view, view${orphan.number}.png or im${orphan.number}.png, is missing`,
    );
  const facts = await probeImage(fileRef(join(folder, depths[0].name)), { component: 'depth', asStored: true });
  const scale = disparityScale ?? (facts.format.bits === 8 ? publishedScale(textures[0].prefix, facts) : undefined);
  if (!scale) {
    throw new InputError(
      `${folder}: ${sizeText(facts)} is not the size of a published set, so the disparity scale is unknown; give --disparity-scale, the stored value of one pixel of disparity`,
    );
  }
  const zNear = (FOCAL * (depths[1].number - depths[0].number) * scale) / (2 ** facts.format.bits - 1);
  return {
    name: basename(resolve(folder)),
    fps: 1,
    depthKind: 'inverse',
    zeroIsUnknown: true,
    cameras: textures.map(({ number }) => ({
      id: number,
      focal: FOCAL,
      position: number,
      zNear,
      zFar: INFINITELY_FAR,
    })),
    views: textures.map(({ name, number }) => ({
      id: number,
      texture: name,
      depth: depths.find((depth) => depth.number === number)?.name,
    })),
  };
}
