/** `score`: the point that `encode` would give, for what another codec has coded and decoded. */

import { resolve } from 'node:path';
import { z } from 'zod';
import { mapLimited } from '../concurrency.js';
import { InputError } from '../errors.js';
import { fileRef } from '../files/file-ref.js';
import { counted } from '../files/text.js';
import type { DecodedViews, Verdicts, Yardstick } from '../measure/judge.js';
import { Judge } from '../measure/judge.js';
import type { StreamResult } from '../measure/measurement.js';
import { chromaOf } from '../measure/measurement.js';
import { measuredBitsOf, RigReader } from '../measure/rig-reader.js';
import type { Component } from '../media/picture.js';
import { COMPONENTS } from '../media/picture.js';
import type { ViewSegments } from '../multiview/scheme.js';
import { byComponent } from '../multiview/scheme.js';
import { kbpsOf, mean, sum } from '../numbers.js';
import { definedOnly } from '../objects.js';
import type { View } from '../sequence/sequence.js';
import type { Metric } from '../stages/kinds.js';
import { LEAST_LIKENESS } from './decoder-output.js';
import type { Lab } from './lab.js';
import type { Given, Settled } from './options.js';
import {
  measureOptions,
  metricsOption,
  positive,
  quantizer,
  restoringOptions,
  runOptions,
  selectionOptions,
  text,
} from './options.js';
import type { SequenceSummary, Stamp } from './record.js';
import { selectionOf, stamp, summarize, yardstickOf } from './record.js';
import type { ScoredInputs } from './score-inputs.js';
import { openToScore } from './score-inputs.js';

export const scoreShape = {
  ...runOptions,
  ...selectionOptions,
  ...measureOptions,
  ...restoringOptions,
  metric: metricsOption,
  /** The coded streams, whose bytes together make the rate. */
  streams: z
    .preprocess((given: string | string[]) => [given].flat(), z.array(text).min(1, 'name at least one file'))
    .optional(),
  /** The rate in kbit/s, instead of `streams`. */
  kbps: positive.optional(),
  /** For the record: the quantizers that the other encoder was given, and its CPU time. */
  qp: quantizer.optional(),
  qd: quantizer.optional(),
  seconds: positive.optional(),
  /** A JSON file for the point, which `compare` takes. */
  output: text.optional(),
};
export type ScoreOptions = Given<typeof scoreShape>;
type Settings = Settled<typeof scoreShape>;

type Quality = Pick<StreamResult, 'psnr' | 'psnrU' | 'psnrV'>;

export interface ScoredFigures extends Verdicts {
  /** Depth has a figure if it has the source's range. */
  views: ({ id: string } & ViewSegments<Quality>)[];
}

export interface Scored extends Stamp, ScoredFigures {
  /** Null unless they are given. */
  qp: number | null;
  qd: number | null;
  /** Null if the rate is given. */
  bytes: number | null;
  kbps: number;
  seconds?: number;
  /** With several metrics: the figures in each one after the first. */
  otherMetrics?: ({ metric: Metric } & ScoredFigures)[];
  warnings: string[];
  sequence: SequenceSummary;
  /** An absolute path. */
  decoded: string;
  settings: ReturnType<typeof selectionOf> & Yardstick;
}

/** Frames are judged in runs of this many. */
const PERIOD = 24;

function rateOfStreams({ source, footage }: ScoredInputs, { streams, kbps }: Settings): Pick<Scored, 'bytes' | 'kbps'> {
  if (kbps) return { bytes: null, kbps };
  if (!streams && !footage.file) throw new InputError('give the coded files with --streams, or their rate with --kbps');
  if (source.frames !== footage.frames)
    throw new InputError(
      `${footage.where} has ${counted(footage.frames, 'frame')} and only ${source.frames} are judged, so the size of its streams is not their rate; judge all, or give --kbps`,
    );
  const own = footage.file && (!streams || (streams.length === 1 && resolve(streams[0]) === resolve(footage.where)));
  // Of a movie, the sound does not count.
  const sizes = own
    ? [footage.file?.bytesWithoutSound as number]
    : (streams as string[]).map((path) => fileRef(path).bytes);
  const empty = sizes.indexOf(0);
  if (empty >= 0) throw new InputError(`${streams?.[empty]}: it is empty`);
  if (streams && new Set(streams.map((path) => resolve(path))).size < streams.length)
    throw new InputError('--streams: a file is named twice');
  return { bytes: sum(sizes), kbps: kbpsOf(sum(sizes), source) };
}

const hasSameRange = (a: View, b: View) =>
  (['zNear', 'zFar'] as const).every((key) => Math.abs(a.cameras[0].camera[key] / b.cameras[0].camera[key] - 1) < 1e-9);

export async function runScoring(lab: Lab, sources: string[], settings: Settings): Promise<Scored> {
  const { metric: metrics, qp = null, qd = null, seconds } = settings;
  if (settings.streams && settings.kbps) throw new InputError('give --streams or --kbps, and not both');
  const inputs = await openToScore(lab, sources, settings);
  const rate = rateOfStreams(inputs, settings);
  lab.inputs.push(...(settings.streams ?? []));
  const depths = [inputs.source, inputs.decoded].map(measuredBitsOf);
  const measuredBits = {
    texture: Math.max(...depths.map(({ texture }) => texture)),
    depth: Math.max(...depths.map(({ depth }) => depth)),
  };
  const [truth, theirs] = [inputs.source, inputs.decoded].map(
    (sequence) => new RigReader(lab.engine, { ...sequence, measuredBits }, PERIOD),
  );
  const [yardstick] = metrics.map((metric) => lab.yardstick({ ...settings, metric }));
  const judge = new Judge(truth, yardstick);
  await Promise.all([truth.read(judge.inputs), theirs.read()]);
  const withDepth = truth.components.includes('depth');
  const isAlike = !withDepth || truth.views.every((view, i) => hasSameRange(view, theirs.views[i]));
  if (!isAlike)
    lab.notice(
      `${inputs.footage.where} has another range of depth, so it is rendered with its own cameras, and its depth gets no figure`,
    );

  const decodedAt = (period: number): DecodedViews =>
    theirs.views.map((view) => ({
      ...byComponent(withDepth, (component) => theirs.original(view, component, period)),
      cameras: isAlike ? undefined : view.cameras,
    }));
  async function qualityOf(view: number, component: Component): Promise<Quality> {
    const periods = await truth.overPeriods((period) =>
      lab.engine.run(truth.judging(theirs.original(theirs.views[view], component, period), truth.views[view], period)),
    );
    return { psnr: mean(periods.flatMap(([luma]) => luma)), ...chromaOf(periods.map((planes) => planes.slice(1))) };
  }
  const viewsOf = async () => ({
    views: await mapLimited([...truth.views.entries()], 1, async ([view, { id }]) => ({
      ...{ id, texture: await qualityOf(view, 'texture') },
      ...(withDepth && isAlike && { depth: await qualityOf(view, 'depth') }),
    })),
  });
  const [figures, ...others] = await mapLimited(metrics, 1, (metric) =>
    judge.inMetric(metric).measure(decodedAt, viewsOf),
  );

  const doubts = (await viewsOf()).views.flatMap((view) =>
    COMPONENTS.flatMap((component) =>
      (view[component]?.psnr ?? LEAST_LIKENESS) < LEAST_LIKENESS
        ? `the ${component} of view ${view.id} has under ${LEAST_LIKENESS} dB, so it may be another view, frame or format`
        : [],
    ),
  );
  for (const doubt of doubts) lab.notice(doubt);
  return {
    ...{ ...stamp('score'), qp, qd, ...rate, ...definedOnly({ seconds }), ...figures },
    ...(others.length > 0 && { otherMetrics: others.map((own, i) => ({ metric: metrics[i + 1], ...own })) }),
    warnings: [...(await lab.checkCameras(inputs.source, PERIOD)).warnings, ...doubts],
    sequence: summarize(inputs.source, sources[0]),
    decoded: resolve(sources[1]),
    settings: { ...selectionOf(inputs.source, settings), ...yardstickOf(yardstick) },
  };
}
