import { availableParallelism, cpus } from 'node:os';
import { z } from 'zod';
import { changesOf, readSavedRun } from '../bench/against.js';
import { benchBitDepth } from '../bench/bit-depth.js';
import { loadClip } from '../bench/clip.js';
import { benchCommands } from '../bench/commands.js';
import { benchDecode } from '../bench/decode.js';
import { benchDepth } from '../bench/depth.js';
import { benchEncoders } from '../bench/encoders.js';
import { benchJob, benchScaling } from '../bench/job.js';
import { benchKernels } from '../bench/kernels/kernels.js';
import { benchMvHevc } from '../bench/mv-hevc.js';
import { findHtmConfig, requireProgram } from '../bench/peers.js';
import { benchQueue } from '../bench/queue.js';
import { benchRenderer } from '../bench/renderer.js';
import type { BenchResult } from '../bench/result.js';
import { benchSensor } from '../bench/sensor.js';
import { benchStereo, rateTimeChart } from '../bench/stereo.js';
import { benchSurround } from '../bench/tmiv.js';
import { CAPABILITIES } from '../codec/capabilities.js';
import { MV_HEVC } from '../codec/codec.js';
import { findProgram } from '../codec/external/description.js';
import { InputError } from '../errors.js';
import { Lab } from '../experiment/lab.js';
import {
  type Given,
  integer,
  oneOf,
  pick,
  runOptions,
  searchOptions,
  selectionOptions,
  settle,
  text,
} from '../experiment/options.js';
import { stamp, summarize } from '../experiment/record.js';
import { Outputs } from '../files/output.js';
import { flagOf } from '../files/text.js';
import { isPerspective } from '../geometry/camera.js';
import { chartFile } from '../report/chart-file.js';
import { kindOfSource } from '../sequence/locate.js';
import { standsInRow } from '../sequence/rig.js';
import { requireDepth } from '../sequence/sequence.js';

const BENCH_PARTS = [
  'kernels',
  'encoders',
  'renderer',
  'depth',
  'commands',
  'decode',
  'mv-hevc',
  'stereo',
  'bit-depth',
  'sensor',
  'job',
  'scaling',
  'queue',
] as const;
const WITHOUT_DEPTH = ['decode', 'depth', 'stereo', 'bit-depth'];
/** The clip is held in memory. */
const USUAL_FRAMES = 17;

const PRESETS = CAPABILITIES[MV_HEVC].presets as string[];

const shape = {
  ...selectionOptions,
  ...{
    threads: runOptions.threads,
    plugins: runOptions.plugins,
    stallTimeout: runOptions.stallTimeout,
    signal: runOptions.signal,
    onProgress: runOptions.onProgress,
    onNotice: runOptions.onNotice,
  },
  ...{ qpRange: searchOptions.qpRange, qdRange: searchOptions.qdRange },
  sequence: text.default('demo'),
  /** Default: `kernels`, and unless kernels are chosen also `encoders` and `renderer`. */
  parts: z.array(oneOf(BENCH_PARTS)).optional(),
  /** The names of the kernels to time. */
  only: z.preprocess((given: string | string[]) => [given].flat(), z.array(text).min(1, 'name a kernel')).optional(),
  /** A JSON file for the result. */
  save: text.optional(),
  /** Such a file of an earlier run. */
  against: text.optional(),
  repeats: integer(1, 1000).default(5),
  /** The paths of peers. ffmpeg is also looked for on PATH. */
  htm: text.optional(),
  htmEncoder: text.optional(),
  htmDecoder: text.optional(),
  htmConfig: text.optional(),
  /** The path of an x265 that was built with its multiview mode. */
  x265: text.optional(),
  /** For the part `stereo`: an SVG file for its rates against its times. */
  chart: text.optional(),
  /** For the parts `mv-hevc`, `stereo`, `bit-depth` and `sensor`. */
  presets: z
    .array(oneOf(PRESETS as [string]))
    .min(1)
    .default(PRESETS),
  /** A Python that has OpenCV. */
  python: text.optional(),
  qmiv: text.optional(),
  vsrs: text.optional(),
  /** TMIV's renderer, and its configuration if that is not in its checkout. */
  tmiv: text.optional(),
  tmivConfig: text.optional(),
  ffmpeg: text.optional(),
  /** A `redis://` address, for the part `queue`. */
  queue: text.optional(),
};
export type BenchOptions = Given<typeof shape>;

/** Times our parts beside their alternatives, in one run. */
export async function bench(options: BenchOptions = {}): Promise<BenchResult> {
  const { size, ...rest } = settle(shape, options);
  const ofKernels = (['only', 'plugins'] as const).find((option) => rest[option]?.length);
  const { parts = ofKernels ? ['kernels'] : ['kernels', 'encoders', 'renderer'], save, against } = rest;
  if (ofKernels && !parts.includes('kernels')) throw new InputError(`${flagOf(ofKernels)} needs the part kernels`);
  // For a video file, the size says how it is read, and so is also the size of its planes.
  const sizesKernels = parts.includes('kernels') && (await kindOfSource(rest.sequence)) !== 'video';
  const settings = { ...rest, size: sizesKernels ? undefined : size };
  const { repeats, signal, qpRange, qdRange, threads = availableParallelism() } = settings;
  const [htm, encoder, decoder, qmiv, vsrs, given, python, x265] = (
    ['htm', 'htmEncoder', 'htmDecoder', 'qmiv', 'vsrs', 'ffmpeg', 'python', 'x265'] as const
  ).map((peer) => settings[peer] && requireProgram(flagOf(peer), settings[peer]));
  const reference = { renderer: htm, encoder, decoder, config: encoder && findHtmConfig(encoder, settings.htmConfig) };
  const queue = parts.includes('queue') && settings.queue;
  if (queue === undefined) throw new InputError('bench queue needs --queue, the address of a Redis server');
  const { chart } = settings;
  if (chart && !parts.includes('stereo')) throw new InputError('--chart needs the part stereo');
  const ffmpeg = given ?? findProgram('ffmpeg');
  return Lab.run({ ...settings, queue: undefined, threads: 1, cache: false, simd: true }, async (lab) => {
    const whole = await lab.sequence(settings.sequence, settings);
    const selection = {
      ...pick(selectionOptions, settings),
      frames: settings.frames ?? Math.min(USUAL_FRAMES, whole.frames),
    };
    const sequence = await lab.sequence(settings.sequence, selection);
    for (const part of parts) if (!WITHOUT_DEPTH.includes(part)) requireDepth(sequence, `bench ${part}`);
    const clip = await loadClip(lab.engine, sequence);
    const tmiv = { program: settings.tmiv && requireProgram('--tmiv', settings.tmiv), config: settings.tmivConfig };
    const isSurround = tmiv.program !== undefined || !standsInRow(sequence);
    const context = { repeats, signal, scratch: lab.engine.cache.makeScratch(), progress: lab.progress.bind(lab) };
    const job = { ...selection, qpRange, qdRange, threads };
    if (parts.includes('job') && !(ffmpeg && htm))
      lab.notice('the native procedure needs ffmpeg and --htm, so only ours is timed');
    if (parts.includes('mv-hevc') && !htm) lab.notice('without --htm, views are rendered by our own renderer');
    const outputs = new Outputs(lab.inputs);
    for (const file of [chart, save]) if (file) outputs.check(file);
    const kernelSize = (sizesKernels && size) || { width: clip.width, height: clip.height };
    const conditions = {
      machine: { cpu: cpus()[0]?.model ?? 'unknown', threads, node: process.version },
      sequence: summarize(sequence, settings.sequence),
      ...{ repeats, ...(parts.includes('kernels') && { kernelSize }) },
    };
    const notice = lab.notice.bind(lab);
    const saved = against && readSavedRun(against, conditions, notice);
    const chosen = { ...settings, plugins: lab.engine.plugins };
    const kernels =
      parts.includes('kernels') && (await benchKernels(clip, chosen, { ...context, size: kernelSize, notice }));
    const stereo = parts.includes('stereo') && (await benchStereo(clip, settings.presets, x265, context));
    if (chart && stereo) {
      const drawn = await chartFile(rateTimeChart(stereo, clip.name));
      await outputs.commit(async () => outputs.open(chart)(Buffer.from(drawn)));
    }
    const result: BenchResult = {
      ...stamp('bench'),
      ...conditions,
      ...kernels,
      ...(parts.includes('encoders') && { encoders: await benchEncoders(lab.engine, sequence, ffmpeg, context) }),
      ...(parts.includes('renderer') &&
        clip.views.every(({ camera }) => isPerspective(camera)) && {
          renderer: await benchRenderer(clip, { htm, vsrs }, context),
        }),
      ...(parts.includes('renderer') && isSurround && { surround: await benchSurround(lab, sequence, tmiv, context) }),
      ...(parts.includes('depth') && { depth: await benchDepth(clip, python, context) }),
      ...(parts.includes('commands') && { commands: await benchCommands(clip, { htm, qmiv }, context) }),
      ...(parts.includes('decode') && {
        decode: await benchDecode(whole, { htm: decoder, ffmpeg }, context, (text) => lab.notice(text)),
      }),
      ...(parts.includes('mv-hevc') && { mvHevc: await benchMvHevc(clip, settings.presets, reference, context) }),
      ...(stereo && { stereo }),
      ...(parts.includes('bit-depth') && {
        bitDepths: await benchBitDepth(lab, sequence, clip, settings.presets, context),
      }),
      ...(parts.includes('sensor') && {
        sensor: await benchSensor(
          lab,
          await lab.sequence(settings.sequence, { ...selection, depthBits: 12, keepUnknown: true }),
          settings.presets,
          context,
        ),
      }),
      ...(parts.includes('job') && { job: await benchJob(settings.sequence, clip, job, { ffmpeg, htm }, context) }),
      ...(parts.includes('scaling') && { scaling: await benchScaling(settings.sequence, job, context) }),
      ...(queue && { queue: await benchQueue(queue, clip.views[0].camera, context) }),
    };
    if (saved) result.changes = changesOf(saved, result);
    if (result.changes?.length === 0) lab.notice(`${against} has none of this run's times`);
    if (save) await outputs.commit(() => outputs.write(save, `${JSON.stringify(result, null, 2)}\n`));
    return result;
  });
}
