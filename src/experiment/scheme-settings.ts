/** Checks the user's coding options against the codec and the sequence, and gives the scheme that a result records. */

import { capabilitiesOf, codecsThat } from '../codec/capabilities.js';
import { MV_HEVC } from '../codec/codec.js';
import { WORD } from '../codec/external/placeholders.js';
import { InputError } from '../errors.js';
import { flagOf, quote } from '../files/text.js';
import { liesBetween, normalizeTaps } from '../kernels/filters.js';
import type { StreamGraph } from '../multiview/graph.js';
import { isReduced, streamsIn } from '../multiview/graph.js';
import type { Scheme, ViewSettings } from '../multiview/scheme.js';
import { definedOnly } from '../objects.js';
import { standsInRow } from '../sequence/rig.js';
import { sampleFormatOf } from '../sequence/sample-format.js';
import type { Sequence } from '../sequence/sequence.js';
import { hasDepth, requireDepth } from '../sequence/sequence.js';
import { KINDS, STREAM_KINDS } from '../stages/kinds.js';
import type { Registry } from '../stages/registry.js';
import { settleEncoderOptions } from './encoder-settings.js';
import type { Settled } from './options.js';
import { interViewOf, type schemeOptions } from './options.js';

type Given = Settled<typeof schemeOptions>;
type Notice = (message: string) => void;

/** The first option that says how views are predicted from each other, if any does. */
function structureFlagOf({ structure, interViewAt, perView = {} }: Given): string | undefined {
  if (structure && structure !== 'centre') return `--structure ${structure}`;
  if (interViewAt === 'keys') return '--inter-view-at keys';
  const [id] = Object.entries(perView).find(([, { references }]) => references?.length) ?? [];
  return id && `--per-view ${id}:references`;
}

function checkPrediction(given: Given, codec: string): void {
  const can = capabilitiesOf(codec);
  const [interView, flag] = [interViewOf(given), structureFlagOf(given)];
  if (interView !== 'none' && !can.references)
    throw new InputError(
      `--inter-view ${interView} needs ${codecsThat((own) => own.references)}; an external codec codes each view alone`,
    );
  if (given.interViewAt === 'keys' && !can.multiview)
    throw new InputError(`--inter-view-at keys needs ${codecsThat((own) => own.multiview)}`);
  if (given.referenceFilter === 'quarter-sample' && !can.multiview)
    throw new InputError(`--reference-filter quarter-sample needs ${codecsThat((own) => own.multiview)}`);
  if (flag && interView === 'none')
    throw new InputError(`${flag} has no effect, since no view is predicted from another; give --inter-view picture`);
}

/** The option that asks for the greatest bit depth, if that is more than 8. */
export function deepOption(sequence: Sequence): { flag: string; bits: number } | undefined {
  const { bitDepth = 8, depthBits = 8 } = sampleFormatOf(sequence);
  const bits = Math.max(bitDepth, depthBits);
  return bits > 8 ? { flag: `${bitDepth === bits ? '--bit-depth' : '--depth-bits'} ${bits}`, bits } : undefined;
}

function checkBits(given: Given, sequence: Sequence, codec: string): void {
  const [deep, can] = [deepOption(sequence), capabilitiesOf(codec)];
  if (!deep) return;
  if (deep.bits > can.mostBits)
    throw new InputError(
      `${deep.flag}: ${codec} codes only ${can.mostBits} bits; give ${codecsThat(({ mostBits }) => mostBits >= deep.bits)}, or --bit-depth 8 --depth-bits 8`,
    );
  if (!can.multiview && interViewOf(given) !== 'none')
    throw new InputError(
      `${deep.flag}: with ${codec}, views are predicted from each other only at 8 bits; give --codec ${MV_HEVC}`,
    );
}

/** Without what applies to depth, if there is none. */
function perViewFor({ perView = {} }: Given, { name, views }: Sequence, notice: Notice): Scheme['perView'] {
  const deep = views.some(hasDepth);
  const entries = Object.entries(perView).map(([id, own]): [string, ViewSettings] => {
    const { depthScale, qdOffset, ...ofTexture } = own;
    if (!deep && (depthScale ?? qdOffset) !== undefined)
      notice(`${name} has no depth, so depth-scale and qd-offset do nothing in --per-view`);
    return [id, deep ? own : ofTexture];
  });
  return entries.length ? Object.fromEntries(entries) : undefined;
}

/** Settings that have no effect are left at their defaults, so that they do not change the file's size. */
export function schemeFor(
  given: Given,
  sequence: Sequence,
  { codec, preset }: Pick<Scheme, 'codec' | 'preset'>,
  registry: Registry,
  notice: Notice,
): Scheme {
  const { gop, intraPeriod, depthScale, dependentScale, baseView, interViewAt, downTaps, upTaps } = given;
  const isScattered = capabilitiesOf(codec).multiview && interViewOf(given) !== 'none' && !standsInRow(sequence);
  const { structure = isScattered ? 'auto' : undefined } = given;
  const { presets } = capabilitiesOf(codec);
  if (presets ? !presets.includes(preset) : !WORD.test(preset))
    throw new InputError(`--preset ${quote(preset)}: ${presets ? `choose ${presets.join(', ')}` : 'give one word'}`);
  checkPrediction(given, codec);
  checkBits(given, sequence, codec);
  const interView = interViewOf(given);
  if (interView === 'warp') requireDepth(sequence, '--inter-view warp');
  const deep = sequence.views.some(hasDepth);
  if (!deep && depthScale !== 1) notice(`${sequence.name} has no depth, so --depth-scale does nothing`);
  const perView = perViewFor(given, sequence, notice);
  const reduces = dependentScale !== 1 || Object.values(perView ?? {}).some(({ scale = 1 }) => scale !== 1);
  const stages = Object.fromEntries(STREAM_KINDS.map((kind) => [kind, registry.unlessUsual(kind, given[kind])]));
  // The taps also tell the usual upsampler where reduced samples lie.
  const isCentred = registry.get('downsampler', stages.downsampler).centred;
  if (isCentred && downTaps && !liesBetween(downTaps))
    throw new InputError(
      `--down-taps: the samples of --downsampler ${given.downsampler} are centred, so give an even number of taps`,
    );
  const taps = {
    downTaps: downTaps ? normalizeTaps(downTaps, 'down') : isCentred ? [1, 1] : undefined,
    upTaps: upTaps && normalizeTaps(upTaps, 'up'),
  };
  return {
    ...{ codec, preset, gop, intraPeriod, depthScale: deep ? depthScale : 1, interView, dependentScale },
    referenceFilter: reduces && interView !== 'none' ? given.referenceFilter : 'lowpass',
    ...definedOnly({
      ...(reduces && taps),
      baseView,
      structure,
      interViewAt,
      perView,
      dependentOffset: given.dependentOffset || undefined,
      ...stages,
    }),
    ...sampleFormatOf(sequence),
    ...settleEncoderOptions(given, codec, preset, deep),
  };
}

/** Tells of the options that reach no stream of any of the graphs that were made with them. */
export function noticeIdleOptions(given: Given, graphs: StreamGraph[], notice: Notice): void {
  const streams = graphs.flatMap(streamsIn);
  for (const option of ['downTaps', 'upTaps'] as const) {
    if (given[option] && !streams.some((stream) => stream[option]))
      notice(`no texture is reduced, so ${flagOf(option)} does nothing`);
  }
  for (const kind of STREAM_KINDS) {
    const { usual, component, role } = KINDS[kind];
    const able = streams.filter((stream) => stream.component === component && (role === 'filter' || isReduced(stream)));
    if ((given[kind] ?? usual) !== usual && !able.length)
      notice(`no ${component} is ${role === 'filter' ? 'coded' : 'reduced'}, so ${flagOf(kind)} does nothing`);
  }
  if (given.referenceFilter !== 'lowpass' && !streams.some((stream) => stream.referenceFilter))
    notice('no reduced texture is predicted from another view, so --reference-filter does nothing');
}
