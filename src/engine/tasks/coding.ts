import { codedFormat, enlarge, reduce, reduceReference, type SegmentFormat, warpReference } from '../../coding/segment.js';
import { InputError } from '../../errors.js';
import { planePsnr } from '../../kernels/psnr.js';
import { withReader } from '../../media/files.js';
import { type Picture, planeSizes } from '../../media/picture.js';
import type { FrameHandler } from '../../media/video.js';
import type { EntryWriter } from '../cache/entry.js';
import { type Handler, openPictures, putPicture, readPicture, type TaskContext } from './context.js';
import type { DecodeTask, EncodeTask, Prediction, StoredTask } from './task.js';

/** The picture that a dependent view's first frame is predicted from, at that view's coded size. */
async function referenceFor(format: SegmentFormat, prediction: Prediction | undefined, context: TaskContext): Promise<Picture | undefined> {
  if (!prediction) return undefined;
  const { base, warp } = prediction;
  const baseFormat = base.segment.format;
  if (!warp && baseFormat.scale === 2) {
    // Both are coded at half size, so the base's picture serves as it was decoded.
    return readPicture(await context.open(base), baseFormat.frames, planeSizes(codedFormat(baseFormat), format.component));
  }
  const picture = (await openPictures(base, context))(0);
  if (!warp) return reduceReference(picture, format);
  const [depth] = (await openPictures(warp.depth, context))(0);
  return reduceReference(warpReference(picture, depth, warp.from[0].camera, warp.to[0].camera), format);
}

/** Stores decoded pictures as a `DecodeTask` lays them out. */
function decodedWriter(format: SegmentFormat, out: EntryWriter, onFrame?: FrameHandler): FrameHandler {
  return (index, coded) => {
    const picture = enlarge(coded, format);
    putPicture(out, index, picture);
    if (index === 0 && format.scale === 2) putPicture(out, format.frames, coded);
    onFrame?.(index, picture);
  };
}

export const encode: Handler<EncodeTask> = async (task, out, context) => {
  const { format, qp, raised } = task;
  const reference = await referenceFor(format, task.prediction, context);
  const read = await openPictures(task.source, context);
  const readLuma = await openPictures(task.source, context, 1);
  const decoded = context.create();
  const psnr: number[] = [];
  const onFrame = decodedWriter(format, decoded, (index, [luma]) => {
    psnr[index] = planePsnr(luma, readLuma(index)[0]);
  });
  const job = { ...codedFormat(format), qp, raised, reference };
  const { stream, referenceChecksum } = await context.codec(task.codec).encode(job, (index) => reduce(read(index), format), onFrame);
  context.commit(decoded, { kind: 'decode', segment: task });
  out.put(0, stream);
  return { bytes: stream.length, referenceChecksum, psnr };
};

export const stored: Handler<StoredTask> = async ({ file, offset, length, referenceChecksum }, out) => {
  out.put(0, await withReader(file.path, (reader) => reader.read(offset, length)));
  return { bytes: length, referenceChecksum, psnr: [] };
};

export const decode: Handler<DecodeTask> = async ({ segment }, out, context) => {
  const { format, qp } = segment;
  const entry = await context.open(segment);
  const reference = await referenceFor(format, segment.prediction, context);
  const prediction = reference && { reference, qp, checksum: entry.result.referenceChecksum ?? 0 };
  const job = { ...codedFormat(format), stream: entry.part(0), prediction };
  try {
    await context.codec(segment.codec).decode(job, decodedWriter(format, out));
  } catch (error) {
    throw error instanceof InputError && segment.kind === 'stored' ? new InputError(`${segment.file.path}: ${error.message}`) : error;
  }
  return null;
};
