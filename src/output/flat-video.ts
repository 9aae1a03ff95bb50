/** One picture a frame, as an ordinary video file: raw, or coded by x264 (at 10 bits by x265) for any player, with its sound. */

import { MAX_QP } from '../codec/codec.js';
import { vuiOf } from '../codec/common/layer-source.js';
import { type PlainSource, plainTrack } from '../codec/ffmpeg/plain-track.js';
import { deferFailure, readAhead } from '../concurrency.js';
import { displaySize, type Layout } from '../display/layout.js';
import { holdsOneFrame, isRawOutput, rawFraming, videoWriter } from '../display/video-writer.js';
import { converted, type EncodeTask, type PicturesTask, shapeOf } from '../engine/tasks/task.js';
import { InputError } from '../errors.js';
import type { Lab } from '../experiment/lab.js';
import { integer, type Settled, soundOption } from '../experiment/options.js';
import { Outputs } from '../files/output.js';
import { quote } from '../files/text.js';
import { scalingOf } from '../kernels/bit-depth.js';
import { FULL } from '../kernels/scale.js';
import { deepBits } from '../kernels/workspace.js';
import { picturesOf } from '../measure/pictures.js';
import { type Colour, notableTags, shownColour, usualMatrix } from '../media/colour.js';
import { EYES } from '../media/eyes.js';
import { layoutOf } from '../media/packing.js';
import type { PlaneFormat } from '../media/picture.js';
import { formatOf, pictureBytes } from '../media/picture.js';
import { codesOf, type PackingTag } from '../media/presentation.js';
import { isMovieName } from '../media/video.js';
import type { Period } from '../multiview/scheme.js';
import { sum } from '../numbers.js';
import { leftAndRight } from '../sequence/rig.js';
import { forScreens } from '../sequence/sample-format.js';
import { codedViews, originFor, type Sequence, timelineOf } from '../sequence/sequence.js';
import type { DecodeResult } from './folder.js';
import { noticeLosses } from './losses.js';
import { checkRawName } from './raw-output-name.js';
import { noticeLostSound, writeWithSound } from './soundtrack.js';
import { evenSizeWarnings } from './spatial.js';
import { periodsOfVideos, runsOfEyes } from './view-periods.js';

/** A sequence, with the size and the pictures of what is made of its views. */
interface FlatVideo extends Omit<Sequence, 'colour' | 'bits'>, PlaneFormat {
  colour?: Colour;
  packing?: PackingTag;
  periods: AsyncIterable<PicturesTask>;
}

export const flatOptions = {
  ...soundOption,
  /** x264's quantizer, for a .mp4 or .mov file. 0 is lossless, which few players take. */
  qp: integer(0, MAX_QP).default(16),
};

const CODING = { avc: { preset: 'superfast', quick: true }, hevc: { preset: 'fast' } };
/** A short movie is coded in about so many parts, side by side. */
const MOVIE_SHARES = 4;

async function writeCoded(
  lab: Lab,
  video: FlatVideo,
  outputs: Outputs,
  output: string,
  { qp, sound }: Settled<typeof flatOptions>,
) {
  const { engine } = lab;
  const { name, width, height, fps, frames, colour, packing } = video;
  const standard = deepBits(video) ? 'hevc' : 'avc';
  const { id: codec } = await lab.codec(standard);
  const tasks: EncodeTask[] = [];
  const running: Promise<unknown>[] = [];
  const periods: Period[] = [];
  for await (const source of video.periods) {
    const shape = shapeOf(source);
    const format = { ...shape, ...CODING[standard], gop: 4, scale: FULL, fps, colour };
    const task: EncodeTask = {
      kind: 'encode',
      codec,
      source,
      qp,
      unmeasured: true,
      format: { ...format, vui: vuiOf({ ...video, format }) },
    };
    periods.push({ start: sum(periods.slice(-1).map((last) => last.start + last.frames)), frames: shape.frames });
    tasks.push(task);
    running.push(deferFailure(engine.run(task)));
    if (running.length > engine.slots) await running.shift();
    lab.progress(name, periods[periods.length - running.length].start, frames);
  }
  await Promise.all(running);
  lab.progress(name, frames, frames);
  const source: PlainSource = {
    ...{ codec: standard, width, height, periods, packing, fullRange: colour?.range === 'full' },
    presentation: { ...video.presentation, colourCodes: codesOf(colour, video.presentation?.colourCodes) },
    read: (period) => engine.read(tasks[period], (entry) => entry.part(0)),
  };
  for (const warning of evenSizeWarnings(video)) lab.notice(warning);
  const track = { ...(await plainTrack(source, timelineOf(video))), origin: video.origin };
  await writeWithSound(lab, video, track, outputs, output, sound);
}

const isWrittenInPlace = (lab: Lab, output: string) => isRawOutput(output) && !lab.settings.queue;

/** A raw file can be written at any frame, so the threads of this host fill it side by side. */
async function writeInPlace(lab: Lab, video: FlatVideo, outputs: Outputs, name: string): Promise<void> {
  const { header, framePrefix } = rawFraming(name, video);
  const path = outputs.share(name, header);
  const bytesEach = framePrefix.length + pictureBytes(video, 'texture');
  let [begun, done] = [0, 0];
  function write(pictures: PicturesTask) {
    const offset = header.length + begun * bytesEach;
    begun += shapeOf(pictures).frames;
    return lab.engine.run({ kind: 'write', pictures, output: { name, path, framePrefix, offset } });
  }
  for await (const pictures of readAhead(video.periods, lab.engine.slots, write)) {
    done += shapeOf(pictures).frames;
    lab.progress(video.name, done, video.frames);
  }
}

async function writeFlatVideo(
  lab: Lab,
  video: FlatVideo,
  output: string,
  settings: Settled<typeof flatOptions>,
): Promise<void> {
  await new Outputs(lab.inputs).commit(async (outputs) => {
    outputs.check(output);
    noticeLosses(lab, { ...video, isDeep: deepBits(video) !== undefined }, output);
    if (isMovieName(output)) return writeCoded(lab, video, outputs, output, settings);
    if (settings.sound) noticeLostSound(lab, video, output);
    if (isWrittenInPlace(lab, output)) return writeInPlace(lab, video, outputs, output);
    const write = videoWriter(outputs, output, video);
    let done = 0;
    for await (const picture of picturesOf(lab.engine, video.periods)) {
      await write(picture);
      if (holdsOneFrame(output)) return;
      lab.progress(video.name, ++done, video.frames);
    }
  });
}

/** Two views in each picture, or all of them as a quilt. One view is written as it is. */
export async function writePacked(
  lab: Lab,
  given: Sequence,
  output: string,
  settings: Settled<typeof flatOptions> & { packing?: Layout; views?: string[]; period?: number },
): Promise<DecodeResult> {
  // PNG and anaglyphs are sRGB, of 8 bits.
  const isPng = /\.png$/i.test(output);
  const sequence = isPng || settings.packing === 'anaglyph' ? forScreens(given) : given;
  const bits = isPng ? 8 : given.bits.texture;
  for (const conversion of sequence.conversions.slice(given.conversions.length)) lab.notice(`${output}: ${conversion}`);
  if (sequence.bits.texture < given.bits.texture)
    lab.notice(`${output}: ${isPng ? 'a PNG file gets' : 'an anaglyph is mixed in'} 8 bits`);
  const coded = codedViews(sequence);
  const ids = coded.map(({ id }) => id);
  const chosen = (settings.views ?? ids).map((id) => coded[ids.indexOf(id)]);
  const isQuilt = typeof settings.packing === 'object';
  if ((chosen.length > 2 && !isQuilt) || chosen.includes(undefined as never))
    throw new InputError(
      `--views: a packed video holds two eyes; choose them from ${ids.join(', ')}, as with --views ${ids.slice(0, 2)}`,
    );
  if (chosen.length === 1 && settings.packing)
    throw new InputError(`--packing needs two views, and there is only ${quote(chosen[0].id)}`);
  const layout = chosen.length > 1 ? (settings.packing ?? 'sbs') : undefined;
  const views = layout && !isQuilt ? leftAndRight(chosen) : chosen.map(({ id }) => id);
  const { width, height, frames } = sequence;
  const size = layout ? displaySize(sequence, layout) : { width, height };
  checkRawName(output, formatOf(size, { bits }));
  // Players go by the size of an untagged picture, and packing changes that.
  const colour = notableTags(usualMatrix(size) === usualMatrix(sequence) ? sequence.colour : shownColour(sequence));
  const packed = { colour: shownColour(sequence), siting: sequence.presentation.chromaSiting };
  const shown = views.map((id) => coded[ids.indexOf(id)]);
  const textures = shown.map(({ texture }) => texture);
  async function* periods(): AsyncGenerator<PicturesTask> {
    // The periods of a movie show in its bytes, so they must not depend on the threads.
    const shares = isMovieName(output) ? MOVIE_SHARES : isWrittenInPlace(lab, output) ? lab.engine.slots : 0;
    const runs = shares ? runsOfEyes(textures, sequence, shares) : undefined;
    for await (const eyes of runs ?? periodsOfVideos(lab, textures, sequence, settings.period)) {
      const shape = {
        ...formatOf(size, shapeOf(eyes[0])),
        component: 'texture' as const,
        frames: shapeOf(eyes[0]).frames,
      };
      const pictures: PicturesTask = layout ? { kind: 'pack', shape, views: eyes, layout, ...packed } : eyes[0];
      yield converted(pictures, bits, scalingOf('texture', colour));
    }
  }
  const packing = typeof layout === 'object' ? 'quilt' : layout;
  const tag =
    !packing || packing === 'quilt' || packing === 'anaglyph'
      ? undefined
      : { layout: layoutOf(packing), rightFirst: false };
  const origin = originFor(sequence, tag || !layout ? shown : [], EYES);
  await writeFlatVideo(
    lab,
    { ...sequence, ...size, bits: deepBits({ bits }), colour, origin, packing: tag, periods: periods() },
    output,
    settings,
  );
  return { manifest: '', files: [output], width, height, frames, views, packing };
}
