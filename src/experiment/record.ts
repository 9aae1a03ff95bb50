/** What a result says of how it came about. */

import { resolve } from 'node:path';
import { CHOICES } from '../allocate/variants.js';
import type { Line } from '../analysis/line-fit.js';
import { isBuiltIn } from '../codec/codec.js';
import type { Engine } from '../engine/engine.js';
import { flagOf } from '../files/text.js';
import type { Scale } from '../kernels/scale.js';
import { scaleText } from '../kernels/scale.js';
import type { Yardstick } from '../measure/judge.js';
import type { AnyPoint } from '../measure/measurement.js';
import type { RigJudge } from '../measure/rig-judge.js';
import type { Size } from '../media/picture.js';
import type { Scheme, StreamStages } from '../multiview/scheme.js';
import { definedOnly } from '../objects.js';
import { isBuiltInScene } from '../sequence/locate.js';
import { omittedViews } from '../sequence/omitted-views.js';
import { sampleFormatOf } from '../sequence/sample-format.js';
import type { Selection } from '../sequence/selection.js';
import { codedViews, type Sequence } from '../sequence/sequence.js';
import type { Source } from '../sequence/video-files.js';
import { nameOf, STREAM_KINDS } from '../stages/kinds.js';
import { VERSION } from '../version.js';
import type { QpChoice } from './options.js';
import { type footageOptions, measureOptions, schemeOptions, selectionOptions } from './options.js';
import { type NamedScheme, parseScheme, type SettledScheme } from './schemes.js';
import { perViewSpecs } from './view-settings.js';

/** What a stored result begins with. */
export interface Stamp {
  format: string;
  formatVersion: 1;
  mvdlab: string;
}

export const stamp = (command: string): Stamp => ({ format: `mvdlab-${command}`, formatVersion: 1, mvdlab: VERSION });

export interface SequenceSummary {
  name: string;
  /** A built-in scene's name, or an absolute path. */
  source: string;
  /** The right eye's file, if `source` is only the left one's. */
  right?: string;
  width: number;
  height: number;
  fps: number;
  start: number;
  frames: number;
  /** The coded views, in order. */
  views: string[];
  /** What was done to the samples on the way in, such as a reduction to 8 bits. */
  conversions: string[];
}

export function summarize(sequence: Sequence, given: Source): SequenceSummary {
  const [source, right] = [given].flat();
  const { name, width, height, fps, start, frames, conversions } = sequence;
  const views = codedViews(sequence).map(({ id }) => id);
  return {
    name,
    source: isBuiltInScene(source) ? source : resolve(source),
    ...(right !== undefined && { right: resolve(right) }),
    width,
    height,
    fps,
    start,
    frames,
    views,
    conversions,
  };
}

/** The options that chose a sequence's pictures, with every default spelt out. */
export function selectionOf(
  sequence: Sequence,
  given: Pick<
    Selection,
    'disparityScale' | 'inputCodec' | 'depth' | 'depthPreset' | 'cuts' | keyof typeof footageOptions
  >,
) {
  const { start, frames, reach } = sequence;
  const { disparityScale, inputCodec, packing, swapEyes, pairBy, size, fps, depth, depthPreset, cuts } = given;
  return {
    ...{ start, frames, views: codedViews(sequence).map(({ id }) => id) },
    ...definedOnly({
      disparityScale,
      inputCodec,
      packing,
      swapEyes,
      pairBy,
      size,
      fps,
      depth,
      depthPreset,
      cuts,
      reach,
    }),
    ...sampleFormatOf(sequence),
  };
}

/** The options that decide an experiment's figures. */
export function conditionsOf(
  { sequence, conditions, engine }: RigJudge,
  given: { codec: string } & Parameters<typeof selectionOf>[1],
) {
  const { scheme, viewOffset } = conditions;
  const stages = STREAM_KINDS.flatMap((kind) => (scheme[kind] ? [[kind, nameOf(scheme[kind])]] : []));
  return {
    ...selectionOf({ ...sequence, views: sequence.allViews ?? sequence.views }, given),
    ...(sequence.allViews && { omit: omittedViews(sequence).map(({ id }) => id) }),
    ...scheme,
    ...(Object.fromEntries(stages) as StreamStages),
    codec: given.codec,
    viewOffset,
    ...yardstickOf(conditions),
    ...pluginsOf(engine),
  };
}

/** How quality was measured, with stages by their names, as the options have them. */
export const yardstickOf = ({ virtual, quality, metric, renderer }: Yardstick): Yardstick => ({
  ...{ virtual, quality, metric: nameOf(metric) },
  ...(renderer && { renderer: nameOf(renderer) }),
});

/** For the record and for commands. No path is ever loaded from a result. */
export const pluginsOf = ({ plugins }: Engine): { plugins?: string[] } =>
  plugins.length ? { plugins: plugins.map(({ path }) => path) } : {};

const shellWord = (word: string) => (/^[\w@+=:,./-]+$/.test(word) ? word : `'${word.replaceAll("'", "'\\''")}'`);

/** An option's value as its flag takes it. One that is given several times has a word for each. */
export function wordsOf(option: string, value: unknown): string[] {
  if (option === 'perView') return perViewSpecs(value as NonNullable<Scheme['perView']>);
  if (['scheme', 'verify', 'plugins'].includes(option)) return value as string[];
  if (option === 'qps')
    return [(value as QpChoice[]).map((own) => (typeof own === 'number' ? own : `${own.qp}/${own.qd}`)).join()];
  if (option === 'qdModel' && typeof value === 'object') return [`${(value as Line).alpha},${(value as Line).beta}`];
  if (option === 'size') return [`${(value as Size).width}x${(value as Size).height}`];
  if (option === 'depthScale' || option === 'dependentScale') return [scaleText(value as Scale)];
  return [Array.isArray(value) ? value.join(option.endsWith('Range') ? ':' : ',') : String(value)];
}

/** A command line, quoted for a POSIX shell, that repeats a run. */
export function commandLine(command: string[], options: object): string {
  const flags = Object.entries(options).flatMap(([option, value]) => {
    if (value === undefined || value === false) return [];
    if (value === true) return [flagOf(option)];
    return wordsOf(option, value).flatMap((word) =>
      word.startsWith('-') ? [`${flagOf(option)}=${word}`] : [flagOf(option), word],
    );
  });
  return ['mvd', ...command, ...flags].map(shellWord).join(' ');
}

/** The commands that code a point of a search, and show it beside its source. `conditions` are the search's. */
export function viewCommands(source: string, conditions: object, point: AnyPoint): string[] {
  const { qp, qd } = point;
  const chosen = Object.fromEntries(Object.values(CHOICES).map((key) => [key, point[key]]));
  const only = (shape: object) => Object.fromEntries(Object.entries(conditions).filter(([option]) => option in shape));
  const [selection, output] = [only({ ...selectionOptions, plugins: true }), 'point.mvd'];
  const coding = {
    ...only({ ...schemeOptions, ...measureOptions }),
    ...definedOnly({ ...chosen, omit: point.omit?.length ? point.omit : undefined, qp, qd: qd ?? undefined }),
  };
  const { codec } = only(schemeOptions);
  return [
    commandLine(['encode', source], { ...selection, ...coding, output }),
    commandLine(['view', output, source], { ...selection, codec: isBuiltIn(codec) ? undefined : codec }),
  ];
}

/** The command line of a comparison, whose anchor is the first of `schemes`. Each is spelt as it was `given`, if it can be. */
export function compareCommand(
  sequences: SequenceSummary[],
  schemes: SettledScheme[],
  given: (string | NamedScheme)[],
  options: object,
): string {
  const [anchor, ...scheme] = schemes.map(
    ({ name, settings, points, ...quantizers }) =>
      given.findLast((item) => typeof item === 'string' && parseScheme(item).name === name) ??
      `${name}:${Object.entries(points ? { points } : { ...settings, ...quantizers })
        // The keys of a view would take in any depth-scale that follows them.
        .sort(([a], [b]) => Number(a === 'perView') - Number(b === 'perView'))
        .flatMap(([key, value]) => wordsOf(key, value).map((word) => `${key}=${word}`))
        .join()}`,
  );
  return commandLine(['compare', ...sequences.map(({ source }) => source)], { anchor, scheme, ...options });
}
