import { join } from 'node:path';
import { lineText } from '../analysis/line-fit.js';
import { type BenchOptions, bench } from '../api/bench.js';
import { compare } from '../api/compare.js';
import { fit } from '../api/fit.js';
import { optimize } from '../api/optimize.js';
import { score } from '../api/score.js';
import { STUDY_NAMES, study } from '../api/study.js';
import { benchText } from '../bench/text.js';
import type { CompareOptions } from '../experiment/compare.js';
import type { FitOptions, FitResult } from '../experiment/fit.js';
import type { OptimizeOptions } from '../experiment/optimize.js';
import { SCHEMES } from '../experiment/schemes.js';
import type { ScoreOptions } from '../experiment/score.js';
import { compareNotes, timingNotes } from '../report/compare-report.js';
import { compareTables, figuresOf } from '../report/compare-tables.js';
import { scoreText } from '../report/encode-text.js';
import { metricNote } from '../report/metric.js';
import { curveTable, optimizeSummary } from '../report/optimize-report.js';
import { notesIn, TABLE_FORMATS } from '../report/paper-tables.js';
import { tableOf, toText } from '../report/table.js';
import type { StudyOptions } from '../study/study.js';
import { command, type Hooks } from './command.js';
import {
  CHOOSE,
  EXPERIMENT,
  FORMAT,
  MEASURE_IN_SEVERAL,
  PLUGIN,
  RESTORING,
  RUN,
  SEARCH,
  SELECTION,
  SEQUENCE,
} from './flags.js';

function announce<T>(result: T, out: string | undefined, hooks: Hooks): T {
  if (out) hooks.onNotice(`the report is ${join(out, 'report.html')}`);
  return result;
}

function fitText({ training, verification, metric, ...line }: FitResult): string[] {
  const trained = tableOf('Training', training, [
    ['sequence', (row) => row.name],
    ['its own line', (row) => row.model && lineText(row.model)],
  ]);
  const verified = tableOf('Verification: BD-rate of the line (%)', verification, [
    ['sequence', (row) => row.name],
    ['against QP = QD', (row) => row.againstEqual.bdRate, 2],
    ['against the optimum', (row) => row.againstOptimum.bdRate, 2],
  ]);
  return [toText(trained), lineText(line), verification.length ? toText(verified) : '', metricNote(metric)];
}

export const COMMANDS = [
  command({
    name: 'optimize',
    description: 'find the best QP/QD pairs for a sequence, and what they save over QP = QD',
    operands: [['<sequence>', SEQUENCE]],
    flags: {
      Options: [
        ...SEARCH,
        ...CHOOSE,
        ['--out <dir>', 'a folder for result.json, points.csv, report.html and its charts'],
      ],
      ...EXPERIMENT,
    },
    examples: [
      'demo --out mvd-out',
      'kendo/sequence.json --strategy descent --frames 17 --codec hevc',
      'stereo.mov --codec mv-hevc --frames 17',
      'kendo/ --views 1,5 --quality captured',
      'kendo/ --inter-view picture --choose all',
    ],
    run: async ([sequence], options: OptimizeOptions, hooks) =>
      announce(await optimize<boolean>(sequence, { ...options, ...hooks }), options.out, hooks),
    text: (result) => [toText(curveTable(result)), optimizeSummary(result).join('\n')],
  }),
  command({
    name: 'compare',
    description: 'BD-rate and BD-PSNR of coding schemes against an anchor',
    operands: [['<sequences...>', SEQUENCE]],
    flags: {
      Options: [
        [
          '--scheme <scheme>',
          `a scheme to test, which may be repeated: ${Object.keys(SCHEMES).join(', ')}, NAME:option=value,…, or a folder of points from "mvd score"`,
          'repeated',
        ],
        ['--anchor <scheme>', 'the scheme to compare against (default: simulcast)'],
        ['--qps <list>', 'QPs (default: 26,31,36,41), or pairs of QP and QD, such as 25/34,30/39,35/42,40/45', 'pairs'],
        ['--qd-model <model>', 'QD from each QP (default: QD = QP); a scheme may have its own qd-model and qps'],
        ['--optimized', 'take each scheme at its own optimized curve, not at --qps'],
        ['--method <name>', 'pchip (default), cubic or akima'],
        ['--out <dir>', 'a folder for report.html, result.json, compare.csv, points.csv, tables.tex and tables.md'],
        FORMAT,
      ],
      'With --optimized': SEARCH,
      ...EXPERIMENT,
      Measuring: MEASURE_IN_SEVERAL,
    },
    examples: [
      'demo demo-arc --scheme picture --scheme warp --out mvd-out',
      'kendo/ --anchor picture --scheme scheme1 --scheme scheme2 --depth-scale 2',
      'kendo/ --scheme soft:dependent-scale=2,down-taps=1,2,1 --optimized',
      'kendo/ --codec mv-hevc --anchor 3d-hevc:points=htm/ --scheme picture --qps 25/34,30/39,35/42,40/45',
    ],
    run: async (sequences, options: CompareOptions, hooks) =>
      announce(await compare<boolean>(sequences, { ...options, ...hooks }), options.out, hooks),
    text(result, format) {
      const metrics = figuresOf(result).map(({ metric }) => metric);
      const notes = [...compareNotes(result), ...timingNotes(result), metricNote(...metrics)];
      return [...compareTables(result).map(TABLE_FORMATS[format]), notesIn(format, notes)];
    },
  }),
  command({
    name: 'score',
    description: 'judge what another codec decoded, as encode judges its own, to get a point for compare',
    operands: [
      ['<source>', SEQUENCE],
      ['<decoded>', "the decoded footage, or a folder of YUV files named as decode or HTM's decoder names them"],
    ],
    flags: {
      Options: [
        [
          '--streams <files...>',
          'the coded files, whose bytes together make the rate (default: <decoded>, if it is one coded file)',
        ],
        ['--kbps <n>', 'the bitrate in kbit/s, instead of --streams', 'number'],
        ['-o, --output <file>', 'a .json file for the point'],
        ['--qp <n>', "the other encoder's QP, which is only recorded", 'number'],
        ['--qd <n>', "the other encoder's QD, which is only recorded", 'number'],
        ['--seconds <n>', "the other encoder's CPU time, which is only recorded", 'number'],
      ],
      Sequence: SELECTION,
      Measuring: MEASURE_IN_SEVERAL,
      ...RESTORING,
      Running: RUN,
    },
    examples: [
      'kendo/ decoded-25/ --streams qp25.bin --qp 25 --qd 34 -o htm/kendo-25.json',
      'kendo/ other.mvd --metric psnr,iv-psnr',
    ],
    run: ([source, decoded], options: ScoreOptions, hooks) => score<boolean>(source, decoded, { ...options, ...hooks }),
    text: scoreText,
  }),
  command({
    name: 'fit',
    description: 'fit one line QD = α·QP + β to several sequences, and verify it on others',
    operands: [['<training...>', 'results of optimize (result.json or its folder), or sequences to optimize']],
    flags: {
      Options: [
        ['--verify <input>', 'a result or sequence to test the line on; may be repeated', 'repeated'],
        ['-o, --output <file>', 'a file for --qd-model'],
        ...SEARCH,
      ],
      ...EXPERIMENT,
    },
    examples: ['kendo-out balloons-out --verify street-out -o line.json', 'demo --verify demo-arc'],
    run: (training, options: FitOptions, hooks) => fit(training, { ...options, ...hooks }),
    text: fitText,
  }),
  command({
    name: 'study',
    description: "repeat a paper's experiment, and show our figures beside its own",
    operands: [
      ['<name>', `${STUDY_NAMES.join(', ')}; or 1 to ${STUDY_NAMES.length}`],
      ['<sequences...>', SEQUENCE],
    ],
    flags: {
      Options: [
        ['--out <dir>', 'a folder for result.json, study.csv and report.html'],
        [
          '--verify <sequence>',
          'linear-model: a sequence to verify on, which may be repeated (default: the last quarter)',
          'repeated',
        ],
        ['--codecs <list>', 'linear-model: the codecs to run (default: avc,hevc,mv-hevc)', 'words'],
        [
          '--bitrates <list>',
          'rate-control: targets in kbit/s (default: those of QP = QD at 38, 33 and 28)',
          'numbers',
        ],
        ['--one-shot', "rate-control: keep the paper's first estimate"],
      ],
      "Search (a study's defaults are its paper's conditions; see docs/studies.md)": SEARCH,
      ...EXPERIMENT,
    },
    examples: [
      'mixed-resolution kendo/ balloons/ --out mvd-out',
      'optimized-pairs demo --strategy fast',
      'linear-model Art Aloe --verify Bowling2',
    ],
    run: async ([name, ...sequences], options: StudyOptions, hooks) =>
      announce(await study(name, sequences, { ...options, ...hooks }), options.out, hooks),
    text: ({ title, tables, notes, metric }) => [
      title,
      ...tables.map(toText),
      [...notes, metricNote(metric)].join('\n'),
    ],
  }),
  command({
    name: 'bench',
    description: 'time the kernels, the encoders, the renderer and the whole job beside their alternatives',
    operands: [
      [
        '[parts...]',
        'kernels, encoders, renderer (the default three), depth, commands, decode, mv-hevc, stereo, bit-depth, sensor, job, scaling, queue',
      ],
    ],
    flags: {
      Options: [
        [
          '--sequence <sequence>',
          'the footage to time on (default: demo); without --frames, its first 17 frames are used',
        ],
        ['--repeats <n>', 'how often each contender is timed (default: 5)', 'number'],
        ['--only <names...>', "for kernels: time only these, which may be a plug-in's stages", 'moreWords'],
        PLUGIN,
        [
          '--size <WxH>',
          'for kernels: the size of their planes; if --sequence is a raw video file, also its size',
          'size',
        ],
        ['--stall-timeout <s>', "how long a plug-in's first call may take (default: 60)", 'number'],
        ['--save <file>', 'write the result as JSON'],
        ['--against <file>', 'say what is faster, slower or the same as in that saved run'],
        ['--htm <path>', "HTM's TAppRenderer"],
        ['--htm-encoder <path>', "for mv-hevc: HTM's TAppEncoder, built for MV-HEVC"],
        ['--htm-decoder <path>', "for mv-hevc and decode: HTM's TAppDecoder"],
        ['--htm-config <path>', "HTM's baseCfg_3view.cfg (default: in the cfg folder beside the encoder's)"],
        ['--x265 <path>', 'for stereo: x265, built with its multiview mode'],
        ['--chart <file>', 'for stereo: an SVG file for rate against time'],
        ['--presets <list>', 'for mv-hevc, stereo, bit-depth and sensor (default: veryfast,fast,medium,slow)', 'words'],
        ['--python <path>', "for depth: a Python with cv2, for OpenCV's SGBM"],
        ['--qmiv <path>', 'for commands: QMIV'],
        ['--vsrs <path>', 'VSRS 4, built for 8-bit depth'],
        ['--tmiv <path>', "TMIV's TmivRenderer, for a sequence in MPEG's immersive layout"],
        ['--tmiv-config <file>', "TMIV's R_1_TMIV_render.json, if that is not in its checkout"],
        ['--ffmpeg <path>', 'native ffmpeg with x264 and x265, and for decode 7.1 or later (default: from PATH)'],
        ['--queue <url>', 'for queue: a Redis server'],
        ['--threads <n>', 'for job and scaling (default: all cores)', 'number'],
        ...SEARCH.filter(([flag]) => flag.includes('range')),
      ],
      Sequence: SELECTION.filter(([flag]) => !flag.startsWith('--size')),
    },
    examples: [
      '',
      'kernels --only example --plugin my-plugin --size 1920x1080 --save before.json',
      'renderer --sequence kendo/ --htm ./TAppRenderer',
      'mv-hevc --sequence kendo/ --htm ./TAppRenderer --htm-encoder HTM/bin/TAppEncoder',
      'job --sequence kendo/ --htm ./TAppRenderer --repeats 1',
    ],
    run: (parts, options: BenchOptions, hooks) =>
      bench({ ...options, ...hooks, ...(parts.length > 0 && { parts: parts as BenchOptions['parts'] }) }),
    text: benchText,
  }),
];
