/** What all kinds of kernels share in the benchmark. */

import type { Backend } from '../../kernels/workspace.js';
import type { Plane, Size } from '../../media/picture.js';
import { count } from '../../numbers.js';
import type { StageKind } from '../../stages/plugin.js';
import type { BenchContext, Contender, Timing } from '../timing.js';
import { steadyRace } from '../timing.js';

export interface KernelResult extends Partial<Record<Backend | 'sharp', Timing>> {
  kernel: string;
  /** For a plug-in's stage: its kind. */
  stage?: StageKind;
  /** Samples of the full-size plane that one call covers. */
  samples: number;
  /** Where it first differs from its plain twin, or null if nowhere. Absent if it has no twin. */
  difference?: string | null;
  /** Copying as many bytes as it covers samples, timed in the same turns. */
  copy?: Timing;
}

export interface KernelContext extends BenchContext {
  /** Of the planes that kernels are timed on. */
  size: Size;
  notice(message: string): void;
}

/** Times the forms of a kernel in turns with a copy of one plane. Each contender makes `calls` calls of `samples`. */
export async function raceKernel(
  label: string,
  contenders: Partial<Record<Backend | 'sharp', Contender>>,
  context: KernelContext,
  { calls = 1, samples = context.size.width * context.size.height } = {},
): Promise<Pick<KernelResult, Backend | 'sharp' | 'copy'>> {
  const [from, to] = count(2).map(() => new Uint8Array(context.size.width * context.size.height).fill(1));
  const timings = await steadyRace(label, { ...contenders, copy: () => to.set(from) }, context, ['copy', 'sharp']);
  return Object.fromEntries(
    Object.entries(timings).map(([name, timing]) => [
      name,
      { ...timing, seconds: timing.seconds * (name === 'copy' ? samples / from.length : 1 / calls) },
    ]),
  );
}

/** libvips's resampler on one thread, as a native peer. Its filter is Lanczos-3, and its time has its call's overhead. */
export async function sharpResampler({ width, height, data }: Plane, size: Size): Promise<Contender> {
  const { default: sharp } = await import('sharp');
  return async () => {
    const threads = sharp.concurrency();
    sharp.concurrency(1);
    const picture = sharp(data, { raw: { width, height, channels: 1 } });
    await picture
      .resize(size.width, size.height, { fit: 'fill', kernel: 'lanczos3' })
      .toColourspace('b-w')
      .raw()
      .toBuffer()
      .finally(() => sharp.concurrency(threads));
  };
}
