import { type DecodeOptions, decode } from '../api/decode.js';
import { encode } from '../api/encode.js';
import { extract } from '../api/extract.js';
import { InputError } from '../errors.js';
import type { EncodeOptions } from '../experiment/encode.js';
import { sizeText } from '../media/picture.js';
import type { ExtractOptions } from '../output/extract.js';
import { encodeText } from '../report/encode-text.js';
import { command } from './command.js';
import {
  CHOOSE,
  EXPERIMENT,
  EXTERNAL_CODEC,
  type Flag,
  FOOTAGE,
  FRAMES,
  NO_SOUND,
  RESTORING,
  RUN,
  SAMPLES,
  SEQUENCE,
  SPATIAL,
} from './flags.js';

const FLAT: Flag[] = [['--qp <n>', 'the quantizer of a .mp4 or .mov file (default: 16)', 'number'], NO_SOUND];

export const COMMANDS = [
  command({
    name: 'encode',
    description: 'encode a sequence into spatial video or a .mvd file, at given quantizers or at a bitrate',
    operands: [
      ['<sequence>', SEQUENCE],
      ['[right]', "the right eye's video file, if the first is only the left one's"],
    ],
    flags: {
      Options: [
        ['-o, --output <file>', 'a .mvd file, or a .mov or .mp4 file for spatial video'],
        ['--qp <n>', 'the texture quantizer, 0 to 51', 'number'],
        ['--qd <n>', 'the depth quantizer, 0 to 51; with mvc and mv-hevc it may be left out', 'number'],
        [
          '--qd-model <model>',
          'QD from QP: a name such as x264-full or global, an alpha,beta pair, or a file from "mvd fit"',
        ],
        ['--bitrate <kbps>', 'the bitrate of the whole file, in kbit/s', 'number'],
        ['--rate-control <mode>', 'frame (default): QP changes between frames; cq: one quantizer for each stream'],
        [
          '--allocation <split>',
          'how the bitrate is split. rdo (default): by fitted models. fixed: equally between views, and 4:1 between texture and depth. line (default for mvc and mv-hevc): as one QP and the built-in QD model would. together (default without depth): all streams follow one QP, in about one pass',
        ],
        ...CHOOSE,
        ['--one-shot', "keep rate control's first estimate, and do not refine it by measured bitrates"],
        ['--no-measure', 'only write the file: render no view, and check no camera'],
      ],
      'Spatial video': [...SPATIAL, NO_SOUND],
      ...EXPERIMENT,
    },
    examples: [
      'left.mp4 right.mp4 --bitrate 8000 --baseline 63 --fov 70 -o spatial.mov',
      'film.mkv --packing half-sbs --qp 26 -o spatial.mov',
      'demo --qp 30 --qd 36 -o demo.mvd',
      'kendo/ --qp 30 --qd-model x264-full --inter-view picture -o kendo.mvd',
      'kendo/ --bitrate 3000 -o kendo.mvd',
      'kendo/ --bitrate 3000 --choose all -o kendo.mvd',
    ],
    run([sequence, right], options: EncodeOptions, hooks) {
      if (!options.output) throw new InputError('-o, --output: name the .mvd, .mov or .mp4 file to write');
      return encode<boolean>(right === undefined ? sequence : [sequence, right], { ...options, ...hooks });
    },
    text: encodeText,
  }),
  command({
    name: 'decode',
    description: 'decode a .mvd file or spatial video into YUV files and a manifest, or into one packed video',
    operands: [['<file>', SEQUENCE]],
    flags: {
      Options: [
        ['--out <dir>', 'the folder to write into'],
        ['--coded-size', 'also write each reduced stream there at its coded size, as texture_ID_WxH.yuv'],
        [
          '--metric-depth',
          "also write depth there as depth_ID_%03d.png: 16 bits in the input's unit, and 0 for unknown",
        ],
        [
          '-o, --output <file>',
          'instead of --out, one video with both eyes: .mp4 or .mov (H.264, or HEVC at 10 bits, with the audio), .y4m, .yuv or .png',
        ],
        [
          '--packing <name>',
          'the layout of the output: sbs, tb, half-sbs, half-tb or anaglyph; if the input is an untagged packed video, its layout instead',
        ],
        ['--output-packing <name>', 'the layout of the output, if --packing describes the input (default: sbs)'],
        ['--views <ids>', 'the views to write; for a packed video, two of them', 'words'],
        ...FLAT,
        EXTERNAL_CODEC,
      ],
      Sequence: [...FRAMES, ...FOOTAGE, ...SAMPLES],
      ...RESTORING,
      Running: RUN,
    },
    examples: ['demo.mvd --out decoded', 'phone.mov --out eyes', 'phone.mov --packing sbs -o sbs.mp4'],
    run: ([file], options: DecodeOptions, hooks) => decode(file, { ...options, ...hooks }),
    text: (result) => [
      `Decoded ${result.frames} frames of ${sizeText(result)} for views ${result.views.join(', ')}${result.packing ? ` as ${result.packing}` : ''}: ${result.manifest || result.files[0]}`,
    ],
  }),
  command({
    name: 'extract',
    description: 'copy one stream out of a .mvd file, for any other decoder to play',
    operands: [['<file>', 'a .mvd file']],
    flags: {
      Options: [
        ['-o, --output <file>', 'a .mp4 or .mov file, or any other name for the bare stream'],
        ['--view <id>', 'the view to copy (default: the base view)'],
        ['--component <name>', 'texture (default) or depth'],
        ['--layers', 'for mvc and mv-hevc: one conforming stream of several views'],
        ['--views <ids>', 'with --layers: the views to include, such as 3,5 (default: all)', 'words'],
        [
          '--headers <full|bare>',
          'for mvc: bare leaves out the frame rate, the colours and repeated headers, as JMVC needs (default: full for up to two views)',
        ],
        [
          '--repeat-vps',
          "with --layers: repeat the VPS at every keyframe, so that the stream may be cut there; HTM's decoder fails on it",
        ],
      ],
      'Two layers as spatial video': SPATIAL,
    },
    examples: [
      'demo.mvd -o base.mp4',
      'stereo.mvd -o spatial.mov',
      'demo.mvd --view 1 --component depth -o depth1.264',
      'demo.mvd --layers --views 3,5 -o stereo.hevc',
    ],
    run: ([file], options: ExtractOptions) => extract(file, options),
    text: ({ component, view, codec, bytes, output, layers, level, warnings }) => [
      `Wrote the ${component} of ${layers ? `views ${layers.map((layer) => layer.view).join(', ')} as layers` : `view ${view}`} (${codec}, ${level ? `level ${level}, ` : ''}${bytes} bytes): ${output}`,
      ...warnings.map((warning) => `Warning: ${warning}.`),
    ],
  }),
];
