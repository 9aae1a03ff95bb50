/** Flags that several commands share. They only turn text into values; the API checks the values. */

import { Option } from 'commander';
import { encoderOptionList } from '../codec/encoder-options.js';
import { flagOf, parseDecimal } from '../files/text.js';
import { KINDS, STREAM_KINDS } from '../stages/kinds.js';
import type { StageKind } from '../stages/plugin.js';
import { OWN_STAGES } from '../stages/registry.js';

const number = (text: string) => (text.includes(',') ? Number.NaN : parseDecimal(text));
export const words = (text: string): string[] =>
  text
    .split(',')
    .map((word) => word.trim())
    .filter(Boolean);
const numbers = (text: string) =>
  text
    .replace(/[[\]]/g, '')
    .trim()
    .split(/[\s,]+/)
    .map(number);
const pairs = (text: string) =>
  text
    .replace(/[[\]]/g, '')
    .replace(/\s*\/\s*/g, '/')
    .trim()
    .split(/[\s,]+/);
const range = (text: string) => (text.includes(':') ? text.split(':') : [text, text]).map(number);

function bytes(text: string): number {
  const [, amount = '', unit = ''] = /^([\d.]+)\s*([kmgt]?)(?:i?b)?$/i.exec(text.trim()) ?? [];
  return number(amount) * 1024 ** ' kmgt'.indexOf(unit.toLowerCase() || ' ');
}

function size(text: string): { width: number; height: number } | string {
  const [, width, height] = /^(\d+)[x×](\d+)$/i.exec(text.trim()) ?? [];
  return width ? { width: Number(width), height: Number(height) } : text;
}

function grid(text: string): { columns: number; rows: number } | string {
  const sides = size(text);
  return typeof sides === 'string' ? sides : { columns: sides.width, rows: sides.height };
}

const repeated = (text: string, earlier: unknown) => [...((earlier as string[] | undefined) ?? []), text];
const moreWords = (text: string, earlier: unknown) => [...((earlier as string[] | undefined) ?? []), ...words(text)];
const wordOrNumbers = (text: string) => (/^[a-z]+$/i.test(text) ? text : numbers(text));
const PARSERS = { wordOrNumbers, number, words, moreWords, numbers, pairs, range, bytes, size, grid, repeated };

export type Flag = [flags: string, description: string, parser?: keyof typeof PARSERS];

/** Whether giving the flag again adds to its value. */
export const accumulates = ([, , parser]: Flag): boolean => parser === 'repeated' || parser === 'moreWords';

export function optionsOf(group: string, flags: Flag[]): Option[] {
  return flags.map(([names, description, parser]) => {
    const option = new Option(names, description).helpGroup(`${group}:`);
    return parser ? option.argParser<unknown>(PARSERS[parser]) : option;
  });
}

export const SEQUENCE =
  'a stereo or spatial video file, a .mvd file, a manifest, a folder with sequence.json, a Middlebury folder, a transforms.json, the JSON file of an MPEG sequence, or a built-in scene: demo, demo-arc, demo-dome or demo-360';

export const FRAMES: Flag[] = [
  ['--frames <n>', 'use this many frames (default: all)', 'number'],
  ['--start <n>', 'the first frame, counted from 0', 'number'],
];

export const EXTERNAL_CODEC: Flag = [
  '--codec <file>',
  'the description of your own external codec, if one made a .mvd file',
];

export const FOOTAGE: Flag[] = [
  [
    '--pair-by <rule>',
    "how two files' frames are paired: time or order (default: as their records and time stamps suggest)",
  ],
  ['--swap-eyes', 'take the left view as the right one'],
  ['--size <WxH>', 'the size of raw video files, unless their names give it', 'size'],
  ['--fps <n>', 'the frame rate of video files, instead of their own', 'number'],
];

export const SPATIAL: Flag[] = [
  ['--baseline <mm>', "the distance between the lenses (default: the input's, or its cameras')", 'number'],
  ['--fov <degrees>', "the horizontal field of view (default: the input's, or its cameras')", 'number'],
  [
    '--disparity-adjustment <share>',
    "how far a player shifts the eyes, as a share of the width (default: the input's, or 0)",
    'number',
  ],
];

export const NO_SOUND: Flag = ['--no-sound', "do not copy the input's audio"];

export const VIEWS: Flag[] = [
  ...FRAMES,
  [
    '--packing <name>',
    "how a video file's pictures hold both eyes: sbs, tb, half-sbs or half-tb (default: by its tags); or rgbd for colour beside depth",
  ],
  ...FOOTAGE,
  ['--views <ids>', 'the views to encode, such as 1,5; others become captured references', 'words'],
  ['--disparity-scale <n>', 'for a Middlebury folder: the stored value of one pixel of disparity', 'number'],
  ['--input-codec <file>', 'for a .mvd file that your own external codec made: its description'],
];

export const SAMPLES: Flag[] = [
  ['--bit-depth <8|10>', "the bit depth of texture (default: a manifest's or a .mvd file's, or 8)", 'number'],
  ['--depth-bits <8|10|12>', "the bit depth of depth maps (default: a manifest's or a .mvd file's, or 8)", 'number'],
  ['--keep-unknown', 'store which depth samples are unknown, instead of filling them in'],
];

export const SELECTION: Flag[] = [
  ...VIEWS,
  ...SAMPLES,
  ['--depth <source>', '"estimate" estimates depth from the views, and ignores any depth that comes with them'],
  ['--depth-preset <name>', 'the preset of --depth estimate: fast, medium (default) or slow'],
  [
    '--cuts <frames>',
    'where shots begin, for keyframes and estimated depth: auto (default), none, or frames such as 13,35',
    'wordOrNumbers',
  ],
  [
    '--reach <distance>',
    "for one view with depth: how far the viewer moves to either side, in the cameras' units (default: 2 % of the width in parallax)",
    'number',
  ],
];

export const PLUGIN: Flag = [
  '--plugin <path>',
  'your own stages: a JavaScript, TypeScript, .as.ts or .wasm file, or its folder; may be repeated',
  'repeated',
];

const STAGE_HELP: Record<StageKind, string> = {
  downsampler: 'how texture is reduced',
  upsampler: 'how reduced texture is enlarged',
  filter: "the filter that is applied to every view's decoded texture at full size",
  depthDownsampler: 'how depth is reduced',
  depthUpsampler: 'how reduced depth is enlarged',
  depthFilter: 'the filter that is applied to decoded depth at full size',
  renderer: 'how views are rendered',
  metric: 'how quality is measured',
};

export function stageFlag(kind: StageKind): Flag {
  const names = OWN_STAGES.flatMap((own) =>
    own.kind === kind ? own.name + (own.name === KINDS[kind].usual ? ' (default)' : '') : [],
  );
  return [`${flagOf(kind)} <name>`, `${STAGE_HELP[kind]}: ${names.join(', ')}, or a plug-in's`];
}

/** For the commands that only read .mvd files. */
export const RESTORING = {
  "Instead of a .mvd file's own stages": STREAM_KINDS.filter((kind) => KINDS[kind].role !== 'down').map(stageFlag),
};

const SCHEME: Flag[] = [
  [
    '--codec <name>',
    'avc (default), hevc, mvc, mv-hevc, vvenc, vtm, hm, ffmpeg-avc, ffmpeg-hevc, or a description file',
  ],
  [
    '--preset <name>',
    'for avc and hevc: ultrafast to placebo (default: medium and fast); for mvc: fast, medium (default) or slow; for mv-hevc: those three, or veryfast',
  ],
  ['--gop <n>', 'the length of a GOP of hierarchical B pictures (default: 8)', 'number'],
  ['--intra-period <n>', 'frames from one keyframe to the next (default: 24)', 'number'],
  ['--depth-scale <ratio>', 'reduce depth by 1 to 4, such as 2, 1.5, 4/3, or 2x1 for across and down'],
  [
    '--inter-view <mode>',
    'predict views from other views: none, picture or warp (default: picture for mvc and mv-hevc, else none)',
  ],
  ['--base-view <id>', 'the view that is predicted from no other (default: the centre one, or the first of a chain)'],
  [
    '--structure <name>',
    'centre: every view is predicted from the base view; chain: each from its neighbour; auto: from the nearest one or two (default: centre for a row, else auto)',
  ],
  ['--omit <ids>', 'views that are not coded, but are rendered and still judged', 'words'],
  [
    '--inter-view-at <all|keys>',
    'for mvc and mv-hevc: predict between views in all frames (default), or in keyframes only',
  ],
  ...encoderOptionList.map(
    ([name, { values, help }]): Flag => [`${flagOf(name)} <${values.join('|')}>`, `for mvc and mv-hevc: ${help}`],
  ),
  ['--dependent-scale <ratio>', 'reduce the texture of every view but the base, by a ratio as for --depth-scale'],
  ['--view-offset <n>', 'added to both quantizers of every view but the base (default: 0)', 'number'],
  [
    '--dependent-offset <n>',
    'added to the QP of every view but the base, on top of --view-offset (default: 0)',
    'number',
  ],
  [
    '--per-view <id:key=value,…>',
    "one view's own scale, depth-scale, qp-offset, qd-offset or references (such as 1+5, or none); once for each view",
    'repeated',
  ],
  [
    '--reference-filter <name>',
    "how a reduced view's inter-view reference is reduced: lowpass (default), decimate or quarter-sample",
  ],
  ['--down-taps <taps>', 'your own downsampling filter, such as 1,2,1', 'numbers'],
  ['--up-taps <taps>', 'your own half-sample filter, such as -1,9,9,-1', 'numbers'],
];

export const FORMAT: Flag = ['--format <name>', 'how tables are printed: text (default), latex or markdown'];

const MEASURE: Flag[] = [
  [
    '--quality <measure>',
    'which views decide quality: all (default) for coded and rendered ones, synth for rendered ones, or captured to compare with real cameras',
  ],
  stageFlag('metric'),
  stageFlag('renderer'),
  ['--virtual <n>', 'how many views are rendered between two neighbouring coded views (default: 3)', 'number'],
];

export const MEASURE_IN_SEVERAL = MEASURE.map(
  (flag): Flag =>
    flag[0].startsWith('--metric') ? ['--metric <names>', `${flag[1]}; or several, separated by commas`] : flag,
);

export const SEARCH: Flag[] = [
  ['--strategy <name>', 'fast (default), descent or grid'],
  ['--qp-range <low:high>', 'texture quantizers to search (default: 10:50)', 'range'],
  ['--qd-range <low:high>', 'depth quantizers to search (default: 10:50)', 'range'],
  ['--step <n>', 'the spacing of the grid (default: 1)', 'number'],
];

export const CHOOSE: Flag[] = [
  [
    '--choose <list>',
    'what else to search: any of depth-scale, dependent-scale, view-offset, dependent-offset and filter, or all; and views, for which views to encode',
    'words',
  ],
  [
    '--eye-gap <dB>',
    'for views without depth: the largest PSNR difference between views that a choice may cause (default: 0.7, or no limit with --choose)',
    'number',
  ],
];

export const CACHE: Flag[] = [
  ['--cache <dir>', 'the cache folder (default: $MVD_CACHE, or mvdlab in your cache folder)'],
  ['--cache-limit <size>', 'the most that the cache may hold (default: 10G)', 'bytes'],
];

export const HOST: Flag[] = [
  ['--threads <n>', 'worker threads (default: all cores)', 'number'],
  PLUGIN,
  ...CACHE,
  ['--queue <url>', 'the Redis server through which tasks go to "mvd worker": redis://host:port'],
  ['--queue-timeout <s>', 'how long to wait for Redis or a worker (default: 15)', 'number'],
  ['--stall-timeout <s>', 'how long a task may show no progress (default: 600)', 'number'],
];

export const RUN: Flag[] = [
  ...HOST,
  ['--no-cache', 'keep nothing after the run'],
  ['--no-simd', 'run x264 and x265 without our SIMD kernels; the streams are the same'],
];

export const EXPERIMENT = {
  Sequence: SELECTION,
  Coding: SCHEME,
  Stages: STREAM_KINDS.map(stageFlag),
  Measuring: MEASURE,
  Running: RUN,
};
