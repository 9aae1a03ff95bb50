/** Named coding schemes, as `compare` takes them. */

import { existsSync } from 'node:fs';
import { basename, resolve } from 'node:path';
import { z } from 'zod';
import { InputError } from '../errors.js';
import { flagOf, parseDecimal, quote } from '../files/text.js';
import { definedOnly } from '../objects.js';
import { STAGE_KINDS } from '../stages/kinds.js';
import {
  type Given,
  interViewOf,
  measureOptions,
  qdModel,
  qpsOption,
  type Settled,
  schemeOptions,
  settle,
  text,
} from './options.js';
import { isViewSetting, mergePerView, splitSpec } from './view-settings.js';

export type SchemeChanges = Given<typeof schemeOptions>;

/** How a scheme's points come about, if not as the run says. */
const pointOptions = {
  renderer: measureOptions.renderer,
  qps: qpsOption.optional(),
  qdModel: qdModel.optional(),
  /** Files from `score`, or folders of them. Nothing is then coded. */
  points: z
    .preprocess((given: string | string[]) => [given].flat(), z.array(text).min(1, 'name a file or a folder'))
    .optional(),
};

export type NamedScheme = { name: string } & SchemeChanges & Given<typeof pointOptions>;

export type SettledScheme = { name: string; settings: Settled<typeof schemeOptions> } & Settled<typeof pointOptions>;

/** Each changes the options of the run only as far as it says. */
export const SCHEMES = {
  simulcast: { interView: 'none' },
  picture: { interView: 'picture' },
  warp: { interView: 'warp' },
  'half-depth': { depthScale: 2 },
  'full-depth': { depthScale: 1 },
  'mixed-simulcast': { interView: 'none', dependentScale: 2 },
  scheme1: { interView: 'picture', dependentScale: 2, referenceFilter: 'decimate' },
  'scheme1-quarter': { interView: 'picture', dependentScale: 2, referenceFilter: 'quarter-sample' },
  scheme2: { interView: 'picture', dependentScale: 2, referenceFilter: 'lowpass' },
  avc: { codec: 'avc' },
  hevc: { codec: 'hevc' },
  mvc: { codec: 'mvc' },
  'mv-hevc': { codec: 'mv-hevc' },
} as const satisfies Record<string, SchemeChanges>;

function parseValue(key: string, text: string): unknown {
  if (key.endsWith('Taps')) return text.split(/[\s,]+/).map(parseDecimal);
  if (key === 'keepUnknown') return { true: true, on: true, false: false, off: false }[text] ?? text;
  if (key === 'qps' || key === 'omit') return text.split(/[\s,]+/);
  if (key === 'points') return existsSync(text) ? [text] : text.split(',').map((path) => path.trim());
  return ['codec', 'preset', 'baseView', 'qdModel', ...STAGE_KINDS].includes(key) || Number.isNaN(parseDecimal(text))
    ? text
    : parseDecimal(text);
}

/**
 * A known name, a folder of points, or `NAME:option=value,option=value`, which adds to the known scheme of that name if
 * there is one.
 */
export function parseScheme(spec: string): NamedScheme {
  const { name, pairs } = splitSpec(spec);
  const known = Object.hasOwn(SCHEMES, name) ? SCHEMES[name as keyof typeof SCHEMES] : undefined;
  if (!known && !pairs.length && name && existsSync(name)) return { name: basename(resolve(name)), points: name };
  if (!name || (!pairs.length && !known)) {
    throw new InputError(
      `--scheme ${quote(spec)}: choose ${Object.keys(SCHEMES).join(', ')}, name a folder of points from "mvd score", or define one as in mine:inter-view=warp,depth-scale=2`,
    );
  }
  const changes = new Map<string, unknown>();
  const perView: string[] = [];
  let inView = false;
  for (const [key, text] of pairs) {
    // A view's keys follow its `per-view=ID:key=value`, up to the first option that is none of them.
    inView = key === 'perView' || (inView && isViewSetting(key));
    if (key === 'perView') perView.push(text);
    else if (inView) perView[perView.length - 1] += `,${key}=${text}`;
    else changes.set(key, parseValue(key, text));
  }
  return { ...known, ...Object.fromEntries(changes), ...(perView.length > 0 && { perView }), name };
}

/** What a scheme that predicts no view takes over from the run's options. */
function withoutStructure({ structure, interViewAt, perView, ...rest }: SettledScheme['settings']) {
  const views = Object.entries(perView ?? {}).map(([id, { references, ...own }]) => [id, own]);
  return { ...rest, ...(perView && { perView: Object.fromEntries(views) as typeof perView }) };
}

export function settleScheme(scheme: string | NamedScheme, run: SettledScheme['settings']): SettledScheme {
  const {
    name,
    qps,
    qdModel: model,
    points,
    renderer,
    ...changes
  } = typeof scheme === 'string' ? parseScheme(scheme) : scheme;
  if ('metric' in changes)
    throw new InputError(
      `--scheme ${quote(name)}: all schemes are judged alike; give the command --metric, with one name or several`,
    );
  const own = definedOnly(settle(pointOptions, { qps, qdModel: model, points, renderer }, `--scheme ${quote(name)}: `));
  // A known name's settings are no wish of the user's where the points are given.
  const known: SchemeChanges = Object.hasOwn(SCHEMES, name) ? SCHEMES[name as keyof typeof SCHEMES] : {};
  const [idle] = Object.keys(definedOnly({ ...changes, qps, qdModel: model, renderer })).filter(
    (key) => !(key in known),
  );
  if (points && idle)
    throw new InputError(`--scheme ${quote(name)}: its points are given, so ${flagOf(idle)} has no effect`);
  const over = (common: SchemeChanges) => settle(schemeOptions, { ...common, ...changes }, `--scheme ${quote(name)}: `);
  const interView = interViewOf(over(run));
  const common = interView === 'none' && changes.interView ? withoutStructure(run) : run;
  const settings = over(common);
  const perView = settings.perView && mergePerView(common.perView ?? {}, settings.perView);
  return { name, settings: { ...settings, interView, ...definedOnly({ perView }) }, ...own };
}
