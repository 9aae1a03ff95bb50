/** What a search may choose besides QP and QD. */

import { type Pair, pairKey } from '../analysis/points.js';
import type { Scale } from '../kernels/scale.js';
import { offsetQuantizer } from '../measure/measurement.js';
import type { Scheme } from '../multiview/scheme.js';
import { definedOnly } from '../objects.js';
import { steps } from './search.js';

export const CHOICES = {
  'depth-scale': 'depthScale',
  'dependent-scale': 'dependentScale',
  'view-offset': 'viewOffset',
  'dependent-offset': 'dependentOffset',
  filter: 'filter',
} as const;
export type Choice = keyof typeof CHOICES;

export interface Variant {
  depthScale: Scale;
  dependentScale: Scale;
  viewOffset: number;
  /** The dependent offset and the filter are present only if the search chooses them. */
  dependentOffset?: number;
  filter?: string;
}

export type Setting = Pair & Variant;

/** What each part of a variant may be. */
export type VariantValues = { [Key in keyof Variant]?: Variant[Key][] };

/** Half-size side views want finer quantizers than the base, and predicted ones coarser. One step matters little. */
export const USUAL_VALUES = {
  depthScale: [1, 2],
  dependentScale: [1, 2],
  viewOffset: [-6, -4, -2, 0, 2, 4, 6, 8],
};

/** The values that a search turns to once it knows the usual ones, the most promising first. */
export const FURTHER_VALUES: VariantValues = {
  depthScale: [3, 1.5, 4],
  dependentScale: [1.5, '2x1'],
  dependentOffset: [-3, -6],
};

/** Each of those values that `choices` free and `given` does not have, as a change to a variant. */
export function furtherChanges(given: Variant, choices: Choice[]): Partial<Variant>[] {
  const keys = choices.map((choice) => CHOICES[choice]);
  const ranked = keys.flatMap((key) => (FURTHER_VALUES[key] ?? []).map((value, rank) => ({ key, value, rank })));
  return ranked
    .filter(({ key, value }) => value !== given[key])
    .sort((a, b) => a.rank - b.rank)
    .map(({ key, value }) => ({ [key]: value }));
}

/** The offset that is searched from the start. With both free, the texture's own one only refines the other. */
export const firstOffset = (choices: Choice[]) =>
  (['view-offset', 'dependent-offset'] as const).find((choice) => choices.includes(choice));

/** The points that differ from `given` in nothing but `choices`. */
export function pointsWithin<P extends Variant>(points: P[], given: Variant, choices: Choice[]): P[] {
  const fixed = Object.entries(CHOICES).flatMap(([choice, key]) => (choices.includes(choice as Choice) ? [] : key));
  return points.filter((point) => fixed.every((key) => point[key] === given[key]));
}

/** Where views are watched and must stay close in quality, every step of the offset counts. */
export function valuesFor({ rig, choices }: { rig: Rig; choices: Choice[] }): VariantValues {
  const { viewOffset, ...scales } = USUAL_VALUES;
  const offsets = rig.withDepth ? viewOffset : steps([-8, 8]).reverse();
  return { ...scales, [CHOICES[firstOffset(choices) ?? 'view-offset']]: offsets };
}

export const variantOf = ({ depthScale, dependentScale, viewOffset, dependentOffset, filter }: Variant): Variant => ({
  ...{ depthScale, dependentScale, viewOffset },
  ...definedOnly({ dependentOffset, filter }),
});
export const variantKey = ({
  depthScale,
  dependentScale,
  viewOffset,
  dependentOffset = 0,
  filter = '',
}: Variant): string => `${depthScale}/${dependentScale}/${viewOffset}/${dependentOffset}/${filter}`;
export const settingKey = (setting: Setting): string => `${pairKey(setting)}/${variantKey(setting)}`;

/** `given`, and then all that `choices` can make of it. */
export function variantsOf(given: Variant, choices: Choice[], allowed: VariantValues): Variant[] {
  let variants = [variantOf(given)];
  for (const key of choices.map((choice) => CHOICES[choice])) {
    const values = [...new Set([given[key], ...(allowed[key] ?? [])])];
    variants = variants.flatMap((variant) => values.map((value) => ({ ...variant, [key]: value })));
  }
  return variants;
}

/** The streams of a setting that are coded alike: the base view's or the side views', of texture or of depth. */
export interface StreamGroup {
  /** Equal for groups that are the very same streams. */
  id: string;
  streams: number;
  scale: Scale;
  quantizer: number;
  /** Of the quantizer, above that of the stream that it is predicted from. */
  offset: number;
}

export interface Rig {
  views: number;
  withDepth: boolean;
  interView: Scheme['interView'];
  maxQp: number;
}

/** Base texture and side texture, and then the same of any depth. */
export function streamGroups(
  { qp, qd, depthScale, dependentScale, viewOffset, dependentOffset = 0 }: Setting,
  { views, withDepth, interView, maxQp }: Rig,
): StreamGroup[] {
  const warpedBy = interView === 'warp' ? `${qd}/${depthScale}` : '';
  return [
    { name: 'texture', base: qp, baseScale: 1, scale: dependentScale, added: viewOffset + dependentOffset },
    ...(withDepth ? [{ name: 'depth', base: qd, baseScale: depthScale, scale: depthScale, added: viewOffset }] : []),
  ].flatMap(({ name, base, baseScale, scale, added }) => {
    const quantizer = offsetQuantizer(base, added, maxQp);
    const offset = interView === 'none' ? 0 : quantizer - base;
    return [
      { id: `${name}/${baseScale}/${base}`, streams: 1, scale: baseScale, quantizer: base, offset: 0 },
      { id: `side ${name}/${scale}/${quantizer}/${offset}/${warpedBy}`, streams: views - 1, scale, quantizer, offset },
    ];
  });
}

export function pointsOfVariants<P extends Variant>(points: P[], variants: Variant[]): P[] {
  const keys = new Set(variants.map(variantKey));
  return points.filter((point) => keys.has(variantKey(point)));
}
