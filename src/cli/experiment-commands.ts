import { join } from 'node:path';
import { type OptimizeOptions, optimize } from '../api/optimize.js';
import { curveTable, optimizeSummary } from '../report/optimize-report.js';
import { toText } from '../report/table.js';
import { command, type Hooks } from './command.js';
import { EXPERIMENT, SEARCH, SEQUENCE } from './flags.js';

function announce<T>(result: T, out: string | undefined, hooks: Hooks): T {
  if (out) hooks.onNotice(`the report is ${join(out, 'report.html')}`);
  return result;
}

export const EXPERIMENT_COMMANDS = [
  command({
    name: 'optimize',
    description: 'find the best QP/QD pairs for a sequence, and what they save over QP = QD',
    operands: [['<sequence>', SEQUENCE]],
    flags: { Options: [...SEARCH, ['--out <dir>', 'a folder for result.json, points.csv and report.html']], ...EXPERIMENT },
    examples: ['demo --out mvd-out', 'kendo/sequence.json --strategy descent --frames 17 --codec hevc', 'kendo/ --views 1,5 --quality captured'],
    run: async ([sequence], options: OptimizeOptions, hooks) => announce(await optimize(sequence, { ...options, ...hooks }), options.out, hooks),
    text: (result) => [toText(curveTable(result)), optimizeSummary(result).join('\n')],
  }),
];
