import { type BdMethod, bjontegaard } from '../analysis/bjontegaard.js';
import { readCurve } from '../analysis/curve-file.js';
import { command, shown } from './command.js';

export const COMMANDS = [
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
];
