/** Finds out which view each raw file in another decoder's output folder holds. */

import { existsSync, readdirSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { mapLimited } from '../concurrency.js';
import { InputError, onFile } from '../errors.js';
import { fileRef } from '../files/file-ref.js';
import { withReader } from '../files/reader.js';
import { planePsnr } from '../kernels/psnr.js';
import { notableTags } from '../media/colour.js';
import type { Component } from '../media/picture.js';
import { COMPONENTS, planeBytes, sizeText, splitPlanes } from '../media/picture.js';
import { formatName, frameBytes } from '../media/pixel-format.js';
import { sampleFormatOf } from '../sequence/sample-format.js';
import type { Sequence } from '../sequence/sequence.js';
import { codedViews } from '../sequence/sequence.js';
import { fileName } from './decoded-folder.js';
import type { Lab } from './lab.js';

/** HTM writes one file for each layer, as in `out_0.yuv`. */
const LAYER_NAME = /^(.*)_(\d+)\.yuv$/i;
/** In dB. Below this, a decoded picture is not taken for a source's. */
export const LEAST_LIKENESS = 18;

interface Holding {
  name: string;
  id: string;
  component: Component;
}

/** Whether a path is a folder that nothing describes. */
export const isBareFolder = (path: string): boolean =>
  Boolean(statSync(path, { throwIfNoEntry: false })?.isDirectory()) &&
  !['sequence.json', 'transforms.json'].some((name) => existsSync(join(path, name)));

/** `texture_ID.yuv` and `depth_ID.yuv`, or the same with a size, as a reduced stream has it. */
function byName(names: string[], source: Sequence): Holding[] {
  return codedViews(source).flatMap(({ id }) =>
    COMPONENTS.flatMap((component) => {
      const plain = fileName(component, id).toLowerCase();
      const name =
        names.find((own) => own.toLowerCase() === plain) ??
        names.find((own) => own.toLowerCase().replace(/_\d+x\d+(?=\.yuv$)/, '') === plain);
      return name ? { name, id, component } : [];
    }),
  );
}

function layerNames(folder: string, names: string[]): string[] {
  const layers = names.flatMap((name) => (LAYER_NAME.test(name) ? name : []));
  const stems = [...new Set(layers.map((name) => name.replace(LAYER_NAME, '$1')))];
  if (stems.length > 1)
    throw new InputError(
      `${folder}: it holds the layers of several streams (${stems.map((stem) => `${stem}_N.yuv`).join(', ')}); give a folder with those of one`,
    );
  return layers.sort(new Intl.Collator('en', { numeric: true }).compare);
}

/** A layer's number depends on the encoder's configuration, so its first picture says which stream it is. */
async function byContent(lab: Lab, folder: string, names: string[], source: Sequence): Promise<Holding[]> {
  const { width, height, start } = source;
  const streams = codedViews(source).flatMap((view) =>
    COMPONENTS.flatMap((component) => (view[component] ? { id: view.id, component, video: view[component] } : [])),
  );
  const truths = await mapLimited(streams, 1, async ({ video }) => (await lab.picture(video, start))[0]);
  const pairs = await mapLimited(names, 1, async (name) => {
    const bytes = await withReader(join(folder, name), (file) => file.peek(0, 2 * width * height));
    if (bytes.length < Math.min(...truths.map(planeBytes)))
      throw new InputError(`${join(folder, name)}: it is smaller than one picture of ${sizeText(source)}`);
    return streams.map((stream, i) => {
      const [own] = splitPlanes(bytes, [truths[i]]);
      return { name, stream, likeness: own.data.length < width * height ? 0 : planePsnr(own, truths[i]) };
    });
  });
  const found = new Map<string, (typeof streams)[number]>();
  for (const { name, stream, likeness } of pairs.flat().sort((a, b) => b.likeness - a.likeness))
    if (likeness >= LEAST_LIKENESS && !found.has(name) && ![...found.values()].includes(stream))
      found.set(name, stream);
  return names.map((name) => {
    const stream = found.get(name);
    if (stream) return { name, ...stream };
    throw new InputError(
      `${join(folder, name)}: its first picture is none of the coded views of ${source.name} at frame ${start}; check --start, --views, --bit-depth and --depth-bits, and that it has ${sizeText(source)}`,
    );
  });
}

/** Deep files have the bit depths of `source`. Their depth has no chroma if it is as long as the texture that way. */
function deepFormats(folder: string, files: Record<string, string>, source: Sequence): object {
  const { bitDepth, depthBits } = sampleFormatOf(source);
  const framesOf = (component: Component, chroma: 400 | 420) =>
    fileRef(join(folder, files[component])).bytes / frameBytes(source, { chroma, bits: source.bits[component] });
  const chroma = files.depth && framesOf('depth', 400) === framesOf('texture', 420) ? 400 : 420;
  return {
    ...(bitDepth && { bitDepth, textureFormat: formatName({ chroma: 420, bits: bitDepth }) }),
    ...(depthBits && { depthBits, depthFormat: formatName({ chroma, bits: depthBits }) }),
  };
}

/** A manifest for the folder. Its pictures are taken to begin where those of `source` do, and to have the same cameras and bit depths. */
export async function describeOutput(lab: Lab, folder: string, source: Sequence): Promise<object> {
  const names = onFile(folder, () => readdirSync(folder)).filter((name) => !name.startsWith('.'));
  const named = byName(names, source);
  const holdings = named.length ? named : await byContent(lab, folder, layerNames(folder, names), source);
  if (!holdings.length)
    throw new InputError(
      `${folder}: it has no sequence.json, and no files named like texture_ID.yuv or like HTM's NAME_0.yuv`,
    );
  if (!named.length)
    lab.notice(
      `by their pictures, ${holdings.map(({ name, component, id }) => `${name} is the ${component} of view ${id}`).join(', ')}`,
    );
  const views = codedViews(source).flatMap(({ id, cameras }) => {
    const own = holdings.filter((holding) => holding.id === id);
    return own.length
      ? {
          id,
          camera: cameras[0]?.camera,
          files: Object.fromEntries(own.map(({ component, name }) => [component, name])),
        }
      : [];
  });
  for (const component of COMPONENTS) {
    const lacking = views.find(({ files }) => !files[component]);
    if (lacking && (component === 'texture' || views.some(({ files }) => files.depth)))
      throw new InputError(`${folder}: it lacks the ${component} of view ${lacking.id}`);
  }
  const { name, width, height, fps } = source;
  const colour = notableTags(source.colour);
  return {
    ...{ name, width, height, fps, textureRange: colour?.range, textureMatrix: colour?.matrix },
    ...deepFormats(folder, views[0].files, source),
    origin: { ...source.origin, views: undefined },
    cameras: views[0].camera && views.map(({ id, camera }) => ({ id, ...camera })),
    views: views.map(({ id, files }) => ({ id, ...files })),
  };
}
