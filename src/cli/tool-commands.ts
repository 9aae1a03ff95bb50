import { type CacheOptions, cache } from '../api/cache.js';
import { type InfoOptions, info } from '../api/info.js';
import { pluginInit } from '../api/plugin.js';
import { type WorkerOptions, worker } from '../api/worker.js';
import { InputError } from '../errors.js';
import { infoText } from '../report/info-text.js';
import { tableOf, toText } from '../report/table.js';
import { NO_COMPILER } from '../stages/loading/assembly.js';
import { command } from './command.js';
import { CACHE, HOST, RUN, SELECTION, SEQUENCE } from './flags.js';

export const COMMANDS = [
  command({
    name: 'info',
    description: 'describe a .mvd or video file, or describe a sequence and check that its cameras fit its depth',
    operands: [['<input>', `a .mvd file, or ${SEQUENCE}`]],
    flags: { Sequence: SELECTION, Running: RUN },
    examples: ['kendo/sequence.json', 'demo.mvd'],
    run: ([input], options: InfoOptions, hooks) => info<boolean>(input, { ...options, ...hooks }),
    text: infoText,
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
    name: 'plugin',
    description: 'write a small working plug-in, to make your own from',
    operands: [
      ['<action>', 'init'],
      ['<dir>', 'the folder for its files'],
    ],
    flags: {},
    examples: ['init my-plugin'],
    run([action, dir]) {
      if (action !== 'init') throw new InputError(`plugin ${action}: the only action is init`);
      return pluginInit(dir);
    },
    text: ({ folder, canCompile, next }) => [
      `${folder} now has the upsampler "example": plugin.ts is its TypeScript, kernel.as.ts its SIMD kernel, and filter.ts the filter of both.`,
      canCompile ? '' : `It runs as TypeScript for now, since ${NO_COMPILER}.`,
      `Edit filter.ts, and then see its speed and its BD-rate against our 6-tap filter:\n${next.map((line) => `  npx ${line}`).join('\n')}`,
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
