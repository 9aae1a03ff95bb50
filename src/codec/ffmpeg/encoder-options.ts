/** The command lines of x264 and x265. Stored .mvd files with inter-view prediction depend on every option here. */

import { MATRIX_CODES } from '../../media/colour.js';
import { bitsOf } from '../../media/picture.js';
import { SITINGS } from '../../media/presentation.js';
import { clamp, count } from '../../numbers.js';
import { type FfmpegCodec, MAX_QP, type StreamFormat, X26X_PRESETS } from '../codec.js';
import type { Vui } from '../common/vui.js';

/** One call of an encoder: `lead` pictures that are only there to be predicted from, then `frames` of its own. */
export interface Run extends StreamFormat {
  qp: number;
  raised?: number[];
  lead: number;
}

/** The QP of each type of picture against the base QP, as both encoders have it by default. */
const USUAL = { I: -3, P: 0, referencedB: 1, B: 2 };
/**
 * At constant QP, x264 keeps zones between the QPs of I and B pictures. Runs with zones therefore spread these
 * as far as they go, and set every picture's QP themselves.
 */
const SPREAD = { I: -20, P: 0, referencedB: 10, B: 20 };
const SPREAD_OPTIONS = ['ipratio=10', 'pbratio=10'];

/** An anchor does the work of an I picture, and as a P picture needs one step more to reach the same quality. */
const ANCHOR_OFFSET = -4;
/** How much finer the other view's pictures are coded in a lead. Their error is corrected by the prediction. */
const REFERENCE_OFFSET = -22;
/** How much finer the view's own last keyframe is coded in a lead. Its error would stay in every skipped block. */
const KEY_OFFSET = -28;

/** For the pictures that have the other view at their own instant. x265 can set it only for a whole run. */
const DISPARITY_SEARCH = ['me=umh', 'merange=96'];

/** They keep more of the residual than usual, which makes up for the poorer prediction. */
const QUICK = [
  'subme=2',
  'partitions=i8x8,p8x8',
  'weightp=0',
  'pbratio=1.1',
  'deadzone-inter=14',
  'deadzone-intra=8',
  'chroma-qp-offset=-2',
];

/** With `b-adapt=0`, groups of `gop` pictures end in a P picture, which is coded first. The last may be shorter. */
function codingOrder(codec: FfmpegCodec, { lead, frames, gop }: Run): { picture: number; type: keyof typeof USUAL }[] {
  const order: ReturnType<typeof codingOrder> = [{ picture: 0, type: 'I' }];
  for (let first = 1; first < lead + frames; first += gop) {
    const between = count(Math.min(gop, lead + frames - first) - 1).map((i) => first + i);
    order.push({ picture: first + between.length, type: 'P' });
    if (between.length > 1)
      order.push({
        picture: between.splice((between.length - Number(codec === 'avc')) >> 1, 1)[0],
        type: 'referencedB',
      });
    for (const picture of between) order.push({ picture, type: 'B' });
  }
  return order;
}

/** A view's first frame, predicted from one picture of another view. */
const isAnchor = (run: Run) => run.lead === 1;

function quantizerOptions(codec: FfmpegCodec, run: Run): string[] {
  const { qp, lead, raised = [] } = run;
  // At 12 bits, FFmpeg decodes QPs 50 and 51 wrongly.
  const coarsest = bitsOf(run) > 10 ? MAX_QP - 2 : MAX_QP;
  if (!lead && !raised.length && (coarsest === MAX_QP || qp + USUAL.B <= coarsest)) return [`qp=${qp}`];
  const base = Math.max(-SPREAD.I, qp + USUAL.B + 1 - SPREAD.B);
  const zones = codingOrder(codec, run).map(({ picture, type }, i) => {
    const own = (isAnchor(run) ? ANCHOR_OFFSET : USUAL[type]) + Number(raised.includes(picture - lead));
    const offset = picture >= lead ? own : picture && picture === lead - 1 ? KEY_OFFSET : REFERENCE_OFFSET;
    // x265 numbers its zones in coding order, from 1.
    const number = codec === 'avc' ? picture : i + 1;
    const search = codec === 'avc' && lead && picture >= lead && type !== 'B' ? `,${DISPARITY_SEARCH.join()}` : '';
    // A zone's q stands in for the base QP, and the offset of the picture's type comes on top.
    return `${number},${number},q=${clamp(qp + offset, base + SPREAD.I, coarsest) - SPREAD[type]}${search}`;
  });
  return [`qp=${base}`, ...SPREAD_OPTIONS, `zones=${zones.join('/')}`];
}

/** An anchor's search must be as wide as a disparity; a group must reach back past its own view's last key frame. */
function searchOptions(run: Run): string[] {
  if (isAnchor(run)) return DISPARITY_SEARCH;
  return run.lead && X26X_PRESETS.indexOf(run.preset) < X26X_PRESETS.indexOf('medium') ? ['ref=3'] : [];
}

/** All that a stream for players says of how it is shown. */
function vuiArguments({ codes, pixelAspect }: Vui): string[] {
  return [
    ...(codes ? ['-color_primaries', `${codes[0]}`, '-color_trc', `${codes[1]}`] : []),
    ...(pixelAspect ? ['-vf', `setsar=${pixelAspect.join('/')}:max=65535`] : []),
  ];
}

/** `recon` names a file for x264's reconstruction, which saves a decode. */
export function encoderArguments(codec: FfmpegCodec, run: Run, recon?: string): string[] {
  const shared = [
    `bframes=${run.gop - 1}`,
    'b-adapt=0',
    'scenecut=0',
    ...quantizerOptions(codec, run),
    ...searchOptions(run),
  ];
  const x264 = [
    ...[...shared, 'b-pyramid=normal', 'keyint=infinite', ...(recon ? [`dump-yuv=${recon}`] : [])],
    ...(run.quick ? QUICK : []),
    ...(run.vui?.siting ? [`chromaloc=${SITINGS.indexOf(run.vui.siting)}`] : []),
  ];
  const x265 = [
    ...shared,
    ...['b-pyramid=1', 'keyint=-1', 'open-gop=0', `rc-lookahead=${run.gop}`, 'info=0', 'log-level=error'],
    // The fewest threads that x265 can do with: the pool runs encodes side by side instead.
    ...['pools=none', 'frame-threads=1', 'wpp=0', 'lookahead-slices=0'],
  ];
  return [
    ...['-threads', '1', '-preset', run.preset, '-tune', 'psnr'],
    // Depth is flagged as full range, so that no decoder rescales it on the way to grey.
    ...(run.component === 'depth' || run.colour?.range === 'full' ? ['-color_range', 'pc'] : []),
    ...(run.colour?.matrix ? ['-colorspace', `${MATRIX_CODES[run.colour.matrix]}`] : []),
    ...(run.vui ? vuiArguments(run.vui) : []),
    ...(codec === 'avc'
      ? ['-c:v', 'libx264', '-x264-params', x264.join(':')]
      : ['-c:v', 'libx265', '-x265-params', x265.join(':')]),
  ];
}
