import { type BdMethod, bjontegaard } from '../analysis/bjontegaard.js';
import { readCurve } from '../analysis/curve-file.js';
import { type CacheOptions, cache } from '../api/cache.js';
import { type InfoOptions, info } from '../api/info.js';
import { type PsnrOptions, psnr } from '../api/psnr.js';
import { type WorkerOptions, worker } from '../api/worker.js';
import { InputError } from '../errors.js';
import { counted } from '../files/text.js';
import { infoText } from '../report/info-text.js';
import { tableOf, toText } from '../report/table.js';
import { command } from './command.js';
import { CACHE, FRAMES, HOST, RUN, SELECTION, SEQUENCE } from './flags.js';

const shown = (value: number | null, unit: string, digits: number) =>
  value === null ? 'none' : `${value.toFixed(digits)} ${unit}`;

export const TOOL_COMMANDS = [
  command({
    name: 'info',
    description: 'describe a .mvd file, or describe a sequence and check that its cameras fit its depth',
    operands: [['<input>', `a .mvd file, or ${SEQUENCE}`]],
    flags: { Sequence: SELECTION, Running: RUN },
    examples: ['kendo/sequence.json', 'demo.mvd'],
    run: ([input], options: InfoOptions, hooks) => info(input, { ...options, ...hooks }),
    text: infoText,
  }),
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
  command({
    name: 'bdrate',
    description: 'BD-rate and BD-PSNR of one curve against another',
    operands: [
      ['<anchor>', 'a CSV file with columns of rate and PSNR, such as kbps and psnr'],
      ['<test>', 'the same'],
    ],
    flags: { Options: [['--method <name>', 'pchip (default), cubic or akima']] },
    examples: ['anchor.csv test.csv', 'anchor.csv test.csv --method cubic --json'],
    run([anchor, test], { method }: { method?: BdMethod }, { onNotice }) {
      const result = bjontegaard(readCurve(anchor, onNotice), readCurve(test, onNotice), method);
      if (result.warning) onNotice(result.warning);
      return result;
    },
    text: ({ bdRate, bdPsnr, reason, overlap = 1 }) => [
      `BD-rate ${shown(bdRate, '%', 4)}, BD-PSNR ${shown(bdPsnr, 'dB', 4)}${reason ? `: ${reason}` : ''}`,
      overlap < 0.75 ? `The curves share only ${Math.round(100 * overlap)} % of their PSNR range.` : '',
    ],
  }),
  command({
    name: 'cache',
    description: 'show, trim or clear the cache',
    operands: [['[action]', 'info (default), trim (to the limit) or clear']],
    flags: { Options: CACHE },
    examples: ['', 'trim --cache-limit 2G', 'clear'],
    run([action = 'info'], options: CacheOptions) {
      if (action !== 'info' && action !== 'trim' && action !== 'clear')
        throw new InputError(`cache ${action}: choose info, trim or clear`);
      return cache({ ...options, action });
    },
    text: ({ folder, limit, bytes, tiers }) => [
      toText(
        tableOf(`${folder}: ${(bytes / 2 ** 20).toFixed(1)} of ${(limit / 2 ** 20).toFixed(0)} MiB`, tiers, [
          ['tier', (row) => row.tier],
          ['entries', (row) => row.entries],
          ['MiB', (row) => row.bytes / 2 ** 20, 1],
        ]),
      ),
    ],
  }),
  command({
    name: 'worker',
    description: 'run tasks from a Redis queue until stopped',
    operands: [],
    flags: {
      Options: [
        ...HOST,
        ['--codec <name>', 'an external codec that this host may run; give it once for each', 'repeated'],
      ],
    },
    examples: ['--queue redis://head:6379 --cache /shared/mvd-cache'],
    run: (_, options: WorkerOptions, hooks) => worker({ ...options, ...hooks }),
    text: ({ tasks }) => [`Ran ${tasks} tasks.`],
  }),
];
