/** The figures of two lined-up videos, gathered frame by frame: of texture, of depth, or of maps with a given peak. */

import { zipped } from '../concurrency.js';
import type { Engine } from '../engine/engine.js';
import { InputError } from '../errors.js';
import { cameraAtFrame, inverseDepth } from '../geometry/camera.js';
import type { Latitudes } from '../geometry/lens.js';
import { scalingOf } from '../kernels/bit-depth.js';
import { ivPsnr, MAX_IV_PSNR_BITS } from '../kernels/iv-psnr.js';
import { planePsnr, psnrOfError } from '../kernels/psnr.js';
import { MAX_KERNEL_BITS } from '../kernels/workspace.js';
import { asPicture, type Conversion, convertTexture, isLinearLight } from '../media/convert.js';
import { TOP_LEVEL, topValue } from '../media/depth-levels.js';
import type { Picture } from '../media/picture.js';
import { asBytes, peakOf } from '../media/picture.js';
import { FLOAT_BITS, type PixelFormat, YUV420 } from '../media/pixel-format.js';
import { asSamples } from '../media/samples.js';
import type { StoredVideo } from '../media/video.js';
import { ownBits, videoAtBits } from '../sequence/sample-format.js';
import { inColourOf, type Sequence, storedOf, type Video, type View } from '../sequence/sequence.js';
import type { Metric, StageRef } from '../stages/kinds.js';
import { onCommonGround } from './common-ground.js';
import { framesOf } from './pictures.js';
import { streamSources } from './sources.js';

/** One view of a sequence. */
export interface Side {
  /** The file or the folder that messages name. */
  where: string;
  sequence: Sequence;
  view: View;
  /** If either of the two sides is equirectangular. */
  latitudes?: Latitudes;
}

export interface Comparer {
  /** Compares the next frame. */
  step(): Promise<void>;
  /** For each plane, the PSNR of each frame. */
  values: number[][];
}

function comparer(
  streams: AsyncGenerator<Picture>[],
  compare: (pictures: Picture[], frame: number) => number[],
): Comparer {
  const [pairs, values] = [zipped(streams), [] as number[][]];
  return {
    values,
    async step() {
      const figures = compare((await pairs.next()).value, values[0]?.length ?? 0);
      for (const [i, figure] of figures.entries()) {
        values[i] ??= [];
        values[i].push(figure);
      }
    },
  };
}

/** The first plane of each frame, with its samples as they are stored. */
const storedFrames = (engine: Engine, { view, sequence }: Side) =>
  framesOf(engine, view.texture as Video, sequence, { samplesAs: 'stored', toFormat: { chroma: 400, bits: 8 } });

const samplesOf = ([{ data }]: Picture, format: PixelFormat) => asSamples(asBytes(data), format);

/** Whatever its sequence would reduce or widen it to. */
const atOwnBits = ({ view, sequence }: Side): Video =>
  videoAtBits(view.texture as Video, ownBits(view.texture as Video), scalingOf('texture', sequence.colour));

/** Refuses a map that would be clipped to a picture, and tells of colour that is. */
export async function checkLight(engine: Engine, side: Side): Promise<string | undefined> {
  const video = storedOf(side.view.texture);
  if (!video || !isLinearLight(video)) return undefined;
  let [least, most] = [Number.POSITIVE_INFINITY, Number.NEGATIVE_INFINITY];
  for await (const picture of storedFrames(engine, side)) {
    for (const value of samplesOf(picture, video.format)) {
      if (value < least) least = value;
      if (value > most) most = value;
    }
  }
  const range = `${video.files[0].path} has values from ${Number(least.toPrecision(3))} to ${Number(most.toPrecision(3))}`;
  if (least >= 0 && most <= 1) return undefined;
  if (video.rgb) return `${range}, and those outside 0 to 1 are clipped`;
  throw new InputError(
    `${range}, so it is no picture; to compare it as it is, give the largest value that counts with --peak`,
  );
}

/** Its values are those of the planes, and then with that metric IV-PSNR's. */
export function textureComparer(engine: Engine, sides: Side[], metric: Metric) {
  const videos = sides.map(({ view: { texture }, sequence: { colour } }): Conversion => {
    const { width, height } = texture as Video;
    const format = { ...YUV420, bits: ownBits(texture as Video) };
    return storedOf(texture) ?? { width, height, component: 'texture', format, colour };
  });
  const { toFormat, toColour, conversions, doubtful } = onCommonGround(videos, metric);
  const { bits } = toFormat;
  if (metric === 'iv-psnr' && bits > MAX_IV_PSNR_BITS)
    throw new InputError(`--metric iv-psnr takes up to ${MAX_IV_PSNR_BITS} bits, and these files have ${bits}`);
  const streams = sides.map((side) => framesOf(engine, atOwnBits(side), side.sequence, { toFormat, toColour }));
  // Files are converted as they are read, and pictures that are decoded or made by us here.
  const converted = (picture: Picture, i: number) =>
    storedOf(sides[i].view.texture)
      ? picture
      : asPicture(convertTexture(picture, { ...videos[i], toFormat, toColour }), toFormat);
  return {
    ...comparer(streams, (pictures) => {
      const [a, b] = pictures.map(converted);
      const planes = a.map((plane, i) => planePsnr(plane, b[i]));
      return metric === 'iv-psnr' ? [...planes, ivPsnr(a, b, bits, undefined, sides[0].latitudes)] : planes;
    }),
    ...{ bits, conversions, hasChroma: videos.every(({ format }) => format.chroma !== 400) },
    doubt:
      doubtful < 0
        ? undefined
        : `${sides[doubtful].where} does not say its range, and is taken to be full range like the other file`,
  };
}

/** The PSNR of maps such as distance, which have no peak of their own. */
export function mapComparer(engine: Engine, sides: Side[], peak: number) {
  const formats = sides.map(({ view, where }) => {
    const video = storedOf(view.texture);
    if (video?.component === 'depth' && !video.rgb) return video.format;
    throw new InputError(`${where}: --peak is for single files of maps, such as images and arrays`);
  });
  const streams = sides.map((side) => storedFrames(engine, side));
  return {
    ...comparer(streams, (pictures, frame) => {
      const [a, b] = pictures.map((picture, i) => samplesOf(picture, formats[i]));
      let error = 0;
      for (let i = 0; i < a.length; i++) {
        // Where both are unknown or infinite, they agree.
        if (Number.isFinite(a[i]) || Number.isFinite(b[i])) error += (a[i] - b[i]) ** 2;
      }
      if (Number.isFinite(error)) return [psnrOfError(error, pictures[0][0], peak)];
      throw new InputError(
        `frame ${sides[0].sequence.start + frame} has samples that are infinite or NaN in only one file, so it has no PSNR`,
      );
    }),
    ...{ bits: Math.max(...formats.map(({ bits }) => bits)), conversions: [], hasChroma: false, doubt: undefined },
  };
}

/** The file that has depth more finely than its 8-bit levels do. */
function finerDepth({ view }: Side): StoredVideo | undefined {
  const video = storedOf(view.depth);
  return video && !video.stored && (video.format.bits > 8 || video.levels) ? video : undefined;
}

/** The levels that the ends of a deep file's own range would have, where its 8 bits cover only the part that it uses. */
function statedLevels(video: StoredVideo | undefined): number[] | undefined {
  if (
    !video ||
    video.format.bits === 8 ||
    (video.depthKind ?? 'inverse') !== 'inverse' ||
    video.colour?.range === 'limited'
  )
    return undefined;
  const [far, near] = video.levels ?? [0, topValue(video.format)];
  return [0, topValue(video.format)].map((value) => ((value - far) * TOP_LEVEL) / (near - far));
}

/** Compares inverse depth, so that maps with different ranges compare too. The peak is the range that holds both. Samples that either keeps as unknown do not count. */
export function depthComparer(engine: Engine, sides: Side[]): Comparer {
  const finer = sides.map(finerDepth);
  const stated = finer.map(statedLevels);
  const streams = sides.map(({ view, sequence }, i) =>
    framesOf(engine, view.depth as Video, sequence, finer[i] && { samplesAs: 'levels' }),
  );
  const masks = sides.flatMap(({ view, sequence }) => (view.known ? framesOf(engine, view.known, sequence) : []));
  return comparer([...streams, ...masks], (pictures, frame) => {
    const [planes, known] = [pictures.slice(0, 2), pictures.slice(2)].map((some) => some.map(([plane]) => plane));
    const cameras = sides.map(({ view }) => cameraAtFrame(view.cameras, frame));
    const [[farA, stepA], [farB, stepB]] = cameras.map(({ zNear, zFar }, i) => [
      1 / zFar,
      (1 / zNear - 1 / zFar) / peakOf(planes[i]),
    ]);
    if (!finer.some(Boolean) && !known.length && farA === farB && stepA === stepB)
      return [planePsnr(planes[0], planes[1])];
    const ends = cameras.flatMap((camera, i) =>
      ((stated.every(Boolean) && stated[i]) || [0, TOP_LEVEL]).map((level) => inverseDepth(camera, level)),
    );
    const [a, b] = planes.map((plane, i) =>
      finer[i] ? samplesOf([plane], { chroma: 400, bits: FLOAT_BITS }) : plane.data,
    );
    const [first, second = first] = known.map(({ data }) => data);
    let [error, samples] = [0, 0];
    for (let i = 0; i < a.length; i++) {
      if (first && !(first[i] && second[i])) continue;
      error += (farA + stepA * a[i] - (farB + stepB * b[i])) ** 2;
      samples++;
    }
    return [psnrOfError(error, { width: samples || 1, height: 1 }, Math.max(...ends) - Math.min(...ends))];
  });
}

const SCORED_FRAMES = 24;

/** A metric of the first side against the second, for each frame. It runs on the pool, as all code of plug-ins does. */
export async function scoresOf(engine: Engine, sides: Side[], metric: StageRef): Promise<number[]> {
  const toColour = sides[1].sequence.colour;
  const bits = Math.min(MAX_KERNEL_BITS, Math.max(...sides.map(({ view }) => ownBits(view.texture as Video))));
  const streams = sides.map(({ view, sequence }) => {
    const video = videoAtBits(inColourOf(view.texture as Video, toColour), bits, scalingOf('texture', sequence.colour));
    return streamSources(engine, video, sequence, SCORED_FRAMES);
  });
  const scores: number[] = [];
  for await (const [decoded, source] of zipped(streams))
    scores.push(...(await engine.run({ kind: 'judge', metric, decoded, source, latitudes: sides[0].latitudes }))[0]);
  return scores;
}
