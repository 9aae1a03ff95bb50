/** SSIM and IV-SSIM with the defaults of MPEG's QMIV: plain means over windows of 8×8 samples, one at every fourth. */

import { InputError } from '../errors.js';
import type { Latitudes } from '../geometry/lens.js';
import { rowWeights } from '../geometry/lens.js';
import type { Picture, Plane, PlaneFormat, Size } from '../media/picture.js';
import { bitsOf, peakOf } from '../media/picture.js';
import { count, sum } from '../numbers.js';
import { overComponents, packForMatching } from './iv-psnr.js';
import { requireAlike } from './psnr.js';
import { MAX_KERNEL_BITS, sharedWorkspace, type Workspace } from './workspace.js';

const WINDOW = 8;
const STEP = 4;

function checkSize(plane: Plane, metric: string): void {
  if (Math.min(plane.width, plane.height) < WINDOW || bitsOf(plane) > MAX_KERNEL_BITS)
    throw new InputError(`${metric} needs at least ${WINDOW}×${WINDOW} samples of up to ${MAX_KERNEL_BITS} bits`);
}

/** Of two planes of 16-bit samples in the workspace, whose rows are `stride` samples apart. */
function meanSimilarity(
  space: Workspace,
  planes: number[],
  stride: number,
  format: PlaneFormat,
  latitudes?: Latitudes,
): number {
  const [columns, rows] = [format.width, format.height].map((side) => Math.floor((side - WINDOW) / STEP) + 1);
  const [weights, sums] = [latitudes && rowWeights(format.height, latitudes), space.allocate(32 * (columns + 3))];
  const constants = [0.01, 0.03].map((share) => (share * peakOf(format)) ** 2) as [number, number];
  const own = count(rows).map((row) => weights?.[STEP * row + WINDOW / 2] ?? 1);
  const totals = own.map((weight, row) => {
    const [a, b] = planes.map((plane) => plane + 2 * STEP * row * stride);
    return weight * space.kernels.similarityOfRow(a, b, stride, columns, ...constants, sums);
  });
  return sum(totals) / (columns * sum(own));
}

export function ssim(a: Plane, b: Plane, space = sharedWorkspace()): number {
  requireAlike(a, b, 'SSIM');
  checkSize(a, 'SSIM');
  space.reset();
  return meanSimilarity(
    space,
    [a, b].map(({ data }) => space.put(new Uint16Array(data))),
    a.width,
    a,
  );
}

/** At the size of luma, with each sample of chroma repeated. */
function enlarged({ width, height, data }: Plane, size: Size, stride: number): Uint16Array {
  const [result, across, down] = [
    new Uint16Array(stride * size.height),
    Number(width < size.width),
    Number(height < size.height),
  ];
  for (let y = 0; y < size.height; y++)
    for (let x = 0; x < size.width; x++) result[y * stride + x] = data[(y >> down) * width + (x >> across)];
  return result;
}

/** The SSIM of each picture with the other's nearest colours, as IV-PSNR matches them, whichever way is worse. */
export function ivSsim(a: Picture, b: Picture, latitudes?: Latitudes, space = sharedWorkspace()): number {
  const [luma] = a;
  const { ways } = packForMatching(a, b, bitsOf(luma), space, 'IV-SSIM');
  checkSize(luma, 'IV-SSIM');
  const { width, height } = luma;
  const stride = (width + 3) & ~3;
  const [planeBytes, matched] = [2 * stride * height, space.allocate(6 * stride * height)];
  const figures = ways.map(({ test, reference, layout }, way) => {
    space.kernels.matchColours(test, reference, width, height, ...layout, peakOf(luma), matched, planeBytes);
    const planes = [a, b][way].map((plane) => space.put(enlarged(plane, luma, stride)));
    return overComponents(
      planes.map((own, i) => meanSimilarity(space, [own, matched + i * planeBytes], stride, luma, latitudes)),
    );
  });
  return Math.min(...figures);
}
