/** The JSON file of an MPEG immersive video sequence, with its pictures beside it under their usual names. */

import { existsSync, readdirSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { z } from 'zod';
import { InputError, onFile } from '../errors.js';
import { anyCase, fieldOf, validateIn } from '../files/json.js';
import { quote, readText } from '../files/text.js';
import type { Component } from '../media/picture.js';
import { formatName } from '../media/pixel-format.js';
import { stemOf } from './cameras/camera-file.js';
import { parseMiv } from './cameras/miv.js';
import type { CameraEntry } from './cameras/types.js';
import { DEPTH_BITS, TEXTURE_BITS } from './sample-format.js';

const schema = anyCase({
  Content_name: z.string().optional(),
  sourceCameraNames: z.array(z.string()).optional(),
});

/** The camera that pose traces move. It has no pictures. */
export const VIEWPORT = 'viewport';

export function isMivSequence(json: unknown): boolean {
  const cameras = fieldOf(json, 'cameras');
  return !fieldOf(json, 'views') && Array.isArray(cameras) && fieldOf(cameras[0], 'name') !== undefined;
}

/** The one such file in a folder, if there is just one. */
export function mivFileIn(folder: string): string | undefined {
  const paths = onFile(folder, () => readdirSync(folder)).flatMap((name) =>
    /^[^.].*\.json$/i.test(name) ? join(folder, name) : [],
  );
  const found = paths.filter((path) => /"sourceCameraNames"/i.test(readText(path)));
  return found.length === 1 ? found[0] : undefined;
}

/** The source cameras are coded. Any other whose texture is there is a captured view. */
export function mivSequence(json: unknown, path: string): { manifest: object; cameras: CameraEntry[] } {
  const { Content_name: title, sourceCameraNames } = validateIn(schema, json, path);
  const cameras = parseMiv(json, path);
  const sources = sourceCameraNames ?? cameras.flatMap(({ name }) => (name === VIEWPORT ? [] : name));
  const unknown = sources.find((name) => !cameras.some((entry) => entry.name === name));
  if (unknown !== undefined || !sources.length)
    throw new InputError(
      `${path}: sourceCameraNames ${sources.length ? `has ${quote(unknown as string)}, which is no camera` : 'is empty'}`,
    );
  function nameOf({ name, size, formats }: CameraEntry, component: Component): string {
    if (size && formats)
      return `${name}_${component}_${size.width}x${size.height}_${formatName(formats[component])}.yuv`;
    throw new InputError(`${path}: camera ${quote(name)} needs its Resolution`);
  }
  const coded = cameras.filter(({ name }) => sources.includes(name));
  // TMIV's own layout has the pictures in a folder that is named like the file.
  const folder =
    ['.', stemOf(path)].find((own) => existsSync(join(dirname(path), own, nameOf(coded[0], 'texture')))) ?? '.';
  const fileOf = (entry: CameraEntry, component: Component) => join(folder, nameOf(entry, component));
  const has = (entry: CameraEntry, component: Component) =>
    entry.size && existsSync(join(dirname(path), fileOf(entry, component)));
  const withDepth = coded.some((entry) => has(entry, 'depth'));
  const views = cameras.flatMap((entry) => {
    const isSource = coded.includes(entry);
    if (!isSource && !(withDepth && has(entry, 'texture'))) return [];
    return {
      id: entry.name,
      texture: fileOf(entry, 'texture'),
      depth: isSource && withDepth ? fileOf(entry, 'depth') : undefined,
    };
  });
  const bitsFor = (component: Component, choices: readonly number[]) => {
    const own = Math.max(...coded.map(({ formats }) => formats?.[component].bits ?? 8));
    return choices.find((bits) => bits >= own) ?? choices.at(-1);
  };
  const manifest = {
    ...{
      name: title ?? stemOf(path),
      cameras: [],
      views,
      positionUnit: fieldOf(json, 'lengthsinmeters') === true ? 'm' : undefined,
    },
    ...{ bitDepth: bitsFor('texture', TEXTURE_BITS), depthBits: bitsFor('depth', DEPTH_BITS) },
    keepUnknown: coded.some(({ zeroIsUnknown }) => zeroIsUnknown),
  };
  return { manifest, cameras };
}
