import { capabilitiesOf } from '../../codec/capabilities.js';
import type { CodedFrame, EncodeJob, InterViewReference, PictureReader } from '../../codec/codec.js';
import { codedSize } from '../../codec/common/standard.js';
import { standardOf } from '../../codec/standards.js';
import { mapLimited } from '../../concurrency.js';
import { InputError } from '../../errors.js';
import { withReader } from '../../files/reader.js';
import { cameraAtFrame } from '../../geometry/camera.js';
import { planePsnr } from '../../kernels/psnr.js';
import { isSameScale } from '../../kernels/scale.js';
import type { Size } from '../../media/picture.js';
import { copyOfPlane, formatOf, type Picture, pictureBytes, planeSizes, sizeText } from '../../media/picture.js';
import { smoothlyFilled } from '../../media/smooth-fill.js';
import { isReduced } from '../../multiview/graph.js';
import {
  codedFormat,
  enlarge,
  quarterSamples,
  reduce,
  reduceReference,
  type SegmentFormat,
  warpReference,
} from '../../multiview/segment.js';
import type { Stages } from '../../stages/running.js';
import type { EntryWriter } from '../cache/entry.js';
import { openGuidance } from './analysis.js';
import { type Handler, openPictures, putPicture, readPicture, type TaskContext } from './context.js';
import { stopwatch } from './stopwatch.js';
import type { DecodeTask, EncodeTask, PicturesTask, StoredTask } from './task.js';
import { shapeOf } from './task.js';

/** The size at which a codec gives pictures to predict from. */
function sizeAsCoded({ codec, format }: EncodeTask | StoredTask): Size {
  const size = codedFormat(format);
  return capabilitiesOf(codec.name).uncroppedReferences ? codedSize(standardOf(codec.name), size) : size;
}

/**
 * A decoded segment also has its pictures as they are coded, from this index on, if anyone may want those. Upsamplers
 * do. And in our own codecs a view is predicted from them, with what the conformance window hides.
 */
function uncroppedFrom(segment: EncodeTask | StoredTask): number | undefined {
  const { format, prediction } = segment;
  const isReference = !prediction || format.passedOn;
  const isKept = isReduced(format) || (isReference && sizeText(sizeAsCoded(segment)) !== sizeText(format));
  return isKept ? (format.keyOnly ? 1 : format.frames) : undefined;
}

function putUncropped(
  out: EntryWriter,
  segment: EncodeTask | StoredTask,
  frame: number,
  uncropped: () => Picture,
): void {
  const first = uncroppedFrom(segment);
  if (first !== undefined) putPicture(out, first + frame, uncropped());
}

/** Undefined where they are just the full-size pictures. */
export async function openUncropped(task: DecodeTask, context: TaskContext): Promise<PictureReader | undefined> {
  const first = uncroppedFrom(task.segment);
  if (first === undefined) return undefined;
  const entry = await context.open(task);
  const { format } = task.segment;
  const sizes = planeSizes(formatOf(sizeAsCoded(task.segment), format), format.component);
  return (frame) => readPicture(entry, first + frame, sizes);
}

/** From another view's full-size pictures. */
function resized(readFull: PictureReader, format: SegmentFormat, stages: Stages): InterViewReference {
  let full: Picture;
  return {
    read(frame) {
      full = readFull(frame);
      return reduceReference(full, format, stages);
    },
    quarterSamples: format.referenceFilter === 'quarter-sample' ? () => quarterSamples(full[0], format) : undefined,
  };
}

/** The other views' pictures as a view is predicted from them, at its own coded size. */
async function referencesFor(
  { codec, format, prediction }: EncodeTask | StoredTask,
  context: TaskContext,
): Promise<Pick<EncodeJob, 'references' | 'keysOnly'>> {
  if (!prediction) return {};
  const { warp, distances, keysOnly } = prediction;
  const references = await mapLimited(prediction.references, 1, async (task): Promise<InterViewReference> => {
    const isDirect =
      capabilitiesOf(codec.name).uncroppedReferences && isSameScale(task.segment.format.scale, format.scale);
    const read = isDirect && (await openUncropped(task, context));
    return read ? { read } : resized(await openPictures(task, context), format, context.stages);
  });
  if (distances) references[1].second = distances;
  if (!warp) return { references, keysOnly };
  const [read, readDepth] = [
    await openPictures(prediction.references[0], context),
    await openPictures(warp.depth, context),
  ];
  const readWarped = (frame: number) =>
    warpReference(read(frame), readDepth(frame)[0], cameraAtFrame(warp.from, frame), cameraAtFrame(warp.to, frame));
  const warped = { ...resized(readWarped, format, context.stages), warped: true };
  // x264 and x265 have room for only one picture.
  return { references: capabilitiesOf(codec.name).multiview ? references.toSpliced(1, 0, warped) : [warped], keysOnly };
}

const bytesOf = async (segment: EncodeTask | StoredTask, context: TaskContext) => (await context.open(segment)).part(0);

/** All that the encoder and the decoder of a segment must both have. */
async function sharedJob(segment: EncodeTask | StoredTask, context: TaskContext) {
  const { format, qp, next } = segment;
  return {
    ...{ ...codedFormat(format), qp, ...(await referencesFor(segment, context)) },
    next: next && { stream: await bytesOf(next, context), ...(await referencesFor(next, context)) },
  };
}

/** The most that is held for frames on their way through an encoder. Some take in a whole period first. */
const HELD_BYTES = 64 << 20;

/** Frames come back from an encoder late and out of order, so each one is held until it is measured. */
async function openSource(source: PicturesTask, context: TaskContext) {
  const read = await openPictures(source, context);
  const readAgain = await openPictures(source, context);
  const shape = shapeOf(source);
  const held = new Map<number, Picture>();
  return {
    read(frame: number): Picture {
      const picture = read(frame);
      if ((held.size + 1) * pictureBytes(shape, shape.component) <= HELD_BYTES)
        held.set(frame, picture.map(copyOfPlane));
      return picture;
    },
    take(frame: number): Picture {
      const picture = held.get(frame) ?? readAgain(frame);
      held.delete(frame);
      return picture;
    },
  };
}

export const encode: Handler<EncodeTask> = async (task, out, context) => {
  const { format, raised, keyQp, pacing } = task;
  const job: EncodeJob = {
    ...{ ...(await sharedJob(task, context)), raised, keyQp, pacing },
    key: task.key && (await bytesOf(task.key, context)),
    guidance: task.guidance && (await openGuidance(task.guidance, format, context, task.known)),
  };
  if (task.unmeasured) {
    const seconds = stopwatch(task.codec);
    const stream = await context.codec(task.codec).encode(job, await openPictures(task.source, context));
    out.put(0, stream);
    return { bytes: stream.length, psnr: [], chroma: [], seconds: seconds() };
  }
  const { read, take } = await openSource(task.source, context);
  const known = task.known && (await openPictures(task.known, context));
  const decodedTask: DecodeTask = { kind: 'decode', segment: task };
  const decoded = context.create(decodedTask);
  const planes = planeSizes(format, format.component).map((): number[] => []);
  const frames: CodedFrame[] = [];
  const codec = context.codec(task.codec);
  const seconds = stopwatch(task.codec);
  const stream = await codec.encode(
    job,
    (frame) => reduce(known ? [smoothlyFilled(read(frame)[0], known(frame)[0])] : read(frame), format, context.stages),
    (frame, coded, spent, uncropped = () => coded) => {
      if (spent) frames[frame] = spent;
      const picture = enlarge(coded, format);
      putPicture(decoded, frame, picture);
      for (const [i, plane] of take(frame).entries()) planes[i][frame] = planePsnr(picture[i], plane);
      putUncropped(decoded, task, frame, uncropped);
    },
  );
  context.commit(decoded, decodedTask);
  out.put(0, stream);
  const [psnr, ...chroma] = planes;
  return { bytes: stream.length, psnr, chroma, seconds: seconds(), ...(frames.length > 0 && { frames }) };
};

export const stored: Handler<StoredTask> = async ({ file, offset, length }, out) => {
  out.put(0, await withReader(file.path, (reader) => reader.read(offset, length)));
  return null;
};

export const decode: Handler<DecodeTask> = async ({ segment, atCodedSize }, out, context) => {
  const { format } = segment;
  const job = { ...(await sharedJob(segment, context)), stream: await bytesOf(segment, context) };
  try {
    await context.codec(segment.codec).decode(job, (frame, coded, _, uncropped = () => coded) => {
      putPicture(out, frame, atCodedSize ? coded : enlarge(coded, format));
      if (!atCodedSize) putUncropped(out, segment, frame, uncropped);
    });
  } catch (error) {
    throw error instanceof InputError && segment.kind === 'stored'
      ? new InputError(`${segment.file.path}: ${error.message}`)
      : error;
  }
  return null;
};
