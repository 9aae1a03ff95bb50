import { type PsnrOptions, psnr } from '../api/psnr.js';
import type { PsnrResult } from '../experiment/psnr.js';
import { counted } from '../files/text.js';
import { command, shown } from './command.js';
import { EXTERNAL_CODEC, RESTORING, RUN, VIEWS } from './flags.js';

function figuresText({
  psnrY,
  psnrU,
  psnrV,
  ivPsnr,
  score,
  psnrDepth,
}: Pick<PsnrResult, 'psnrY' | 'psnrU' | 'psnrV' | 'ivPsnr' | 'score' | 'psnrDepth'>): string {
  const dB = (value: number | null) => shown(value, 'dB', 4);
  const planes = `Y ${dB(psnrY)}, U ${dB(psnrU)}, V ${dB(psnrV)}${psnrDepth === undefined ? '' : `, depth ${dB(psnrDepth)}`}`;
  if (score !== undefined) return `score ${score.toFixed(Math.abs(score) <= 1 ? 6 : 4)}; PSNR ${planes}`;
  return ivPsnr === undefined ? planes : `IV-PSNR ${dB(ivPsnr)}; PSNR ${planes}`;
}

const startsText = ({ starts: [a, b] = [0, 0] }: PsnrResult) =>
  a === b ? '' : `, from frame ${a} of the first input and frame ${b} of the second`;

export const COMMANDS = [
  command({
    name: 'psnr',
    description: 'the PSNR between two inputs, as the mean over the frames and views that both have',
    operands: [
      ['<a>', 'raw YUV, Y4M, images, a video file, a .mvd file, or any other sequence'],
      ['<b>', 'the input to compare it with'],
    ],
    flags: {
      Options: [
        ['--pixel-format <name>', 'the format of raw files (default: yuv420p)'],
        ['--view <id>', 'compare only this view'],
        ['--track <n>', 'the video track to use, counted from 0', 'number'],
        ['--channel <name>', 'the channel or layer of EXR files, or the array of .npz files'],
        ['--peak <value>', 'compare maps such as distance as they are stored, with this as their peak', 'number'],
        ['--metric <name>', "iv-psnr, ws-psnr, ssim, iv-ssim or a plug-in's metric is added to the figures"],
        [
          '--latitude-range <degrees>',
          'for equirectangular pictures that do not say so: 180 for a whole sphere',
          'number',
        ],
        EXTERNAL_CODEC,
      ],
      Sequence: VIEWS,
      ...RESTORING,
      Running: RUN,
    },
    examples: ['a.y4m b.y4m', 'a.yuv b.yuv --size 1024x768', 'phone.mov smaller.mov', 'kendo.mvd kendo/ --view 3'],
    run: ([a, b], options: PsnrOptions, hooks) => psnr(a, b, { ...options, ...hooks, onProgress: undefined }),
    text: (result) => [
      [
        ...(result.views ?? []).map((view) => `${view.id}: ${figuresText(view)}`),
        `${result.views ? 'Mean: ' : ''}${figuresText(result)} over ${counted(result.frames, 'frame')}${startsText(result)}`,
      ].join('\n'),
    ],
  }),
];
