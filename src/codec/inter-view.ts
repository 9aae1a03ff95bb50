/**
 * Inter-view prediction on encoders that know nothing of other views.
 *
 * A dependent view is coded in short runs: its first frame, then each group of B pictures with its P picture. Each
 * run is led by near-lossless copies of decoded pictures, which so become reference pictures. The lead is not stored:
 * the decoder has the same decoded pictures, codes them again, and splices the result in.
 */
import { crc32 } from 'node:zlib';
import { InputError } from '../errors.js';
import type { Picture } from '../media/picture.js';
import type { FrameHandler } from '../media/video.js';
import { count } from '../numbers.js';
import type { DecodeJob, EncodeJob, PictureReader } from './codec.js';
import type { Run } from './encoder-options.js';
import { joinNalUnits, type NalUnit } from './nal.js';

/** `read` counts from the first leading picture, and `onFrame` from the run's own first frame. */
export interface RunCoder {
  encodeRun(run: Run, read: PictureReader, onFrame?: FrameHandler): Promise<NalUnit[]>;
  decodeRun(run: Run, stream: Uint8Array, onFrame: FrameHandler): Promise<void>;
}

/** Ahead of each run: the CRC-32 of its coded lead, and its own length. */
const PREFIX_BYTES = 8;

const copyOf = (picture: Picture): Picture => picture.map((plane) => ({ ...plane, data: new Uint8Array(plane.data) }));

/** Calls `code` for each run in turn, with its lead and a handler for its decoded frames. */
async function eachRun(
  job: EncodeJob, references: PictureReader, onFrame: FrameHandler,
  code: (run: Run, first: number, lead: Picture[], onRunFrame: FrameHandler) => Promise<void>,
): Promise<void> {
  let key: Picture | undefined;
  for (let first = 0; first < job.frames; first += first ? job.gop : 1) {
    const frames = first ? Math.min(job.gop, job.frames - first) : 1;
    const lead = [copyOf(references(first + frames - 1))];
    if (key) {
      // With a fixed pattern of B pictures, a P picture is a whole group away from the IDR. One of the B pictures
      // between them is kept for reference, so they show the other view at the middle of this group.
      const middle = copyOf(references(first + ((frames - 1) >> 1)));
      lead.push(...count(job.gop - 1).map(() => middle), key);
    }
    const raised = job.raised?.map((frame) => frame - first).filter((frame) => frame >= 0 && frame < frames);
    await code({ ...job, frames, gop: first ? job.gop : 1, raised, lead: lead.length }, first, lead, (frame, picture) => {
      if (frame === frames - 1) key = copyOf(picture);
      onFrame(first + frame, picture);
    });
  }
}

export async function encodePredicted(coder: RunCoder, job: EncodeJob, references: PictureReader, read: PictureReader, onFrame: FrameHandler): Promise<Uint8Array> {
  const parts: Uint8Array[] = [];
  await eachRun(job, references, onFrame, async (run, first, lead, onRunFrame) => {
    const units = await coder.encodeRun(run, (i) => lead[i] ?? read(first + i - run.lead), onRunFrame);
    const own = joinNalUnits(units.slice(-run.frames));
    const prefix = Buffer.alloc(PREFIX_BYTES);
    prefix.writeUInt32BE(crc32(joinNalUnits(units.slice(0, -run.frames))));
    prefix.writeUInt32BE(own.length, 4);
    parts.push(prefix, own);
  });
  return Buffer.concat(parts);
}

export async function decodePredicted(coder: RunCoder, job: DecodeJob, references: PictureReader, onFrame: FrameHandler): Promise<void> {
  let rest = Buffer.from(job.stream);
  await eachRun(job, references, onFrame, async (run, _, lead, onRunFrame) => {
    const end = rest.length < PREFIX_BYTES ? Number.POSITIVE_INFINITY : PREFIX_BYTES + rest.readUInt32BE(4);
    if (end > rest.length) throw new InputError(`a predicted ${job.component} stream is cut short`);
    const head = joinNalUnits(await coder.encodeRun({ ...run, frames: 0 }, (i) => lead[i]));
    if (crc32(head) !== rest.readUInt32BE()) {
      throw new InputError('an inter-view reference does not come out as it did in the encoder; decode with the mvdlab that wrote the file');
    }
    await coder.decodeRun(run, Buffer.concat([head, rest.subarray(PREFIX_BYTES, end)]), onRunFrame);
    rest = rest.subarray(end);
  });
}
