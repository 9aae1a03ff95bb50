/** The options of the API. Each has the name of its flag, in camel case, and errors name the flag. */

import { z } from 'zod';
import { ALLOCATIONS, RATE_CONTROL_MODES } from '../allocate/rate-control/model.js';
import type { Choice } from '../allocate/variants.js';
import { CHOICES } from '../allocate/variants.js';
import { BD_METHODS } from '../analysis/bjontegaard.js';
import type { Pair } from '../analysis/points.js';
import { capabilitiesOf } from '../codec/capabilities.js';
import { type EncoderOptions, encoderOptionList } from '../codec/encoder-options.js';
import { DEPTH_PRESETS, type DepthPreset } from '../estimation/tuning.js';
import { validate } from '../files/json.js';
import { flagOf, parseDecimal } from '../files/text.js';
import { LIMITS } from '../limits.js';
import { QUALITY_MEASURES } from '../measure/measurement.js';
import { INPUT_PACKINGS } from '../media/packing.js';
import { INTER_VIEW_MODES, INTER_VIEW_TIMES, REFERENCE_FILTERS, type Scheme, STRUCTURES } from '../multiview/scheme.js';
import { PAIR_BY } from '../sequence/frame-pairing.js';
import { SPATIAL_RULES } from '../sequence/manifest.js';
import { DEPTH_BITS, TEXTURE_BITS } from '../sequence/sample-format.js';
import { perViewOption, scaleOption, viewId } from './view-settings.js';

export interface Progress {
  label: string;
  done: number;
  /** An estimate, which may change as a search goes on. */
  total: number;
}

export function integer(low: number, high: number) {
  const rule = `give a whole number from ${low} to ${high}`;
  return z.int(rule).min(low, rule).max(high, rule);
}

export const oneOf = <const T extends readonly [string, ...string[]]>(choices: T) =>
  z.enum(choices, `choose ${choices.join(', ')}`);
export const positive = z.number('give a number above 0').positive('give a number above 0');
const callback = <T>() =>
  z.custom<(value: T) => void>((value) => typeof value === 'function', 'give a function').optional();
export const text = z.string('give a name').min(1, 'give a name');
/** Up to 63 passes here, for VVC; each codec then checks its own limit. */
export const quantizer = z
  .int('give a whole number from 0 to 51')
  .min(0, 'give a whole number from 0 to 51')
  .max(63, 'give a whole number from 0 to 51');
const range = z
  .tuple([quantizer, quantizer], 'give LOW:HIGH, such as 10:50')
  .refine(([low, high]) => low <= high, 'give the lower end first, as in 10:50');
export const qdModel = z.union(
  [text, z.object({ alpha: z.number(), beta: z.number() })],
  'give a name, a pair or a file',
);

export const runOptions = {
  /** Default: all cores. */
  threads: integer(1, LIMITS.threads).optional(),
  /** The cache's folder, or false for none. */
  cache: z.union([text, z.literal(false)], 'give a folder').optional(),
  /** In bytes. */
  cacheLimit: z.number('give a size such as 20G').nonnegative('give a size such as 20G').optional(),
  /** False for the stock encoders. */
  simd: z.boolean().default(true),
  /** The paths of plug-ins, whose stages other options may then name. */
  plugins: z
    .preprocess(
      (given: string | string[]) => [given].flat(),
      z.array(z.string('give the path of a plug-in').min(1, 'give the path of a plug-in')),
    )
    .optional(),
  /** A `redis://` address. */
  queue: text.optional(),
  queueTimeout: positive.max(1e6).optional(),
  stallTimeout: positive.max(1e6).optional(),
  signal: z.instanceof(AbortSignal).optional(),
  onProgress: callback<Progress>(),
  onNotice: callback<string>(),
};

const side = integer(1, LIMITS.side);
export const pictureSize = z.object({ width: side, height: side }, 'give WIDTHxHEIGHT, such as 1024x768');

/** For a video file in the place of a manifest. */
export const footageOptions = {
  /** How one picture holds both eyes. Default: as the file's tags say. */
  packing: oneOf(INPUT_PACKINGS).optional(),
  swapEyes: z.boolean().optional(),
  /** How the frames of two files are paired. Default: as their records, time stamps and pictures suggest. */
  pairBy: oneOf(PAIR_BY).optional(),
  /** Of raw files. */
  size: pictureSize.optional(),
  /** In the place of the file's own time stamps. */
  fps: positive.min(0.01, 'give a rate from 0.01 to 1000').max(1000, 'give a rate from 0.01 to 1000').optional(),
};

/** For spatial video. Default: what the input or its cameras say. */
export const spatialOptions = {
  /** In millimetres. */
  baseline: SPATIAL_RULES.baseline.optional(),
  /** Horizontal, in degrees. */
  fov: SPATIAL_RULES.fov.optional(),
  /** As a share of the width. */
  disparityAdjustment: SPATIAL_RULES.disparityAdjustment.optional(),
};

/** False leaves the input's sound out of a movie. */
export const soundOption = { sound: z.boolean().default(true) };

export const depthPreset = oneOf(Object.keys(DEPTH_PRESETS) as [DepthPreset]);

/** Default: as a manifest or a .mvd file says, and else 8 bits with unknown depth filled. */
export const sampleOptions = {
  bitDepth: z.literal(TEXTURE_BITS, `choose ${TEXTURE_BITS.join(' or ')}`).optional(),
  depthBits: z.literal(DEPTH_BITS, `choose ${DEPTH_BITS.join(', ')}`).optional(),
  keepUnknown: z.boolean().optional(),
};

export const selectionOptions = {
  ...footageOptions,
  ...sampleOptions,
  /** Estimates depth from the views, in the place of any that comes with them. */
  depth: oneOf(['estimate']).optional(),
  depthPreset: depthPreset.optional(),
  /** The frames at which shots begin, counted as `start` is. Default: `auto`, which finds them. */
  cuts: z
    .union([z.enum(['auto', 'none']), z.array(integer(0, LIMITS.frames))], 'give auto, none, or frames such as 13,35')
    .optional(),
  /** For one view with depth: how far the viewer moves to either side, in the cameras' units. */
  reach: positive.optional(),
  frames: integer(1, LIMITS.frames).optional(),
  start: integer(0, LIMITS.frames).default(0),
  /** The ids of the views to code. */
  views: z
    .array(z.union([text, z.number().transform(String)]))
    .min(1, 'give at least one view')
    .optional(),
  /** For a Middlebury folder: the stored value of one pixel of disparity. */
  disparityScale: positive.optional(),
  /** For a .mvd file that an external codec made: its description, unless it is a shipped one. */
  inputCodec: text.optional(),
};

/** For `mvc` and `mv-hevc`. */
const encoderOptions = Object.fromEntries(
  encoderOptionList.map(([name, { values }]) => [name, oneOf(values).optional()]),
) as unknown as {
  [Name in keyof EncoderOptions]-?: z.ZodOptional<z.ZodType<NonNullable<EncoderOptions[Name]>, EncoderOptions[Name]>>;
};

const stage = z.string('give the name of a stage').min(1, 'give the name of a stage').optional();

/** The stages that run after decoding. In a command that only reads .mvd files, they take the place of those files' own. */
export const restoringOptions = { upsampler: stage, filter: stage, depthUpsampler: stage, depthFilter: stage };

export const schemeOptions = {
  ...sampleOptions,
  ...{ downsampler: stage, depthDownsampler: stage, ...restoringOptions },
  /** `avc`, `hevc`, `mvc`, `mv-hevc`, a shipped description of an external codec, or the path of one. */
  codec: text.default('avc'),
  preset: text.optional(),
  gop: integer(1, 16).default(8),
  intraPeriod: integer(1, LIMITS.intraPeriod).default(24),
  /** A ratio from 1 to 4, as a number or as text such as `4/3`; or two, across and down, as in `2x1`. */
  depthScale: scaleOption.default(1),
  /** Default: `picture` for `mvc` and `mv-hevc`, and otherwise `none`. */
  interView: oneOf(INTER_VIEW_MODES).optional(),
  ...encoderOptions,
  /** The ratio by which the texture of every view but the base is reduced. */
  dependentScale: scaleOption.default(1),
  baseView: viewId.optional(),
  structure: oneOf(STRUCTURES).optional(),
  /** Views that are not coded. They are rendered, and judged against their own pictures. */
  omit: z.array(viewId).optional(),
  interViewAt: oneOf(INTER_VIEW_TIMES).optional(),
  perView: perViewOption.optional(),
  /** Added to both quantizers of every view but the base. */
  viewOffset: integer(-51, 51).default(0),
  /** Added to the QP alone of those views, on top of that. */
  dependentOffset: integer(-51, 51).optional(),
  referenceFilter: oneOf(REFERENCE_FILTERS).default('lowpass'),
  downTaps: z.array(z.number('give numbers, parted by commas')).optional(),
  upTaps: z.array(z.number('give numbers, parted by commas')).optional(),
};

export const interViewOf = ({
  codec,
  interView,
}: Pick<Settled<typeof schemeOptions>, 'codec' | 'interView'>): Scheme['interView'] =>
  interView ?? (capabilitiesOf(codec).multiview ? 'picture' : 'none');

export const measureOptions = {
  /** Rendered views in each gap. */
  virtual: integer(1, 64).default(3),
  quality: oneOf(QUALITY_MEASURES).default('all'),
  /** What every figure of texture named `psnr` is in. */
  metric: text.default('psnr'),
  renderer: stage,
};

/** For a command that takes several metrics: a list, or names parted by commas. */
export const metricsOption = z
  .preprocess(
    (given: string | string[]) => (typeof given === 'string' ? given.split(',').map((name) => name.trim()) : given),
    z.array(text, 'name a metric').min(1, 'name a metric'),
  )
  .transform((metrics) => [...new Set(metrics)])
  .default(['psnr']);

/** A QP, or a QP with its QD. */
export type QpChoice = number | Pair;

function readPair(given: QpChoice | string | [number, number]): unknown {
  const parts = typeof given === 'string' ? given.split('/').map(parseDecimal) : given;
  if (!Array.isArray(parts)) return parts;
  return parts.length === 2 ? { qp: parts[0], qd: parts[1] } : parts.length === 1 ? parts[0] : Number.NaN;
}

export const qpsOption = z
  .array(
    z.preprocess(
      readPair,
      z.union(
        [quantizer, z.strictObject({ qp: quantizer, qd: quantizer })],
        'give a whole number from 0 to 51, or a pair such as 25/34',
      ),
    ),
  )
  .min(2, 'give at least two, such as 26,31,36,41');

const STRATEGIES = ['fast', 'descent', 'grid'] as const;

export const searchOptions = {
  strategy: oneOf(STRATEGIES).default('fast'),
  qpRange: range.default([10, 50]),
  qdRange: range.default([10, 50]),
  /** The spacing of the grid. */
  step: integer(1, 63).default(1),
};

export const choiceOptions = {
  /** What to search besides QP and QD. */
  choose: z
    .preprocess(
      (value: string | string[]) => (typeof value === 'string' ? value.split(',') : value),
      z
        .array(oneOf([...(Object.keys(CHOICES) as [Choice, ...Choice[]]), 'views', 'all']))
        .min(1, 'name a choice, or all'),
    )
    .optional(),
  /** Without depth: how many dB the views of a chosen point may lie apart. Default: 0.7, or any under `choose`. */
  eyeGap: z.number('give a number of dB').nonnegative('give a number of dB').optional(),
};

export const rateOptions = {
  /** In kbit/s, for the whole file. */
  bitrate: positive.optional(),
  rateControl: oneOf(RATE_CONTROL_MODES).optional(),
  allocation: oneOf(ALLOCATIONS).optional(),
  /** Use the paper's estimate as it is, without refining it by measured rates. */
  oneShot: z.boolean().optional(),
};

export const bdMethod = oneOf(BD_METHODS).default('pchip');

export const experimentOptions = { ...runOptions, ...selectionOptions, ...schemeOptions, ...measureOptions };

/** What a caller may pass, and what it has become once defaults are filled in. */
export type Given<Shape extends z.ZodRawShape> = z.input<z.ZodObject<Shape>>;
export type Settled<Shape extends z.ZodRawShape> = z.output<z.ZodObject<Shape>>;

/** Unknown options are refused: a misspelt one would otherwise give a plausible figure for the wrong settings. */
export function settle<Shape extends z.ZodRawShape>(shape: Shape, options: unknown, context = ''): Settled<Shape> {
  return validate(
    z.strictObject(shape),
    options,
    (field) => context + (field ? flagOf(field.replace(/[.[].*/, '')) : 'options'),
  );
}

/** The options of `from` that `shape` has. */
export function pick<Shape extends z.ZodRawShape>(shape: Shape, from: Settled<Shape>): Settled<Shape> {
  return Object.fromEntries(
    Object.entries(from).filter(([key, value]) => key in shape && value !== undefined),
  ) as Settled<Shape>;
}
