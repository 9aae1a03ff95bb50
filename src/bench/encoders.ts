import { createHash } from 'node:crypto';
import { CAPABILITIES } from '../codec/capabilities.js';
import { FFMPEG_CODECS, type FfmpegCodec } from '../codec/codec.js';
import { coreHash } from '../codec/ffmpeg/core/compile.js';
import { encoderArguments, type Run } from '../codec/ffmpeg/encoder-options.js';
import type { Engine } from '../engine/engine.js';
import { addressOf } from '../engine/tasks/address.js';
import type { EncodeTask } from '../engine/tasks/task.js';
import { FULL } from '../kernels/scale.js';
import { fetchPicture } from '../measure/pictures.js';
import { sourcesOf } from '../measure/sources.js';
import { count } from '../numbers.js';
import { codedViews, type Sequence } from '../sequence/sequence.js';
import { writeYuv } from './clip.js';
import { runProgram } from './peers.js';
import { type BenchContext, race, type Timing } from './timing.js';

export interface EncoderResult extends Partial<Record<'stock' | 'simd' | 'native', Timing>> {
  codec: FfmpegCodec;
  preset: string;
  qp: number;
  frames: number;
  /** Whether the stock and the SIMD core wrote the same bytes. */
  identical: boolean;
}

const QP = 30;

/** The arguments that make native ffmpeg run the same encode, with the file names in the scratch folder. */
export function nativeEncode(codec: FfmpegCodec, run: Run, input: string, output: string, recon?: string): string[] {
  const source = [
    '-v',
    'error',
    '-nostdin',
    '-y',
    '-f',
    'rawvideo',
    '-pix_fmt',
    'yuv420p',
    '-s',
    `${run.width}x${run.height}`,
    '-i',
    input,
  ];
  return [
    ...source,
    ...encoderArguments(codec, { ...run, component: 'texture' }, recon),
    '-f',
    codec === 'avc' ? 'h264' : 'hevc',
    output,
  ];
}

/**
 * One view's texture on one thread. Ours is the whole task, with its reconstruction, its PSNR and its writes to the
 * cache; the native time is the encode alone.
 */
export async function benchEncoders(
  engine: Engine,
  sequence: Sequence,
  ffmpeg: string | undefined,
  context: BenchContext,
): Promise<EncoderResult[]> {
  const views = codedViews(sequence);
  const { width, height, frames, fps } = sequence;
  const [source] = await sourcesOf(engine, views[views.length >> 1].texture, sequence, frames);
  const input = writeYuv(
    context.scratch,
    'texture.yuv',
    await Promise.all(count(frames).map((frame) => fetchPicture(engine, source, frame))),
  );
  const results: EncoderResult[] = [];
  for (const codec of FFMPEG_CODECS) {
    const preset = CAPABILITIES[codec].usualPreset as string;
    const format = { width, height, component: 'texture', frames, fps, preset, gop: 8, scale: FULL } as const;
    const digests = new Set<string>();
    const ours = (simd: boolean) => async () => {
      const task: EncodeTask = {
        kind: 'encode',
        codec: { name: codec, identity: coreHash(), simd },
        format,
        source,
        qp: QP,
      };
      engine.cache.remove(addressOf(task));
      digests.add(await engine.read(task, (entry) => createHash('sha256').update(entry.part(0)).digest('hex')));
    };
    const even = width % 2 === 0 && height % 2 === 0;
    const native =
      ffmpeg && even
        ? () =>
            runProgram(
              ffmpeg,
              nativeEncode(codec, { ...format, qp: QP, lead: 0 }, input, 'stream'),
              context.scratch,
              context.signal,
            )
        : undefined;
    const timings = await race(`${codec} encoder`, { stock: ours(false), simd: ours(true), native }, context);
    results.push({ codec, preset, qp: QP, frames, identical: digests.size === 1, ...timings });
  }
  return results;
}
