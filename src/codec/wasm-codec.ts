import { crc32 } from 'node:zlib';
import { InputError, RunError } from '../errors.js';
import { pictureBytes, planeSizes, reframePicture, type Size, splitPlanes } from '../media/picture.js';
import type { Picture } from '../media/picture.js';
import type { FrameHandler } from '../media/video.js';
import { type BuiltInCodec, type Codec, type DecodeJob, type Encoded, type EncodeJob, paddedSize, type StreamFormat } from './codec.js';
import type { Ffmpeg } from './core/ffmpeg.js';
import { FrameSink, frameSource, inputFile, OutputFile } from './core/virtual-file.js';
import { encoderArguments, leadingFrames } from './encoder-options.js';
import { joinNalUnits, type NalUnit, splitNalUnits } from './nal.js';

const MUXER = { avc: 'h264', hevc: 'hevc' };
/** x265 wants at least one coding tree unit. */
const SMALLEST = { avc: 16, hevc: 64 };
const ONE_THREAD = ['-filter_threads', '1', '-threads', '1'];

/** The units up to the end of the first picture, and the rest. */
function splitAfterFirstPicture(units: NalUnit[]): [NalUnit[], NalUnit[]] {
  const end = units.findIndex(({ kind }) => kind === 'slice') + 1;
  return [units.slice(0, end), units.slice(end)];
}

/**
 * x264 or x265 in ffmpeg.wasm.
 *
 * Neither knows of other views, so an inter-view reference is put ahead of a view's own frames, as a near-lossless
 * IDR picture and a group of fillers. The IDR is not kept: the decoder codes it again from its own copy.
 */
export class WasmCodec implements Codec {
  constructor(
    private readonly name: BuiltInCodec,
    private readonly ffmpeg: Ffmpeg,
  ) {}

  private padded(size: Size): Size {
    return paddedSize(size, 2, SMALLEST[this.name]);
  }

  /** Takes raw frames, of which the first `skip` are not the view's own. */
  private sink(format: StreamFormat, skip: number, onFrame: FrameHandler): FrameSink {
    const padded = this.padded(format);
    const sizes = planeSizes(padded, format.component);
    return new FrameSink(pictureBytes(padded, format.component), skip + format.frames, (index, bytes) => {
      if (index >= skip) onFrame(index - skip, reframePicture(splitPlanes(bytes, sizes), format));
    });
  }

  /** Codes `count` pictures, and drops the SEI in which x264 lists its options. */
  private async run(job: EncodeJob, count: number, read: (index: number) => Picture, recon?: FrameSink): Promise<NalUnit[]> {
    const padded = this.padded(job);
    const raw = frameSource(pictureBytes(padded, job.component), count, (i) => reframePicture(read(i), padded).map(({ data }) => data));
    const out = new OutputFile();
    const args = [
      ...[...ONE_THREAD, '-f', 'rawvideo', '-pix_fmt', job.component === 'depth' ? 'gray' : 'yuv420p'],
      ...['-s', `${padded.width}x${padded.height}`, '-framerate', `${job.fps}`, '-i', 'in', '-vsync', 'passthrough'],
      ...[...encoderArguments(this.name, job, recon && 'recon'), '-flush_packets', '1', '-f', MUXER[this.name], 'out'],
    ];
    await this.ffmpeg.run(`encoding ${job.component} at QP ${job.qp}`, args, { in: raw, out, ...(recon && { recon }) });
    const units = splitNalUnits(this.name, out.bytes).filter(({ kind }) => kind !== 'sei');
    const coded = units.filter(({ kind }) => kind === 'slice').length;
    if (coded !== count || (recon && recon.frames !== count)) {
      throw new RunError(`the ${this.name} encoder gave ${coded} of ${count} pictures, so its result is not used`);
    }
    return units;
  }

  async encode(job: EncodeJob, read: (index: number) => Picture, onFrame: FrameHandler): Promise<Encoded> {
    const { reference } = job;
    const lead = leadingFrames(job);
    const recon = this.name === 'avc' ? this.sink(job, lead, onFrame) : undefined;
    const units = await this.run(job, lead + job.frames, (i) => (reference && i < lead ? reference : read(i - lead)), recon);
    const [head, rest] = reference ? splitAfterFirstPicture(units) : [[], units];
    // In coding order the anchor comes first, then the fillers, of which only those referred to need be kept.
    const kept = rest.filter(({ disposable }, i) => !(disposable && i < lead));
    if (!recon) await this.play(job, [...head, ...kept], onFrame, RunError);
    return { stream: joinNalUnits(kept), referenceChecksum: reference && crc32(joinNalUnits(head)) };
  }

  async decode(job: DecodeJob, onFrame: FrameHandler): Promise<void> {
    const units = splitNalUnits(this.name, job.stream);
    if (job.prediction) {
      const { reference, qp, checksum } = job.prediction;
      const head = await this.run({ ...job, qp, reference }, 1, () => reference);
      if (crc32(joinNalUnits(head)) !== checksum) {
        throw new InputError('an inter-view reference does not come out as it did in the encoder; decode with the mvdlab that wrote the file');
      }
      units.unshift(...head);
    }
    await this.play(job, units, onFrame, InputError);
  }

  /** Decodes, and hands over the last `format.frames` pictures. */
  private async play(format: StreamFormat, units: NalUnit[], onFrame: FrameHandler, Fault: new (message: string) => Error): Promise<void> {
    const pictures = units.filter(({ kind }) => kind === 'slice').length;
    const { width, height } = this.padded(format);
    const out = this.sink(format, Math.max(0, pictures - format.frames), onFrame);
    const args = [
      ...['-v', 'error', '-xerror', ...ONE_THREAD, '-max_pixels', `${(width + 128) * (height + 128)}`],
      // The format is known, so nothing need be decoded twice to probe it.
      ...['-analyzeduration', '1', '-probesize', '32', '-f', MUXER[this.name], '-i', 'in', '-vsync', 'passthrough'],
      ...(format.component === 'depth' ? ['-vf', 'extractplanes=y'] : []),
      ...['-threads', '1', '-f', 'rawvideo', 'out'],
    ];
    const { status, log } = await this.ffmpeg.exec(args, { in: inputFile([joinNalUnits(units)]), out });
    const whole = pictures >= format.frames && out.size === pictures * pictureBytes({ width, height }, format.component);
    if (status !== 0 || log.length || !whole) {
      throw new Fault(`a ${format.component} stream does not decode to ${format.frames} pictures of its stated size${log.length ? ` (${log[0]})` : ''}`);
    }
  }
}
