/**
 * Inter-view prediction on encoders that know nothing of other views.
 *
 * A dependent view is coded in short runs: its first frame, then each group of B pictures with its P picture. Each
 * run is led by near-lossless copies of decoded pictures, which so become reference pictures. The lead is not stored:
 * the decoder has the same decoded pictures, codes them again, and splices the result in.
 */
import { crc32 } from 'node:zlib';
import { InputError } from '../../errors.js';
import type { Picture } from '../../media/picture.js';
import type { FrameHandler } from '../../media/video.js';
import { clamp, count } from '../../numbers.js';
import type { DecodeJob, EncodeJob, PictureReader } from '../codec.js';
import { joinNalUnits, type NalUnit } from '../nal.js';
import type { Run } from './encoder-options.js';

/** `read` counts from the first leading picture, and `onFrame` from the run's own first frame. */
export interface RunCoder {
  encodeRun(run: Run, read: PictureReader, onFrame?: FrameHandler): Promise<NalUnit[]>;
  decodeRun(run: Run, stream: Uint8Array, onFrame: FrameHandler): Promise<void>;
}

/** Ahead of each run: the CRC-32 of its coded lead, its own length, and an offset for each of three planes. */
const PREFIX_BYTES = 11;

/** Cameras differ in brightness and colour. The median difference finds by how much, as disparity cancels in it. */
function levelOffsets(own: Picture, reference: Picture): number[] {
  return own.map(({ data }, plane) => {
    const other = reference[plane].data;
    const histogram = new Uint32Array(511);
    for (let i = 0; i < data.length; i++) histogram[255 + data[i] - other[i]]++;
    let median = 0;
    for (let seen = histogram[0]; 2 * seen < data.length; ) seen += histogram[++median];
    return clamp(median - 255, -128, 127);
  });
}

/** A copy, with an offset added to each plane. */
function shifted(picture: Picture, offsets: number[] = []): Picture {
  return picture.map((plane, i) => {
    const values = new Uint8ClampedArray(plane.data);
    for (let k = 0; offsets[i] && k < values.length; k++) values[k] += offsets[i];
    return { ...plane, data: new Uint8Array(values.buffer) };
  });
}

interface Step {
  run: Run;
  /** The run's first frame within the period. */
  first: number;
  /** The other view at the run's last frame. */
  reference: Picture;
  lead(offsets: number[]): Picture[];
  onFrame: FrameHandler;
}

/** The runs of a period. Each must be decoded, through its `onFrame`, before the next is asked for. */
function* stepsOf(job: EncodeJob, references: PictureReader, onFrame: FrameHandler): Generator<Step> {
  let key: Picture | undefined;
  for (let first = 0; first < job.frames; first += first ? job.gop : 1) {
    const frames = first ? Math.min(job.gop, job.frames - first) : 1;
    const raised = job.raised?.map((frame) => frame - first).filter((frame) => frame >= 0 && frame < frames);
    const reference = shifted(references(first + frames - 1));
    yield {
      run: { ...job, frames, raised, gop: first ? job.gop : 1, lead: first ? job.gop + 1 : 1 },
      first,
      reference,
      lead(offsets) {
        if (!key) return [shifted(reference, offsets)];
        // With a fixed pattern of B pictures, a P picture is a whole group away from the IDR. One of the B pictures
        // between them is kept for reference, so they show the other view at the middle of this group.
        const middle = shifted(references(first + ((frames - 1) >> 1)), offsets);
        return [shifted(reference, offsets), ...count(job.gop - 1).map(() => middle), key];
      },
      onFrame(frame, picture) {
        if (frame === frames - 1) key = shifted(picture);
        onFrame(first + frame, picture);
      },
    };
  }
}

export async function encodePredicted(
  coder: RunCoder,
  job: EncodeJob,
  references: PictureReader,
  read: PictureReader,
  onFrame: FrameHandler,
): Promise<Uint8Array> {
  const parts: Uint8Array[] = [];
  for (const { run, first, ...step } of stepsOf(job, references, onFrame)) {
    const offsets = levelOffsets(read(first + run.frames - 1), step.reference);
    const lead = step.lead(offsets);
    const units = await coder.encodeRun(run, (i) => lead[i] ?? read(first + i - run.lead), step.onFrame);
    const own = joinNalUnits(units.slice(-run.frames));
    const prefix = Buffer.alloc(PREFIX_BYTES);
    prefix.writeUInt32BE(crc32(joinNalUnits(units.slice(0, -run.frames))));
    prefix.writeUInt32BE(own.length, 4);
    prefix.set(offsets, 8);
    parts.push(prefix, own);
  }
  return Buffer.concat(parts);
}

export async function decodePredicted(
  coder: RunCoder,
  job: DecodeJob,
  references: PictureReader,
  onFrame: FrameHandler,
): Promise<void> {
  let rest = Buffer.from(job.stream);
  for (const { run, ...step } of stepsOf(job, references, onFrame)) {
    const end = rest.length < PREFIX_BYTES ? Number.POSITIVE_INFINITY : PREFIX_BYTES + rest.readUInt32BE(4);
    if (end > rest.length) throw new InputError(`a predicted ${job.component} stream is cut short`);
    const lead = step.lead([...new Int8Array(rest.subarray(8, PREFIX_BYTES))]);
    const head = joinNalUnits(await coder.encodeRun({ ...run, frames: 0 }, (i) => lead[i]));
    if (crc32(head) !== rest.readUInt32BE()) {
      throw new InputError(
        'an inter-view reference does not come out as it did in the encoder; decode with the mvdlab that wrote the file',
      );
    }
    await coder.decodeRun(run, Buffer.concat([head, rest.subarray(PREFIX_BYTES, end)]), step.onFrame);
    rest = rest.subarray(end);
  }
}
