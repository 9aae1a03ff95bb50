/** `bench kernels`: which kernels are timed. */

import { InputError } from '../../errors.js';
import { quote } from '../../files/text.js';
import { PATIENCE } from '../../stages/loading/load.js';
import type { StageKind } from '../../stages/plugin.js';
import type { LoadedPlugin } from '../../stages/registry.js';
import { BLOCK_KERNELS, benchBlocks } from '../blocks/blocks.js';
import type { Clip } from '../clip.js';
import { benchPictureKernels, PICTURE_KERNELS } from './pictures.js';
import type { KernelContext, KernelResult } from './result.js';
import { benchStages } from './stages.js';

/** Our kernels that do the work of each kind of stage. They are timed beside a plug-in's. */
const COUNTERPARTS: Record<StageKind, string[]> = {
  downsampler: ['downsample'],
  upsampler: ['upsample'],
  filter: ['addDetail'],
  depthDownsampler: ['reduceDepth'],
  depthUpsampler: ['doubleDepth'],
  depthFilter: ['guidedMedian'],
  renderer: ['warpRectified', 'blend', 'fillHoles'],
  metric: ['squaredError'],
};

export interface KernelChoice {
  only?: string[];
  plugins: LoadedPlugin[];
  /** In seconds, for a plug-in's first call. */
  stallTimeout?: number;
}

export async function benchKernels(
  clip: Clip,
  { only, plugins, stallTimeout = PATIENCE }: KernelChoice,
  context: KernelContext,
): Promise<Record<'kernels' | 'blockKernels', KernelResult[]>> {
  const stages = plugins.flatMap((plugin) => plugin.stages);
  const all = [...new Set([...stages.map(({ name }) => name), ...PICTURE_KERNELS, ...BLOCK_KERNELS])];
  const unknown = only?.find((name) => !all.includes(name));
  if (unknown !== undefined)
    throw new InputError(
      `--only ${quote(unknown)}: there is no such kernel; give its --plugin, or choose from ${all.join(', ')}`,
    );
  const named = only ?? all;
  const beside = stages.flatMap(({ kind, name }) => (named.includes(name) ? COUNTERPARTS[kind] : []));
  return {
    kernels: [
      ...(await benchStages(clip, plugins, named, stallTimeout, context)),
      ...(await benchPictureKernels(clip, [...named, ...beside], context)),
    ],
    blockKernels: await benchBlocks(
      BLOCK_KERNELS.filter((name) => named.includes(name)),
      context,
    ),
  };
}
