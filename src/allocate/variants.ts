/** What a search may choose besides QP and QD. */
import { type Pair, pairKey } from '../analysis/points.js';
import { offsetQuantizer } from '../measure/measurement.js';
import type { Scheme } from '../multiview/scheme.js';

export const CHOICES = {
  'depth-scale': 'depthScale',
  'dependent-scale': 'dependentScale',
  'view-offset': 'viewOffset',
} as const;
export type Choice = keyof typeof CHOICES;

export interface Variant {
  depthScale: 1 | 2;
  dependentScale: 1 | 2;
  viewOffset: number;
}

export type Setting = Pair & Variant;

/** Half-size side views want finer quantizers than the base, and predicted ones coarser. One step matters little. */
const VIEW_OFFSETS = [-6, -4, -2, 0, 2, 4, 6, 8];

export const variantOf = ({ depthScale, dependentScale, viewOffset }: Variant): Variant => ({
  depthScale,
  dependentScale,
  viewOffset,
});
export const variantKey = ({ depthScale, dependentScale, viewOffset }: Variant): string =>
  `${depthScale}/${dependentScale}/${viewOffset}`;
export const settingKey = (setting: Setting): string => `${pairKey(setting)}/${variantKey(setting)}`;

/** `given`, and then all that `choices` can make of it. */
export function variantsOf(given: Variant, choices: Choice[]): Variant[] {
  let variants = [variantOf(given)];
  for (const key of choices.map((choice) => CHOICES[choice])) {
    const values = [...new Set([given[key], ...(key === 'viewOffset' ? VIEW_OFFSETS : [1, 2])])];
    variants = variants.flatMap((variant) => values.map((value) => ({ ...variant, [key]: value })));
  }
  return variants;
}

/** The streams of a setting that are coded alike: the base view's or the side views', of texture or of depth. */
export interface StreamGroup {
  /** Equal for groups that are the very same streams. */
  id: string;
  streams: number;
  scale: number;
  quantizer: number;
  /** Of the quantizer, above that of the stream that it is predicted from. */
  offset: number;
}

export interface Rig {
  views: number;
  interView: Scheme['interView'];
  maxQp: number;
}

/** Base texture, side texture, base depth and side depth. */
export function streamGroups(
  { qp, qd, depthScale, dependentScale, viewOffset }: Setting,
  { views, interView, maxQp }: Rig,
): StreamGroup[] {
  const warpedBy = interView === 'warp' ? `${qd}/${depthScale}` : '';
  return [
    { name: 'texture', base: qp, baseScale: 1, scale: dependentScale },
    { name: 'depth', base: qd, baseScale: depthScale, scale: depthScale },
  ].flatMap(({ name, base, baseScale, scale }) => {
    const quantizer = offsetQuantizer(base, viewOffset, maxQp);
    const offset = interView === 'none' ? 0 : quantizer - base;
    return [
      { id: `${name}/${baseScale}/${base}`, streams: 1, scale: baseScale, quantizer: base, offset: 0 },
      { id: `side ${name}/${scale}/${quantizer}/${offset}/${warpedBy}`, streams: views - 1, scale, quantizer, offset },
    ];
  });
}
