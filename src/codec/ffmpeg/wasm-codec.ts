import { InputError, RunError } from '../../errors.js';
import type { PlaneFormat } from '../../media/picture.js';
import { asBytes, bitsOf, pictureBytes, planeSizes, reframePicture, splitPlanes } from '../../media/picture.js';
import { formatName } from '../../media/pixel-format.js';
import type { FrameHandler } from '../../media/video.js';
import {
  type Codec,
  type DecodeJob,
  type EncodeJob,
  type FfmpegCodec,
  type PictureReader,
  paddedSize,
} from '../codec.js';
import { countPictures, joinNalUnits, type NalUnit, splitNalUnits } from '../nal.js';
import type { Ffmpeg } from './core/ffmpeg.js';
import { FrameSink, frameSource, inputFile, OutputFile } from './core/virtual-file.js';
import { encoderArguments, type Run } from './encoder-options.js';
import { decodePredicted, encodePredicted, type RunCoder } from './inter-view.js';

const MUXER = { avc: 'h264', hevc: 'hevc' };
/** With a single row or column of coding tree units, x265 reads memory that it never wrote, and is not deterministic. */
const SMALLEST = { avc: 16, hevc: 72 };
const ONE_THREAD = ['-filter_threads', '1', '-threads', '1'];

/** The size at which pictures are coded. */
export const ffmpegSize = (codec: FfmpegCodec, size: PlaneFormat): PlaneFormat => paddedSize(size, 2, SMALLEST[codec]);

/** x264 or x265 in ffmpeg.wasm. */
export class WasmCodec implements Codec, RunCoder {
  constructor(
    private readonly name: FfmpegCodec,
    private readonly ffmpeg: Ffmpeg,
  ) {}

  async encode(job: EncodeJob, read: PictureReader, onFrame?: FrameHandler): Promise<Uint8Array> {
    if (job.references) return encodePredicted(this, job, job.references[0].read, read, onFrame ?? (() => {}));
    return joinNalUnits(await this.encodeRun({ ...job, lead: 0 }, read, onFrame));
  }

  decode(job: DecodeJob, onFrame: FrameHandler): Promise<void> {
    return job.references
      ? decodePredicted(this, job, job.references[0].read, onFrame)
      : this.decodeRun({ ...job, lead: 0 }, job.stream, onFrame);
  }

  /** Takes a run's raw frames, and passes on those that are its own. */
  private sink(run: Run, onFrame: FrameHandler): FrameSink {
    const padded = ffmpegSize(this.name, run);
    const sizes = planeSizes(padded, run.component);
    return new FrameSink(pictureBytes(padded, run.component), run.lead + run.frames, (index, bytes) => {
      if (index >= run.lead) onFrame(index - run.lead, reframePicture(splitPlanes(bytes, sizes), run));
    });
  }

  /** The SEI in which x264 lists its options is dropped: its 580 bytes would distort small rates. */
  async encodeRun(run: Run, read: PictureReader, onFrame?: FrameHandler): Promise<NalUnit[]> {
    const padded = ffmpegSize(this.name, run);
    const pictures = run.lead + run.frames;
    const raw = frameSource(pictureBytes(padded, run.component), pictures, (i) =>
      reframePicture(read(i), padded).map(({ data }) => asBytes(data)),
    );
    const recon = onFrame && this.name === 'avc' ? this.sink(run, onFrame) : undefined;
    const out = new OutputFile();
    const format = formatName({ chroma: run.component === 'depth' ? 400 : 420, bits: bitsOf(run) });
    const args = [
      ...[...ONE_THREAD, '-f', 'rawvideo', '-pix_fmt', format],
      ...['-s', `${padded.width}x${padded.height}`, '-framerate', `${run.fps}`, '-i', 'in', '-vsync', 'passthrough'],
      ...[...encoderArguments(this.name, run, recon && 'recon'), '-flush_packets', '1', '-f', MUXER[this.name], 'out'],
    ];
    await this.ffmpeg.run(`encoding ${run.component} at QP ${run.qp}`, args, { in: raw, out, ...(recon && { recon }) });
    const units = splitNalUnits(this.name, out.bytes).filter(({ kind }) => kind !== 'sei');
    if (countPictures(units) !== pictures || (recon && recon.frames !== pictures)) {
      throw new RunError(
        `the ${this.name} encoder gave ${countPictures(units)} of ${pictures} pictures, so its result is not used`,
      );
    }
    if (onFrame && !recon) {
      await this.decodeRun(run, joinNalUnits(units), onFrame).catch((error) => {
        throw error instanceof InputError ? new RunError(`the ${this.name} encoder failed: ${error.message}`) : error;
      });
    }
    return units;
  }

  async decodeRun(run: Run, stream: Uint8Array, onFrame: FrameHandler): Promise<void> {
    const padded = ffmpegSize(this.name, run);
    const pictures = run.lead + run.frames;
    const out = this.sink(run, onFrame);
    const args = [
      ...['-v', 'error', '-xerror', ...ONE_THREAD, '-max_pixels', `${(padded.width + 128) * (padded.height + 128)}`],
      // The format is known, so nothing need be decoded twice to probe it.
      ...['-analyzeduration', '1', '-probesize', '32', '-f', MUXER[this.name], '-i', 'in', '-vsync', 'passthrough'],
      ...(run.component === 'depth' ? ['-vf', 'extractplanes=y'] : []),
      ...['-frames:v', `${pictures + 1}`, '-threads', '1', '-f', 'rawvideo', 'out'],
    ];
    const { status, log } = await this.ffmpeg.exec(args, { in: inputFile([stream]), out });
    if (status !== 0 || log.length || out.size !== pictures * pictureBytes(padded, run.component)) {
      throw new InputError(
        `a ${run.component} stream does not decode to ${run.frames} pictures of its stated size${log.length ? ` (${log[0]})` : ''}`,
      );
    }
  }
}
