/** The public API of mvdlab. docs/api.md is its guide. */

import type { Plane as AnyPlane, WholeSamples } from './media/picture.js';
import type { Reference as AnyReference } from './synthesis/reference.js';

// Searches over any evaluator, and the analysis of curves.
export { descentSearch } from './allocate/descent.js';
export { fastSearch } from './allocate/fast.js';
export { gridSearch } from './allocate/grid.js';
export { QD_MODELS, qdFromModel } from './allocate/qd-models.js';
export type { Evaluator, SearchResult, SearchSpace } from './allocate/search.js';
export { type BdMethod, type BdResult, bjontegaard as bdrate, type RatePoint } from './analysis/bjontegaard.js';
export { readCurve } from './analysis/curve-file.js';
export { envelope } from './analysis/envelope.js';
export { fitLine, type Line } from './analysis/line-fit.js';
export type { Pair, Point } from './analysis/points.js';
// The commands.
export { type BenchOptions, bench } from './api/bench.js';
export { type CacheInfo, type CacheOptions, cache } from './api/cache.js';
export { compare } from './api/compare.js';
export { type DecodeOptions, decode } from './api/decode.js';
export { type DepthOptions, type DepthResult, depth } from './api/depth.js';
export { encode } from './api/encode.js';
export { extract } from './api/extract.js';
export { fit } from './api/fit.js';
export { type InfoOptions, info } from './api/info.js';
export { optimize } from './api/optimize.js';
export { type PluginInitResult, pluginInit } from './api/plugin.js';
export { type PsnrOptions, psnr } from './api/psnr.js';
export type {
  AnyPoint,
  ChoiceSummary,
  ComparedSequence,
  CompareResult,
  EncodeResult,
  FileInfo,
  FitResult,
  MeasuredPoint,
  Measurement,
  OptimizeResult,
  RateControlReport,
  ScoreResult,
  SequenceInfo,
  Verification,
} from './api/results.js';
export { score } from './api/score.js';
export { STUDY_NAMES, type StudyResult, study } from './api/study.js';
export { type SynthOptions, type SynthResult, synth } from './api/synth.js';
export { type ViewOptions, type ViewResult, view } from './api/view.js';
export { type WorkerOptions, worker } from './api/worker.js';
// Their options, results and errors.
export type { BenchResult } from './bench/result.js';
export { InputError, RunError } from './errors.js';
export type { CompareOptions } from './experiment/compare.js';
export type { EncodeOptions } from './experiment/encode.js';
export type { FitOptions } from './experiment/fit.js';
export type { OptimizeOptions } from './experiment/optimize.js';
export type { Progress } from './experiment/options.js';
export type { PsnrResult } from './experiment/psnr.js';
export { type NamedScheme, SCHEMES } from './experiment/schemes.js';
export type { ScoreOptions } from './experiment/score.js';
// Kernels on pictures in memory.
export { type Camera, interpolateCamera } from './geometry/camera.js';
export { ivPsnr } from './kernels/iv-psnr.js';
export { planePsnr, wsPsnr } from './kernels/psnr.js';
export { downsample, downsampleDepth, upsample, upsampleDepth } from './kernels/resample.js';
export type { Scale } from './kernels/scale.js';
export { ivSsim, ssim } from './kernels/ssim.js';
export { LIMITS } from './limits.js';
export type { Picture as AnyPicture, Plane as AnyPlane, Size } from './media/picture.js';
export type { ExtractOptions, ExtractResult } from './output/extract.js';
export type { DecodeResult } from './output/folder.js';
// What a plug-in is made of.
export type {
  DecodedView,
  Downsampler,
  Filter,
  FitContext,
  FitSample,
  PictureMetric,
  Plugin,
  PreparedRenderer,
  Resampler,
  ResamplerContext,
  Stage,
  StageContext,
  ViewRenderer,
} from './stages/plugin.js';
export type { StudyOptions } from './study/study.js';
export type { Reference as AnyReference } from './synthesis/reference.js';
export { Renderer } from './synthesis/renderer.js';
export { VERSION } from './version.js';

// These have 8 bits unless they are told otherwise. Those named `Any…` may have any bit depth.
export type Plane<Data extends WholeSamples = Uint8Array> = AnyPlane<Data>;
export type Picture<Data extends WholeSamples = Uint8Array> = AnyPlane<Data>[];
export type Reference<Data extends WholeSamples = Uint8Array> = AnyReference<Data>;
