/** `--per-view`: as text, as in `1:scale=3/2,qp-offset=2`, and as an object. */

import { z } from 'zod';
import { InputError } from '../errors.js';
import { validate } from '../files/json.js';
import { flagOf, parseDecimal, quote } from '../files/text.js';
import type { Scale } from '../kernels/scale.js';
import { FULL, MAX_RATIO, parseScale, scaleOf, scaleText } from '../kernels/scale.js';
import type { Scheme, ViewSettings } from '../multiview/scheme.js';
import { definedOnly } from '../objects.js';

type PerView = NonNullable<Scheme['perView']>;

const SCALE_RULE = `give a ratio from 1 to ${MAX_RATIO}, such as 2, 1.5, 4/3, or 2x1 for across and down`;
const OFFSET_RULE = 'give a whole number from -51 to 51';

export const scaleOption = z.union([z.number(), z.string()], SCALE_RULE).transform((given, context): Scale => {
  const ratios = parseScale(given);
  if (!ratios) context.addIssue(SCALE_RULE);
  return scaleOf(ratios ?? FULL);
});

export const viewId = z.union([z.string().min(1), z.number().transform(String)], "give a view's id");

const offset = z.int(OFFSET_RULE).min(-51, OFFSET_RULE).max(51, OFFSET_RULE);
const viewSettings = z.strictObject({
  scale: scaleOption.optional(),
  depthScale: scaleOption.optional(),
  qpOffset: offset.optional(),
  qdOffset: offset.optional(),
  references: z.array(viewId, 'give a list of ids').optional(),
});

export const isViewSetting = (key: string): boolean => Object.hasOwn(viewSettings.shape, key);

/** `NAME:key=value,key=value`. A comma starts a new pair only before a key and "=", so lists keep theirs. */
export function splitSpec(spec: string): { name: string; pairs: [key: string, value: string][] } {
  const split = /:(?=\s*[\w-]+\s*=)/.exec(spec)?.index;
  const pairs = (split === undefined ? [] : spec.slice(split + 1).split(/,(?=\s*[\w-]+\s*=)/)).map(
    (pair): [string, string] => {
      const key = pair.slice(0, pair.indexOf('=')).trim().replace(/^--/, '');
      return [key.replace(/-(\w)/g, (_, letter) => letter.toUpperCase()), pair.slice(pair.indexOf('=') + 1).trim()];
    },
  );
  return { name: spec.slice(0, split).trim(), pairs };
}

function settingOf(key: string, text: string): unknown {
  if (key === 'references') return /^(none)?$/i.test(text) ? [] : text.split(/[+,]/).map((id) => id.trim());
  return key.endsWith('Offset') ? parseDecimal(text) : text;
}

function parseSpecs(specs: string[]): [string, object][] {
  const views = new Map<string, Map<string, unknown>>();
  for (const spec of specs) {
    const { name, pairs } = splitSpec(spec);
    if (!name || !pairs.length)
      throw new InputError(`--per-view ${quote(spec)}: give ID:key=value,…, as in 1:scale=3/2,qp-offset=2`);
    const own = views.get(name) ?? new Map();
    for (const [key, text] of pairs) {
      if (own.has(key)) throw new InputError(`--per-view ${name}: ${flagOf(key).slice(2)} is given twice`);
      own.set(key, settingOf(key, text));
    }
    views.set(name, own);
  }
  return [...views].map(([id, own]) => [id, Object.fromEntries(own)]);
}

function settleView([id, given]: [string, unknown]): [string, ViewSettings] {
  const unknown = Object.keys(given ?? {}).find((key) => !isViewSetting(key));
  const keys = Object.keys(viewSettings.shape).map((key) => flagOf(key).slice(2));
  if (unknown !== undefined)
    throw new InputError(
      `--per-view ${id}: there is no key ${quote(flagOf(unknown).slice(2))}; choose ${keys.join(', ')}`,
    );
  const label = (field: string) => `--per-view ${id}${field && `:${flagOf(field.replace(/[.[].*/, '')).slice(2)}`}`;
  return [id, definedOnly(validate(viewSettings, given, label))];
}

type GivenPerView = string | string[] | Record<string, z.input<typeof viewSettings>>;

const isSpecs = (given: unknown): given is string | string[] =>
  [given].flat().every((item) => typeof item === 'string');

export const settlePerView = (given: GivenPerView): PerView =>
  Object.fromEntries((isSpecs(given) ? parseSpecs([given].flat()) : Object.entries(given)).map(settleView));

export const perViewOption = z
  .custom<GivenPerView>(
    (given) => isSpecs(given) || (typeof given === 'object' && given !== null && !Array.isArray(given)),
    'give ID:key=value,… for each view, or an object of settings by id',
  )
  .transform(settlePerView);

/** The settings of `over` win. */
export function mergePerView(under: PerView, over: PerView): PerView {
  const merged = new Map(Object.entries(under));
  for (const [id, own] of Object.entries(over)) merged.set(id, { ...merged.get(id), ...own });
  return Object.fromEntries(merged);
}

function settingText(key: string, value: ViewSettings[keyof ViewSettings]): string {
  if (Array.isArray(value)) return value.join('+') || 'none';
  return key.endsWith('Offset') ? String(value) : scaleText(value as Scale);
}

/** As the flag takes them, one for each view. */
export const perViewSpecs = (perView: PerView): string[] =>
  Object.entries(perView).flatMap(([id, own]) => {
    const pairs = Object.entries(own).map(([key, value]) => `${flagOf(key).slice(2)}=${settingText(key, value)}`);
    return pairs.length ? `${id}:${pairs.join()}` : [];
  });
