import { z } from 'zod';
import { MAX_QP, MV_HEVC } from '../codec/codec.js';
import { mapLimited } from '../concurrency.js';
import { type Layout, OUTPUT_PACKINGS, type OutputPacking, type Quilt } from '../display/layout.js';
import { holdsOneFrame, isRawOutput } from '../display/video-writer.js';
import { InputError } from '../errors.js';
import { safeName } from '../experiment/decoded-folder.js';
import { displayViews, quiltNamed } from '../experiment/display-views.js';
import { checkChoice, encodeShape, type SpatialResult } from '../experiment/encode.js';
import { Lab } from '../experiment/lab.js';
import {
  type Given,
  integer,
  measureOptions,
  oneOf,
  pick,
  rateOptions,
  restoringOptions,
  runOptions,
  type Settled,
  schemeOptions,
  selectionOptions,
  settle,
  soundOption,
  spatialOptions,
  text,
} from '../experiment/options.js';
import { renderedSequence, tracedTarget, withFrameForEachPose } from '../experiment/synth.js';
import { flagOf } from '../files/text.js';
import { sizeSeenBy } from '../geometry/camera.js';
import { LIMITS } from '../limits.js';
import { isMovieName } from '../media/video.js';
import { definedOnly } from '../objects.js';
import { encodeToFile } from '../output/encode-to-file.js';
import { flatOptions, writePacked } from '../output/flat-video.js';
import { packingsOf } from '../output/packings.js';
import { bitsInName } from '../output/raw-output-name.js';
import { readPoses } from '../sequence/pose-trace.js';
import type { Target } from '../sequence/rig.js';
import { needsDecoding, requireDepth, type Sequence } from '../sequence/sequence.js';

const place = z.union([text, z.number().transform(String)]);
const side = integer(1, LIMITS.views);

const shape = {
  ...runOptions,
  ...selectionOptions,
  ...spatialOptions,
  ...soundOption,
  ...restoringOptions,
  renderer: measureOptions.renderer,
  /** A camera's id, or a position such as 1.5; or several. Default: the ends of the reach, or for a packing of the rig. */
  at: z
    .union([place.transform((one) => [one]), z.array(place).min(1).max(LIMITS.views)], "give a view's id or a position")
    .optional(),
  /** In the place of `at`: a CSV file with a pose for each frame, as MPEG immersive video has them. */
  poseTrace: text.optional(),
  /** For that: a camera file with the camera `viewport`, if the sequence has none. */
  viewport: text.optional(),
  /** Of the input, if that is one video file that needs it; or else of the output. */
  packing: oneOf([...OUTPUT_PACKINGS, 'rgbd']).optional(),
  outputPacking: oneOf(OUTPUT_PACKINGS).optional(),
  quilt: z.object({ columns: side, rows: side }, 'give COLUMNSxROWS, such as 8x6').optional(),
  /** For a .mp4 or .mov file. Default: 22 for spatial video, and 16 for x264. */
  qp: integer(0, MAX_QP).optional(),
  /** For spatial video. */
  bitrate: rateOptions.bitrate,
  preset: schemeOptions.preset,
  /**
   * A `.yuv`, `.y4m`, `.png`, `.mp4` or `.mov` file. A `.png` takes the first frame, or all if its name has a `%03d`.
   * With `{view}` in the name, each view has a file.
   */
  output: text,
};
export type SynthOptions = Given<typeof shape>;
type Settings = Settled<typeof shape>;

export interface SynthResult {
  output: string;
  files: string[];
  /** Parted by commas, if there are several. */
  at: string;
  /** The views that it is rendered from. */
  from: string[];
  /** Of one view. */
  width: number;
  height: number;
  frames: number;
  conversions: string[];
  packing?: OutputPacking;
  quilt?: Quilt;
  spatial?: SpatialResult;
  /** For spatial video: its rate, and what `encode` would warn of, such as a missed `bitrate`. */
  kbps?: number;
  warnings?: string[];
}

const SPATIAL_QP = 22;
const VIEW_FIELD = '{view}';
const FRAMES_PER_TASK = 24;
/** The pictures that one task of packing reads. */
const PICTURES_A_PERIOD = 96;

async function writeSpatialPair(
  lab: Lab,
  source: string,
  pair: Sequence,
  settings: Settings,
): Promise<Pick<SynthResult, 'spatial' | 'kbps' | 'warnings'>> {
  const { output, bitrate, preset, sound, qp = bitrate ? undefined : SPATIAL_QP } = settings;
  const coding = settle(encodeShape, {
    output,
    bitrate,
    preset,
    sound,
    qp,
    codec: MV_HEVC,
    ...pick(spatialOptions, settings),
  });
  checkChoice(coding);
  const { spatial, kbps, warnings } = await encodeToFile(lab, source, pair, { ...coding, movie: true });
  return { spatial, kbps, warnings };
}

async function writeViews(
  lab: Lab,
  sequence: Sequence,
  targets: Target[],
  output: string,
  settings: Settings,
  packing?: Layout,
) {
  // Where periods leave no trace in the file, even a short clip is shared out among the threads.
  // Compressed inputs keep the periods in which the camera check has already decoded them.
  const inputs = targets.flatMap(({ references }) => references.flatMap(({ texture, depth }) => [texture, depth]));
  const isShared = isRawOutput(output) && targets.length === 1 && !inputs.some(needsDecoding);
  const share = isShared ? Math.ceil(sequence.frames / lab.engine.slots) : FRAMES_PER_TASK;
  const period = Math.min(FRAMES_PER_TASK, Math.ceil(PICTURES_A_PERIOD / targets.length), share);
  const { qp, sound } = settings;
  const views = renderedSequence(sequence, targets, lab.engine.stages.unlessUsual('renderer', settings.renderer));
  const shown = settings.poseTrace ? withFrameForEachPose(views) : views;
  if (sequence.soundtrack && !shown.soundtrack)
    lab.notice(`the trace is longer than ${sequence.name}, so ${output} gets no sound`);
  return (await writePacked(lab, shown, output, { ...settle(flatOptions, { qp, sound }), packing, period })).packing;
}

/** Renders views from the coded views either side of them: one, a stereo pair, or a quilt of many. */
export async function synth(source: string, options: SynthOptions): Promise<SynthResult> {
  const settings = settle(shape, options);
  const { output, at, poseTrace, viewport } = settings;
  if (poseTrace ? (at ?? settings.quilt ?? settings.outputPacking) : viewport)
    throw new InputError(
      poseTrace
        ? '--pose-trace gives one view, so it goes with no --at, quilt or packing'
        : '--viewport is for --pose-trace',
    );
  const poses = poseTrace && readPoses(poseTrace).slice(0, holdsOneFrame(output) ? 1 : settings.frames);
  return Lab.run({ ...settings, once: true, restoring: pick(restoringOptions, settings) }, async (lab) => {
    const { input, output: packing } = await packingsOf(lab, source, settings);
    const selection = {
      ...{ ...settings, packing: input, bitDepth: settings.bitDepth ?? bitsInName(output) },
      ...(holdsOneFrame(output) && { frames: 1 }),
    };
    // A trace may be longer than the footage, which then plays forwards and backwards.
    const wanted = poses ? { ...selection, frames: poses.length, mayBeShorter: true } : selection;
    const selected = await (await lab.footage(source, wanted)).select(wanted);
    const sequence = await lab.prepare(selected, poses ? { ...wanted, frames: undefined } : wanted);
    lab.inputs.push(...[poseTrace ?? [], viewport ?? []].flat());
    requireDepth(sequence, 'synth');
    const isQuilt = packing === 'quilt' || settings.quilt;
    const quilt = isQuilt ? quiltNamed(output, settings.quilt, sequence, (text) => lab.notice(text)) : undefined;
    if (poses && packing) throw new InputError('--pose-trace gives one view, so it goes with no packing');
    const { targets, layout } = poses
      ? { targets: [tracedTarget(sequence, poses, viewport)], layout: undefined }
      : displayViews(sequence, { at, packing, quilt });
    const apart = output.includes(VIEW_FIELD);
    if (apart ? layout : targets.length > 2 && !layout)
      throw new InputError(
        `several views go into one file as --packing says, or with ${VIEW_FIELD} in the name into one each; choose one`,
      );
    const isSpatial = targets.length === 2 && !layout && !apart && isMovieName(output);
    const unused = (['bitrate', 'preset', 'baseline', 'fov', 'disparityAdjustment'] as const).find(
      (option) => settings[option] !== undefined,
    );
    if (unused && !isSpatial)
      throw new InputError(
        `${flagOf(unused)} is for spatial video: two views, and a .mov or .mp4 file with no packing`,
      );
    if (targets.length === 1 && targets[0].view?.depth)
      lab.notice(
        `view ${targets[0].label} is itself a reference, so it is copied; leave it out of --views to render it`,
      );
    await lab.checkCameras(sequence, FRAMES_PER_TASK);

    const files = apart ? targets.map(({ label }) => output.replaceAll(VIEW_FIELD, () => safeName(label))) : [output];
    const coded = isSpatial
      ? await writeSpatialPair(
          lab,
          source,
          renderedSequence(sequence, targets, lab.engine.stages.unlessUsual('renderer', settings.renderer)),
          settings,
        )
      : undefined;
    const [packed] = await mapLimited(isSpatial ? [] : [...files.entries()], 1, ([i, file]) =>
      writeViews(lab, sequence, apart ? [targets[i]] : targets, file, settings, layout),
    );
    const { width, height } = sizeSeenBy(targets[0].cameras[0].camera, sequence);
    const [frames, { conversions }] = [poses ? poses.length : sequence.frames, sequence];
    return {
      ...{ output, files, at: targets.map(({ label }) => label).join(), width, height, frames, conversions },
      from: [...new Set(targets.flatMap(({ references }) => references.map(({ id }) => id)))],
      ...definedOnly({ packing: packed, quilt: typeof layout === 'object' ? layout : undefined, ...coded }),
    };
  });
}
