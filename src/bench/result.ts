import type { SequenceSummary, Stamp } from '../experiment/record.js';
import type { Size } from '../media/picture.js';
import type { BitDepthResult } from './bit-depth.js';
import type { CommandResult } from './commands.js';
import type { DepthBenchResult } from './depth.js';
import type { EncoderResult } from './encoders.js';
import type { JobResult, ScalingResult } from './job.js';
import type { KernelResult } from './kernels/result.js';
import type { CodecResult } from './mv-hevc.js';
import type { QueueResult } from './queue.js';
import type { RendererResult } from './renderer.js';
import type { SensorResult } from './sensor.js';
import type { StereoResult } from './stereo.js';
import type { SurroundResult } from './tmiv.js';

export interface BenchResult extends Stamp {
  machine: { cpu: string; threads: number; node: string };
  sequence: SequenceSummary;
  repeats: number;
  /** Of the planes that `kernels` were timed on. */
  kernelSize?: Size;
  /** A plug-in's stages, and then our picture kernels. */
  kernels?: KernelResult[];
  blockKernels?: KernelResult[];
  encoders?: EncoderResult[];
  renderer?: RendererResult[];
  /** Of the part `renderer`, for cameras that stand in no row. */
  surround?: SurroundResult[];
  depth?: DepthBenchResult[];
  commands?: CommandResult[];
  decode?: CommandResult[];
  mvHevc?: CodecResult[];
  stereo?: StereoResult[];
  bitDepths?: BitDepthResult[];
  sensor?: SensorResult[];
  job?: JobResult[];
  scaling?: ScalingResult[];
  queue?: QueueResult[];
  /** With `against`: each time that both runs have. */
  changes?: Change[];
}

export interface Change {
  /** The key of its table in the result. */
  part: string;
  row: string;
  /** Which of the row's times it is, such as `simd`. */
  time: string;
  /** How many times as fast it is now. */
  speedUp: number;
  /** `same` is within the two spreads together, or within 5 %. If one of those is unsteady, it is `unclear`. */
  verdict: 'faster' | 'slower' | 'same' | 'unclear';
}
