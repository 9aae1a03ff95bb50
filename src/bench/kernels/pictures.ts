/** Our picture kernels, each alone, as SIMD wasm, scalar wasm and TypeScript. */

import type { Backend, Kernels } from '../../kernels/workspace.js';
import { BACKENDS, Workspace } from '../../kernels/workspace.js';
import { sizeText } from '../../media/picture.js';
import { count } from '../../numbers.js';
import { differenceOf, trialSize } from '../../stages/trial-inputs.js';
import type { Clip } from '../clip.js';
import type { Contender } from '../timing.js';
import { Reported } from '../timing.js';
import { Frame } from './frame.js';
import type { KernelContext, KernelResult } from './result.js';
import { raceKernel, sharpResampler } from './result.js';
import { WORKLOADS, type Workload } from './workloads.js';

interface Call {
  args: number[];
  bits?: number;
  memory: Uint8Array;
}

/** Keeps the arguments of each kernel's last call and the memory as it found it, so that it can be repeated alone. */
class RecordingWorkspace extends Workspace {
  readonly calls = new Map<keyof Kernels, Call>();
  private readonly counts = new Map<keyof Kernels, number>();

  constructor(
    backend: Backend,
    private readonly wanted: (keyof Kernels)[],
    /** Of a kernel that is called for each row, only the first call and the one with this number are kept. */
    private readonly kept?: number,
  ) {
    super(backend);
  }

  override kernelsFor(bits?: number): Kernels {
    const record =
      (name: keyof Kernels) =>
      (...args: number[]) => {
        const number = this.counts.get(name) ?? 0;
        this.counts.set(name, number + 1);
        if (this.wanted.includes(name) && (this.kept === undefined || !number || number === this.kept))
          this.calls.set(name, { args, bits, memory: this.bytes.slice() });
        return this.call(name, args, bits);
      };
    return new Proxy({} as Kernels, { get: (_, name: keyof Kernels) => record(name) });
  }

  call(name: keyof Kernels, args: number[], bits?: number): unknown {
    return (super.kernelsFor(bits)[name] as (...values: number[]) => unknown)(...args);
  }
}

const rowName = ({ label }: Workload, kernel: string) => label ?? kernel;

export const PICTURE_KERNELS = WORKLOADS.flatMap((workload) => workload.kernels.map((own) => rowName(workload, own)));

/** Fewer than for a plug-in, since whole operations run in each. */
const CHECKED_SIZES = 8;

/** As SIMD, these leave margins around their rows for each other, so they can only be checked together. */
const SHARING_MARGINS: (keyof Kernels)[] = ['warpRectified', 'blend', 'fillHoles', 'spreadBackground', 'soften'];

/** Where an operation first gives another result with one kernel compiled than with its twin. */
function twinDifference({ run, leastSide = 1 }: Workload, kernel: keyof Kernels, clip: Clip): string | null {
  const twins = new Workspace('typescript');
  const mixed = (['simd', 'scalar'] as const).map((backend) => ({
    backend,
    space: new Workspace(backend, SHARING_MARGINS.includes(kernel) ? SHARING_MARGINS : [kernel]),
  }));
  for (const seed of count(CHECKED_SIZES)) {
    const { width, height } = trialSize(seed);
    const frame = new Frame(clip, { width: Math.max(width, leastSide), height: Math.max(height, leastSide) });
    const wanted = run(frame, twins);
    for (const { backend, space } of mixed) {
      const difference = differenceOf(run(frame, space), wanted);
      if (difference) return `as ${backend} wasm with a size of ${sizeText(frame.size)}, ${difference}`;
    }
  }
  return null;
}

function repeating(space: RecordingWorkspace, kernel: keyof Kernels): Contender {
  const { args, bits, memory } = space.calls.get(kernel) as Call;
  space.bytes.set(memory);
  if (kernel !== 'fillHoles' && kernel !== 'spreadBackground') return () => space.call(kernel, args, bits);
  // It works in place, so its holes are put back, off the clock, before each call.
  return () => {
    space.bytes.set(memory);
    const start = performance.now();
    space.call(kernel, args, bits);
    return new Reported((performance.now() - start) / 1000);
  };
}

export async function benchPictureKernels(
  clip: Clip,
  names: string[],
  context: KernelContext,
): Promise<KernelResult[]> {
  const frame = new Frame(clip, context.size);
  const results: KernelResult[] = [];
  for (const workload of WORKLOADS) {
    const kernels = workload.kernels.filter((kernel) => names.includes(rowName(workload, kernel)));
    if (!kernels.length) continue;
    const differences = kernels.map((kernel) => twinDifference(workload, kernel, clip));
    const { rowsACall } = workload;
    const middle = rowsACall && Math.floor(frame.size.height / rowsACall / 2);
    const spaces = BACKENDS.map((backend) => new RecordingWorkspace(backend, kernels, middle));
    for (const space of spaces) workload.run(frame, space);
    const sharp = workload.resizes && (await sharpResampler(...workload.resizes(frame)));
    for (const [i, kernel] of kernels.entries()) {
      const name = rowName(workload, kernel);
      const contenders = Object.fromEntries(spaces.map((space, k) => [BACKENDS[k], repeating(space, kernel)]));
      const { args } = spaces[0].calls.get(kernel) as Call;
      const [width = frame.size.width, rows = rowsACall ?? frame.size.height] =
        workload.bands?.[kernel]?.map((place) => args[place]) ?? [];
      const samples = width * rows;
      results.push({
        ...{ kernel: name, samples, difference: differences[i] },
        ...(await raceKernel(name, { ...contenders, sharp }, context, { samples })),
      });
    }
  }
  return results;
}
