import { type PsnrOptions, psnr } from '../api/psnr.js';
import { counted } from '../files/text.js';
import { command, shown } from './command.js';
import { FRAMES, RUN } from './flags.js';
export const COMMANDS = [
  command({
    name: 'psnr',
    description: 'the PSNR between two videos or images, as the mean over frames',
    operands: [
      ['<a>', 'raw YUV, Y4M, a video file, or images'],
      ['<b>', 'the same'],
    ],
    flags: {
      Options: [
        ['--size <WxH>', 'the size of raw files, unless their names give it', 'size'],
        ['--pixel-format <name>', 'the format of raw files (default: yuv420p)'],
        ['--track <n>', 'of files with several video tracks, from 0', 'number'],
        ['--metric <name>', 'iv-psnr adds IV-PSNR to the figures'],
        ...FRAMES,
      ],
      Running: RUN,
    },
    examples: ['a.y4m b.y4m', 'a.yuv b.yuv --size 1024x768'],
    run: ([a, b], options: PsnrOptions, hooks) => psnr(a, b, { ...options, ...hooks, onProgress: undefined }),
    text: ({ psnrY, psnrU, psnrV, ivPsnr, frames }) => [
      `${ivPsnr === undefined ? '' : `IV-PSNR ${shown(ivPsnr, 'dB', 4)}; PSNR `}Y ${shown(psnrY, 'dB', 4)}, U ${shown(psnrU, 'dB', 4)}, V ${shown(psnrV, 'dB', 4)} over ${counted(frames, 'frame')}`,
    ],
  }),
];
