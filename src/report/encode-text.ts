import type { RateControlReport } from '../experiment/at-rate.js';
import type { Encoded } from '../experiment/encode.js';
import { spatialText } from './info-text.js';
import { METRIC_NAMES } from './metric.js';
import { tableOf, toText, withoutEmptyColumns } from './table.js';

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

export function encodeText(result: Encoded): string[] {
  const { qp, qd, kbps, bytes, psnr, psnrCoded, psnrSynth, psnrCaptured, views, rateControl, settings, spatial } =
    result;
  const streams = tableOf(undefined, views, [
    ['view', (view) => view.id],
    ['texture kbit/s', (view) => view.texture.kbps, 1],
    [METRIC_NAMES[settings.metric], (view) => view.texture.psnr, 2],
    ['depth kbit/s', (view) => view.depth?.kbps, 1],
    ['PSNR', (view) => view.depth?.psnr, 2],
  ]);
  const parts = Object.entries({ coded: psnrCoded, rendered: psnrSynth, captured: psnrCaptured }).flatMap(
    ([name, value]) => (typeof value === 'number' ? `${name} ${value.toFixed(2)}` : []),
  );
  const detail =
    qd === null
      ? views.map(({ id, texture }) => `${id} ${texture.psnr.toFixed(2)}`).join(', ')
      : `${settings.quality}; ${parts.join(', ')}`;
  const quality = Number.isNaN(psnr)
    ? `${psnrCoded.toFixed(2)} dB (coded views alone)`
    : `${psnr.toFixed(2)} dB (${detail})`;
  return [
    ...(rateControl ? rateControlText(rateControl) : [toText(withoutEmptyColumns(streams))]),
    result.viewOffset === undefined
      ? ''
      : `Chosen: ${qd === null ? '' : `--depth-scale ${result.depthScale} `}--dependent-scale ${result.dependentScale} --view-offset ${result.viewOffset}`,
    `QP ${+qp.toFixed(2)}${qd === null ? '' : `, QD ${+qd.toFixed(2)}`}: ${bytes} bytes, ${kbps.toFixed(1)} kbit/s, ${METRIC_NAMES[settings.metric]} ${quality}`,
    result.depthMae === undefined
      ? ''
      : `Depth is off by ${Number(result.depthMae.toPrecision(3))} of its stored unit on average (root mean square ${Number(result.depthRmse?.toPrecision(3))})`,
    spatial
      ? `Spatial video with ${spatial.eyes.join(' and ')} as its eyes: level ${spatial.level}, ${spatialText(spatial)}${spatial.soundBytes ? `; sound adds ${spatial.soundBytes} bytes` : ''}`
      : '',
  ];
}
