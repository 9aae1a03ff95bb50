/** The public API of mvdlab. docs/api.md is its guide. */

// Searches over any evaluator, and the analysis of curves.
export { descentSearch } from './allocate/descent.js';
export { fastSearch } from './allocate/fast.js';
export { gridSearch } from './allocate/grid.js';
export { QD_MODELS, qdFromModel } from './allocate/qd-models.js';
export type { Evaluator, Pair, Point, SearchResult, SearchSpace } from './allocate/search.js';
export { type BdMethod, type BdResult, bjontegaard as bdrate, type RatePoint } from './analysis/bjontegaard.js';
export { readCurve } from './analysis/curve-file.js';
export { envelope } from './analysis/envelope.js';
export { fitLine, type Line } from './analysis/line-fit.js';
// The commands.
export { type BenchOptions, type BenchResult, bench } from './api/bench.js';
export { type CacheInfo, type CacheOptions, cache } from './api/cache.js';
export { type ComparedSequence, type CompareOptions, type CompareResult, compare } from './api/compare.js';
export {
  type DecodeOptions,
  type DecodeResult,
  decode,
  type ExtractOptions,
  type ExtractResult,
  extract,
} from './api/decode.js';
export { type EncodeOptions, type EncodeResult, encode, type RateControlReport } from './api/encode.js';
export { type FitOptions, type FitResult, fit, type Verification } from './api/fit.js';
export { type FileInfo, type InfoOptions, info, type SequenceInfo } from './api/info.js';
export { type OptimizeOptions, type OptimizeResult, optimize } from './api/optimize.js';
export type { Progress } from './api/options.js';
export { type PsnrOptions, type PsnrResult, psnr } from './api/psnr.js';
export { type NamedScheme, SCHEMES } from './api/schemes.js';
export { STUDY_NAMES, type StudyOptions, type StudyResult, study } from './api/study.js';
export { type SynthOptions, type SynthResult, synth } from './api/synth.js';
export { type WorkerOptions, worker } from './api/worker.js';
export { InputError, RunError } from './errors.js';

// Kernels on pictures in memory.
export { type Camera, interpolateCamera } from './geometry/camera.js';
export { planePsnr } from './kernels/psnr.js';
export { downsample, downsampleDepth, upsample, upsampleDepth } from './kernels/resample.js';
export { LIMITS } from './limits.js';
export type { MeasuredPoint, Measurement } from './measure/measurement.js';
export type { Picture, Plane, Size } from './media/picture.js';
export { type Reference, Renderer } from './synthesis/renderer.js';
export { VERSION } from './version.js';
