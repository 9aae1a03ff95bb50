import type { FileInfo, SequenceInfo } from '../experiment/info.js';
import { counted } from '../files/text.js';
import { sizeText } from '../media/picture.js';
import { distinct } from '../numbers.js';
import { tableOf, toText } from './table.js';

function fileText({ scheme, views, bytes, kbps, formatVersion }: FileInfo): string[] {
  const table = tableOf(undefined, views, [
    ['view', (view) => view.id],
    ['texture bytes', (view) => view.texture.bytes],
    ['QP', (view) => distinct(view.texture.qps).join(', ')],
    ['depth bytes', (view) => view.depth.bytes],
    ['QD', (view) => distinct(view.depth.qps).join(', ')],
  ]);
  const settings = Object.entries(scheme)
    .map(([name, value]) => `${name} ${value}`)
    .join(', ');
  return [`Format ${formatVersion}, ${bytes} bytes, ${kbps.toFixed(1)} kbit/s\n${settings}`, toText(table)];
}

function sequenceText({ views, rectified, checks, warnings }: SequenceInfo): string[] {
  const short = (value: number) => String(+value.toPrecision(6));
  const table = tableOf(`Cameras: ${rectified ? 'rectified' : 'general perspective'}`, views, [
    ['view', (view) => view.id],
    ['role', (view) => view.role],
    ['texture', (view) => view.texture],
    ['depth', (view) => view.depth],
    ['position', (view) => view.camera.position.map(short).join(' ')],
    [
      'depth range',
      (view) =>
        view.depth && `${short(view.camera.zNear)} to ${view.camera.zFar >= 1e20 ? '∞' : short(view.camera.zFar)}`,
    ],
  ]);
  const warps = tableOf('Each coded view against its neighbour, first frame (dB)', checks, [
    ['from', (check) => check.from],
    ['to', (check) => check.to],
    ['warped', (check) => check.psnr, 2],
    ['unwarped', (check) => check.psnrUnwarped, 2],
  ]);
  return [
    toText(table),
    ...(checks.length
      ? [toText(warps), warnings.map((warning) => `Warning: ${warning}.`).join('\n') || 'Cameras and depth fit.']
      : []),
  ];
}

export function infoText(info: SequenceInfo | FileInfo): string[] {
  const heading = `${info.name}: ${sizeText(info)}, ${counted(info.frames, 'frame')} at ${+info.fps.toFixed(3)} fps`;
  return [heading, ...(info.kind === 'mvd' ? fileText(info) : sequenceText(info))];
}
