/** The PSNR between two inputs, for each view that they share. */

import { mapLimited } from '../concurrency.js';
import { InputError } from '../errors.js';
import type { Latitudes } from '../geometry/lens.js';
import { checkLight, depthComparer, mapComparer, scoresOf, textureComparer } from '../measure/comparers.js';
import { linedUpSequence, lineUp } from '../measure/line-up.js';
import { ascending, mean } from '../numbers.js';
import type { Footage } from '../sequence/footage.js';
import { latitudesIn, sourceIdOf, type View } from '../sequence/sequence.js';
import type { Metric } from '../stages/kinds.js';
import type { Lab } from './lab.js';
import { openToCompare, type PsnrInputOptions } from './psnr-inputs.js';

export interface PsnrResult {
  /** Means over frames, in dB. Identical frames count as 100. */
  psnrY: number;
  /** Null if a file has no chroma. */
  psnrU: number | null;
  psnrV: number | null;
  /** With `metric: 'iv-psnr'`: the mean over frames, and each frame's. */
  ivPsnr?: number;
  ivPerFrame?: number[];
  /** With any other metric: its mean over frames, and each frame's value. Pictures are given to it with up to 12 bits. */
  score?: number;
  scorePerFrame?: number[];
  /** If both inputs have depth: the mean over frames, and each frame's. */
  psnrDepth?: number;
  depthPerFrame?: number[];
  frames: number;
  /** For each input, the frame that was compared first. */
  starts?: number[];
  /** The bit depth at which the files were compared. */
  bits: number;
  /** Luma, for each frame. */
  perFrame: number[];
  conversions: string[];
  /** Where there are several views: the figures of each. Those above are their means. */
  views?: ({ id: string } & Omit<PsnrResult, 'views' | 'frames' | 'starts' | 'bits' | 'conversions'>)[];
}

type ViewFigures = NonNullable<PsnrResult['views']>[number];

/** The name that both inputs know a view by. */
function idOf([a, b]: View[], inputs: Footage[]): string {
  const shared = [a.id, sourceIdOf(a)].find((id, i) => id === (i ? sourceIdOf(b) : b.id));
  return shared ?? (inputs[0].unnamed ? b : a).id;
}

/** Summed in rising order, so that the last digit does not depend on the order of the inputs either. */
const meanOf = (values: number[]) => mean(values.toSorted(ascending));

function overViews(views: ViewFigures[]): Omit<ViewFigures, 'id'> {
  const all = <Key extends keyof ViewFigures>(key: Key) =>
    views.flatMap((view) => (view[key] == null ? [] : [view[key]]));
  const chroma = (key: 'psnrU' | 'psnrV') => (all(key).length === views.length ? meanOf(all(key)) : null);
  const eachFrame = (lists: number[][]) => lists[0].map((_, frame) => meanOf(lists.map((list) => list[frame])));
  return {
    ...{
      psnrY: meanOf(all('psnrY')),
      psnrU: chroma('psnrU'),
      psnrV: chroma('psnrV'),
      perFrame: eachFrame(all('perFrame')),
    },
    ...(all('ivPsnr').length > 0 && { ivPsnr: meanOf(all('ivPsnr')), ivPerFrame: eachFrame(all('ivPerFrame')) }),
    ...(all('score').length > 0 && { score: meanOf(all('score')), scorePerFrame: eachFrame(all('scorePerFrame')) }),
    ...(all('psnrDepth').length > 0 && {
      psnrDepth: meanOf(all('psnrDepth')),
      depthPerFrame: eachFrame(all('depthPerFrame')),
    }),
  };
}

export async function comparePictures(
  lab: Lab,
  sources: string[],
  options: PsnrInputOptions & { metric: Metric; latitudeRange?: number },
): Promise<PsnrResult> {
  const { engine } = lab;
  const { peak } = options;
  const { ref: metric, plugin } = engine.stages.choose('metric', options.metric);
  if (peak && metric !== 'psnr')
    throw new InputError(`--metric ${options.metric} is for pictures, and does not go with --peak`);
  const inputs = await openToCompare(lab, sources, options);
  const lined = await lineUp(engine, inputs, options);
  const sequences = await Promise.all(inputs.map((footage, i) => linedUpSequence(footage, lined.frames[i])));
  for (const notice of [...sequences.flatMap(({ notices }) => notices), ...lined.notices]) lab.notice(notice);
  const pairs = await mapLimited(lined.views, 1, async (pair) => {
    const views = sequences.map((sequence, i) => sequence.views.find(({ id }) => id === pair[i].id) as View);
    const [own, other] = sequences.map((sequence, i) => latitudesIn(sequence, views[i]));
    const half = options.latitudeRange && (options.latitudeRange * Math.PI) / 360;
    const latitudes: Latitudes | undefined = half ? [-half, half] : (own ?? other);
    if (metric === 'ws-psnr' && !latitudes)
      lab.notice(
        'nothing says that these pictures are equirectangular, so WS-PSNR is PSNR; if they are, give --latitude-range 180',
      );
    if (half && ['psnr', 'ssim'].includes(metric)) lab.notice(`--latitude-range does nothing with --metric ${metric}`);
    const sides = sequences.map((sequence, i) => ({ sequence, where: inputs[i].where, view: views[i], latitudes }));
    for (const side of sides) {
      const clipping = await checkLight(engine, side);
      if (clipping) lab.notice(clipping);
    }
    return {
      id: idOf(pair, inputs),
      scores: plugin || !['psnr', 'iv-psnr'].includes(metric) ? await scoresOf(engine, sides, metric) : undefined,
      texture: peak ? mapComparer(engine, sides, peak) : textureComparer(engine, sides, metric),
      depth: sides.every(({ view }) => view.depth) ? depthComparer(engine, sides) : undefined,
    };
  });
  const [{ frames }] = sequences;
  for (let done = 1; done <= frames; done++) {
    await Promise.all(pairs.flatMap(({ texture, depth }) => [texture.step(), depth?.step()]));
    lab.progress('psnr', done, frames);
  }
  const conversions = [...new Set(pairs.flatMap(({ texture }) => texture.conversions))];
  for (const notice of [...conversions, ...pairs.flatMap(({ texture }) => texture.doubt ?? [])]) lab.notice(notice);
  const views = pairs.map(({ id, texture: { values, hasChroma }, depth, scores }): ViewFigures => {
    const [psnrU, psnrV] = [1, 2].map((plane) => (hasChroma ? mean(values[plane]) : null));
    return {
      ...{ id, psnrY: mean(values[0]), psnrU, psnrV, perFrame: values[0] },
      ...(metric === 'iv-psnr' && { ivPsnr: mean(values[3]), ivPerFrame: values[3] }),
      ...(scores && { score: mean(scores), scorePerFrame: scores }),
      ...(depth && { psnrDepth: mean(depth.values[0]), depthPerFrame: depth.values[0] }),
    };
  });
  return {
    ...{
      ...overViews(views),
      frames,
      starts: lined.frames.map(([first]) => first),
      bits: pairs[0].texture.bits,
      conversions,
    },
    ...(views.length > 1 && { views }),
  };
}
