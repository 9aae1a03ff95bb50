import { spawn } from 'node:child_process';
import { type ViewOptions, view } from '../api/view.js';
import { command } from './command.js';
import { EXTERNAL_CODEC, RESTORING, RUN, SELECTION, SEQUENCE } from './flags.js';

const OPENERS: Partial<Record<NodeJS.Platform, string>> = { darwin: 'open', win32: 'explorer' };

/** Where there is no browser, the printed address has to do. */
function openInBrowser(url: string): void {
  spawn(OPENERS[process.platform] ?? 'xdg-open', [url], { stdio: 'ignore', detached: true })
    .on('error', () => {})
    .unref();
}

export const COMMANDS = [
  command({
    name: 'view',
    description: 'look at footage or a coded file in the browser from any viewpoint, or compare two',
    operands: [
      ['<input>', SEQUENCE],
      ['[other]', 'a second input to compare with, such as the source of the first'],
    ],
    flags: {
      Options: [
        ['--port <n>', 'the port to serve on, at 127.0.0.1 (default: any that is free)', 'number'],
        ['--no-open', 'only print the address'],
        ['--out <dir>', 'write a static copy of the page, and serve nothing'],
        [
          '--range <first:last>',
          'the frames of the static copy, counted from the first that is shown (default: the first eight)',
          'range',
        ],
        EXTERNAL_CODEC,
      ],
      Sequence: SELECTION,
      ...RESTORING,
      Running: RUN,
    },
    examples: ['demo', 'phone.mov --depth estimate', 'kendo.mvd kendo/', 'a.mvd b.mvd --out figure --range 8:15'],
    async run(inputs, { open, ...options }: ViewOptions & { open: boolean }, hooks) {
      const result = await view(inputs, { ...options, ...hooks });
      if (open && !options.out && process.stdout.isTTY) openInBrowser(result.url);
      return result;
    },
    text: ({ url, files }) => [
      files.length ? `Wrote a copy of the page: ${files[0]}` : `Showing at ${url}\nCtrl-C stops it.`,
    ],
  }),
];
