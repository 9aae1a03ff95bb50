import { CHOICES } from '../allocate/variants.js';
import type { RateControlReport } from '../experiment/at-rate.js';
import type { Encoded } from '../experiment/encode.js';
import type { Scored, ScoredFigures } from '../experiment/score.js';
import { counted, flagOf } from '../files/text.js';
import type { Verdicts, Yardstick } from '../measure/judge.js';
import { spatialText } from './info-text.js';
import { metricName } from './metric.js';
import { qualityFigure, tableOf, toText, withoutEmptyColumns } from './table.js';

function rateControlText({
  bitrate,
  rateControl,
  allocation,
  error,
  streams,
  parameters,
}: RateControlReport): string[] {
  const { alpha, beta, gamma, texture, depth, probes } = parameters;
  const table = tableOf(
    `Target ${bitrate} kbit/s, missed by ${error.toFixed(2)} % (${rateControl}, ${allocation})`,
    streams,
    [
      ['view', (stream) => stream.view],
      ['stream', (stream) => stream.component],
      ['target', (stream) => stream.targetKbps, 1],
      ['kbit/s', (stream) => stream.kbps, 1],
      ['mean Q', (stream) => stream.qp, 2],
      ['least', (stream) => stream.frameQps.reduce((a, b) => Math.min(a, b))],
      ['most', (stream) => stream.frameQps.reduce((a, b) => Math.max(a, b))],
      ['PSNR', (stream) => stream.psnr, 2],
      ['k', (stream) => stream.k, 3],
      ['ρ', (stream) => stream.rho, 0],
    ],
  );
  const fitted = Object.entries({
    α: alpha,
    β: beta,
    γ: gamma,
    'τ texture': texture.tau,
    'τ depth': depth?.tau,
  }).flatMap(([name, value]) =>
    value === undefined || ((!depth || allocation === 'together') && /β|γ/.test(name))
      ? []
      : `${name} ${value.toFixed(3)}`,
  );
  return [
    toText(table),
    `Fitted at QP ${probes.texture.join(' and ')}${probes.depth ? `, QD ${probes.depth.join(' and ')}` : ''}: ${fitted.join(', ')}`,
  ];
}

/** The quality of a point, with what it is the mean of. */
function qualityText(
  figures: ScoredFigures,
  { metric, quality }: Omit<Yardstick, 'virtual'>,
  withDepth: boolean,
): string {
  const { psnr, psnrCoded, psnrSynth, psnrCaptured, views } = figures;
  if (Number.isNaN(psnr)) return `${metricName(metric)} ${psnrCoded.toFixed(2)} dB (coded views alone)`;
  const parts = Object.entries({ coded: psnrCoded, rendered: psnrSynth, captured: psnrCaptured }).flatMap(
    ([name, value]) => (typeof value === 'number' ? `${name} ${qualityFigure(value)}` : []),
  );
  const detail = withDepth
    ? `${quality}; ${parts.join(', ')}`
    : views.map(({ id, texture }) => `${id} ${qualityFigure(texture.psnr)}`).join(', ');
  return `${metricName(metric)} ${qualityFigure(psnr)}${/ssim$/.test(metric) ? '' : ' dB'} (${detail})`;
}

const depthErrorText = ({ depthMae, depthRmse }: Verdicts) =>
  depthMae === undefined
    ? ''
    : `Depth is off by ${Number(depthMae.toPrecision(3))} of its stored unit on average (root mean square ${Number(depthRmse?.toPrecision(3))})`;

export function scoreText(result: Scored): string[] {
  const { bytes, kbps, views, settings, sequence, otherMetrics = [] } = result;
  const table = tableOf(undefined, views, [
    ['view', (view) => view.id],
    [metricName(settings.metric), (view) => view.texture.psnr, 2],
    ['U PSNR', (view) => view.texture.psnrU, 2],
    ['V PSNR', (view) => view.texture.psnrV, 2],
    ['depth PSNR', (view) => view.depth?.psnr, 2],
  ]);
  const rate = `${counted(sequence.frames, 'frame')}: ${bytes === null ? '' : `${bytes} bytes, `}${kbps.toFixed(1)} kbit/s`;
  const qualities = [{ ...result, metric: settings.metric }, ...otherMetrics].map((own) =>
    qualityText(own, { ...settings, metric: own.metric }, own.psnrSynth !== null),
  );
  return [toText(withoutEmptyColumns(table)), [rate, ...qualities].join(', '), depthErrorText(result)];
}

export function encodeText(result: Encoded): string[] {
  const { qp, qd, kbps, bytes, views, rateControl, settings, spatial } = result;
  const streams = tableOf(undefined, views, [
    ['view', (view) => view.id],
    ['texture kbit/s', (view) => view.texture.kbps, 1],
    [metricName(settings.metric), (view) => view.texture.psnr, 2],
    ['depth kbit/s', (view) => view.depth?.kbps, 1],
    ['PSNR', (view) => view.depth?.psnr, 2],
  ]);
  const chosen = Object.values(CHOICES).flatMap((key) =>
    result[key] === undefined || (key === 'depthScale' && qd === null) ? [] : `${flagOf(key)} ${result[key]}`,
  );
  return [
    ...(rateControl ? rateControlText(rateControl) : [toText(withoutEmptyColumns(streams))]),
    chosen.length ? `Chosen: ${chosen.join(' ')}` : '',
    `QP ${+qp.toFixed(2)}${qd === null ? '' : `, QD ${+qd.toFixed(2)}`}: ${bytes} bytes, ${kbps.toFixed(1)} kbit/s, ${qualityText(result, settings, qd !== null)}`,
    depthErrorText(result),
    spatial
      ? `Spatial video with ${spatial.eyes.join(' and ')} as its eyes: level ${spatial.level}, ${spatialText(spatial)}${spatial.soundBytes ? `; sound adds ${spatial.soundBytes} bytes` : ''}`
      : '',
  ];
}
