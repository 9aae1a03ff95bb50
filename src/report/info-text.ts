import type { FileFacts, SequenceFacts } from '../experiment/info.js';
import { wordsOf } from '../experiment/record.js';
import { counted } from '../files/text.js';
import { colourText } from '../media/colour.js';
import { sizeText } from '../media/picture.js';
import type { Spatial } from '../media/presentation.js';
import { distinct } from '../numbers.js';
import { tableOf, toText, withoutEmptyColumns } from './table.js';

function fileText({ scheme, views, bytes, kbps, formatVersion }: FileFacts): string[] {
  const table = tableOf(undefined, views, [
    ['view', (view) => view.id],
    ['predicted from', (view) => view.texture.references.join(' and ') || null],
    ['texture size', (view) => sizeText(view.texture)],
    ['texture bytes', (view) => view.texture.bytes],
    ['QP', (view) => distinct(view.texture.qps).join(', ')],
    ['depth size', (view) => view.depth && sizeText(view.depth)],
    ['depth bytes', (view) => view.depth?.bytes],
    ['mask bytes', (view) => view.depth?.maskBytes],
    ['QD', (view) => view.depth && distinct(view.depth.qps).join(', ')],
  ]);
  // The table shows the references.
  const perView = Object.entries(scheme.perView ?? {}).map(([id, { references, ...own }]) => [id, own]);
  const settings = Object.entries({ ...scheme, perView: Object.fromEntries(perView) })
    .map(([name, value]) => [name, ...wordsOf(name, value)])
    .filter((words) => words.length > 1)
    .map((words) => words.join(' '))
    .join(', ');
  return [
    `Format ${formatVersion}, ${bytes} bytes, ${kbps.toFixed(1)} kbit/s\n${settings}`,
    toText(withoutEmptyColumns(table)),
  ];
}

function sequenceText({ views, rectified, checks, warnings }: SequenceFacts): string[] {
  const short = (value: number) => String(+value.toPrecision(6));
  const table = tableOf(
    `Cameras: ${rectified ? 'rectified' : views[0].camera ? 'general perspective' : 'none'}`,
    views,
    [
      ['view', (view) => view.id],
      ['role', (view) => view.role],
      ['texture', (view) => view.texture],
      ['depth', (view) => view.depth],
      ['position', (view) => view.camera?.position.map(short).join(' ')],
      [
        'depth range',
        (view) =>
          view.depth &&
          view.camera &&
          `${short(view.camera.zNear)} to ${view.camera.zFar >= 1e20 ? '∞' : short(view.camera.zFar)}`,
      ],
    ],
  );
  const warps = tableOf('Each coded view against its neighbour, first frame (dB)', checks, [
    ['from', (check) => check.from],
    ['to', (check) => check.to],
    ['warped', (check) => check.psnr, 2],
    ['unwarped', (check) => check.psnrUnwarped, 2],
  ]);
  return [
    toText(withoutEmptyColumns(table)),
    checks.length ? toText(warps) : '',
    warnings.map((warning) => `Warning: ${warning}.`).join('\n') || (checks.length ? 'Cameras and depth fit.' : ''),
  ];
}

export function spatialText({ baseline, fov, disparityAdjustment }: Spatial): string {
  return [
    baseline !== undefined && `baseline ${baseline} mm`,
    fov !== undefined && `field of view ${fov}°`,
    disparityAdjustment !== undefined && `disparity adjustment ${disparityAdjustment}`,
  ]
    .filter(Boolean)
    .join(', ');
}

function showingText(info: SequenceFacts | FileFacts): string[] {
  const file = info.kind === 'sequence' ? info.file : undefined;
  const { colourCodes, pixelAspect, chromaSiting, projection, masteringDisplay, lightLevels, ...spatial } =
    info.presentation ?? {};
  const origin = info.kind === 'mvd' ? info.origin : undefined;
  const facts = [
    file && `${file.bytes} bytes, ${file.kbps.toFixed(1)} kbit/s, ${file.sound ? 'with' : 'no'} sound`,
    file?.baseLayer && `MV-HEVC with view ${file.baseLayer} in the base layer`,
    file?.variableRate && 'variable frame rate',
    file?.rotation && `turned by ${file.rotation}°`,
    info.colour && colourText(info.colour),
    colourCodes && `colour codes ${colourCodes.join('/')}`,
    pixelAspect && `samples of ${pixelAspect.join(':')}`,
    chromaSiting && `chroma sited ${chromaSiting}`,
    projection && `${projection.kind} projection`,
    masteringDisplay && `mastered at up to ${masteringDisplay[8] / 10_000} cd/m²`,
    lightLevels && `light levels ${lightLevels.join(' and ')} cd/m²`,
    info.kind === 'mvd' && info.cuts && counted(info.cuts.length + 1, 'shot'),
    origin?.start && `from frame ${origin.start} of its source`,
  ];
  return [facts.filter(Boolean).join('; '), spatialText(spatial)]
    .filter(Boolean)
    .map((line) => line[0].toUpperCase() + line.slice(1));
}

export function infoText(info: SequenceFacts | FileFacts): string[] {
  const heading = `${info.name}: ${sizeText(info)}, ${counted(info.frames, 'frame')} at ${+info.fps.toFixed(3)} fps`;
  return [[heading, ...showingText(info)].join('\n'), ...(info.kind === 'mvd' ? fileText(info) : sequenceText(info))];
}
