import { existsSync } from 'node:fs';
import { z } from 'zod';
import type { Line } from '../analysis/line-fit.js';
import { capabilitiesOf } from '../codec/capabilities.js';
import { InputError } from '../errors.js';
import { anyCase, numeric, readJson } from '../files/json.js';
import { bareName, parseDecimal, quote } from '../files/text.js';
import { ratiosOf } from '../kernels/scale.js';
import type { Scheme } from '../multiview/scheme.js';
import { clamp } from '../numbers.js';

/** Lines that give QD from QP with no trial encode. docs/methods.md says what each was fitted to. */
export const QD_MODELS = {
  'mvc+d-half': { alpha: 1.145, beta: -3.973 },
  'mvc+d-full': { alpha: 1.108, beta: 3.424 },
  '3d-avc-half': { alpha: 1.09, beta: -2.8 },
  '3d-avc-full': { alpha: 1.126, beta: 2.441 },
  hevc: { alpha: 1.2, beta: -11.27 },
  vvc: { alpha: 1.26, beta: -13.13 },
  'mv-hevc': { alpha: 1.2, beta: -9.41 },
  global: { alpha: 1.22, beta: -11.13 },
  'x264-full': { alpha: 1.166, beta: 0.69 },
  'x264-half': { alpha: 1.119, beta: -2.29 },
  'x265-full': { alpha: 1.282, beta: -1.72 },
  'x265-half': { alpha: 1.12, beta: -1.81 },
  'mv-hevc-rendered-full': { alpha: 1.198, beta: -4.97 },
  'mv-hevc-rendered-half': { alpha: 1.225, beta: -10.52 },
  'mv-hevc-plain-full': { alpha: 1.156, beta: 1.48 },
  'mv-hevc-plain-half': { alpha: 1.166, beta: -2.48 },
  'mvc-rendered-full': { alpha: 1.286, beta: -6.66 },
  'mvc-rendered-half': { alpha: 1.241, beta: -10.26 },
  'mvc-plain-full': { alpha: 1.104, beta: 4.32 },
  'mvc-plain-half': { alpha: 1.179, beta: -2.42 },
  equal: { alpha: 1, beta: 0 },
} as const satisfies Record<string, Line>;

const line = { alpha: numeric(z.number()), beta: numeric(z.number()) };
/** A file from `fit`, or the `result.json` of `optimize`. */
const modelFile = z.union(
  [anyCase(line), anyCase({ model: anyCase(line) }).transform(({ model }) => model)],
  'it needs the numbers "alpha" and "beta"',
);

/** A name, an `alpha,beta` pair, or a file. */
export function resolveQdModel(model: string | Line): Line {
  if (typeof model !== 'string') return model;
  const named = !/[./\\]/.test(model) && Object.entries(QD_MODELS).find(([name]) => bareName(name) === bareName(model));
  if (named) return { ...named[1] };
  const numbers = model.split(model.includes(';') ? ';' : ',').map(parseDecimal);
  if (numbers.length === 2 && numbers.every(Number.isFinite)) return { alpha: numbers[0], beta: numbers[1] };
  if (existsSync(model)) return readJson(model, modelFile);
  throw new InputError(
    `--qd-model ${quote(model)}: give a pair such as 1.1,3.4, a file from "mvd fit", or one of ${Object.keys(QD_MODELS).join(', ')}`,
  );
}

/** Rounded, and kept at 1 or more: 0 would make x264 lossless. */
export function qdFromModel({ alpha, beta }: Line, qp: number, maxQp = 51): number {
  return clamp(Math.round(alpha * qp + beta), Math.min(1, qp), maxQp);
}

/** The shipped line that was fitted to a codec and scheme. An external codec has none, and gets QD = QP. */
export function usualLine({
  codec,
  scheme,
}: {
  codec: { name: string };
  scheme: Pick<Scheme, 'depthScale' | 'depthDistortion'>;
}): Line {
  // Lines were fitted at full and at half size. Any other size takes that of the nearer.
  const [across, down] = ratiosOf(scheme.depthScale);
  const size = across * down < 2 ? 'full' : 'half';
  const { qdModels } = capabilitiesOf(codec.name);
  if (!qdModels) return QD_MODELS.equal;
  return qdModels === 'x264' || qdModels === 'x265'
    ? QD_MODELS[`${qdModels}-${size}`]
    : QD_MODELS[`${qdModels}-${(scheme.depthDistortion ?? 'rendered') === 'rendered' ? 'rendered' : 'plain'}-${size}`];
}
