import { type DepthOptions, depth } from '../api/depth.js';
import { type SynthOptions, synth } from '../api/synth.js';
import { counted, listed } from '../files/text.js';
import { command } from './command.js';
import { NO_SOUND, RESTORING, RUN, SAMPLES, SELECTION, SEQUENCE, SPATIAL, stageFlag, VIEWS } from './flags.js';

export const COMMANDS = [
  command({
    name: 'depth',
    description: 'estimate depth for every view, and write it with a manifest that all commands take',
    operands: [
      ['<sequence>', SEQUENCE],
      ['[right]', "the right eye's video file, if the first is only the left one's"],
    ],
    flags: {
      Options: [
        ['--out <dir>', 'the folder to write into'],
        ['--preset <name>', 'fast, medium (default) or slow'],
      ],
      Sequence: [...VIEWS, ...SAMPLES.filter(([flag]) => flag !== '--keep-unknown')],
      Running: RUN,
    },
    examples: ['phone.mov --out phone', 'left.mp4 right.mp4 --preset fast --out pair'],
    run: ([sequence, right], options: DepthOptions, hooks) =>
      depth(right === undefined ? sequence : [sequence, right], { ...options, ...hooks }),
    text: ({ frames, views, manifest, picture }) => [
      `Estimated ${counted(frames, 'frame')} of depth for views ${views.join(', ')}: ${manifest}\nLook at it: ${picture}`,
    ],
  }),
  command({
    name: 'synth',
    description: 'render views from texture and depth: one, a new stereo pair, or a quilt of many',
    operands: [['<sequence>', SEQUENCE]],
    flags: {
      Options: [
        [
          '--at <views>',
          "cameras' ids, or positions such as 1.25,1.75, which may lie outside the rig; v0:v4:0.25 lies between two views",
        ],
        [
          '--pose-trace <file>',
          "instead of --at, a viewer's path: a CSV file of MPEG immersive video, with a pose for each frame",
        ],
        ['--viewport <file>', 'for --pose-trace: a camera file with the camera "viewport", if the sequence has none'],
        [
          '-o, --output <file>',
          '.yuv, .y4m, .mp4, .mov (of two views: spatial video), or .png (the first frame; all with %03d in the name); {view} in the name gives a file for each',
        ],
        [
          '--packing <name>',
          'the layout of the output: sbs, tb, half-sbs, half-tb, anaglyph or quilt; if the input is an untagged packed video or rgbd, its layout instead',
        ],
        ['--output-packing <name>', 'the layout of the output, if --packing describes the input'],
        [
          '--quilt <CxR>',
          'columns and rows (default: as a name with _qs5x9 says, or else 8x6); --at gives its two ends, or all its views',
          'grid',
        ],
        ['--qp <n>', 'the quantizer of a .mp4 or .mov file (default: 22 for spatial video, else 16)', 'number'],
        NO_SOUND,
        stageFlag('renderer'),
      ],
      'Spatial video': [
        ['--bitrate <kbps>', 'the bitrate in kbit/s, instead of --qp', 'number'],
        ['--preset <name>', 'the preset of the MV-HEVC encoder'],
        ...SPATIAL,
      ],
      Sequence: SELECTION.filter(([flags]) => !flags.startsWith('--packing')),
      ...RESTORING,
      Running: RUN,
    },
    examples: [
      'demo --at 1.5 -o view.png',
      'kendo/ --views 1,5 --at 3 -o view3.y4m',
      'film.mov --depth estimate --at 1.25,1.75 -o calmer.mov',
      'film.mov --depth estimate --packing quilt -o film_qs8x6.mp4',
      'photo.png --packing rgbd --output-packing anaglyph -o red-cyan.png',
    ],
    run: ([sequence], options: SynthOptions, hooks) => synth(sequence, { ...options, ...hooks }),
    text: ({ frames, at, from, files, packing, quilt, spatial }) => {
      const views = quilt ? `${quilt.columns}×${quilt.rows} views` : `view${at.includes(',') ? 's' : ''} ${at}`;
      const form = packing ?? (spatial && 'spatial video');
      return [
        `Rendered ${counted(frames, 'frame')} of ${views} from ${listed(from)}${form ? ` as ${form}` : ''}: ${files.join(', ')}`,
      ];
    },
  }),
];
