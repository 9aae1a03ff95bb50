/** Shape, crop, orientation, projection, chroma siting and HDR metadata, from readers to writers. */
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import sharp from 'sharp';
import { describe, expect, test } from 'vitest';
import { decode, depth, encode, extract, info, psnr } from '../../dist/index.js';
import { resizePicture, withCentredChroma } from '../../dist/media/reshape.js';
import { addToEntry, box, fullBox, numbers } from '../boxes.js';
import { HEIGHT, packedVideo, stereoClip, WIDTH } from '../footage.js';
import { ffmpeg, folder, heard, LONG, planeOf, randomPlane, run71, testWith, write } from '../helpers.js';

const withFfmpeg = testWith('ffmpeg', 'ffmpeg71');
const QUICK = { codec: 'mv-hevc', preset: 'veryfast', qp: 30, baseline: 63, threads: 1 };
const HEVC = ['-c:v', 'libx265', '-x265-params', 'log-level=none:lossless=1'];
const clip = stereoClip(2);
const named = (name) => join(clip.place, name);
const film = (name, filter = '', options = []) => packedVideo(clip, name, { filter: `hstack${filter}`, options });
const probed = (path, what = 'streams') => JSON.parse(run71('ffprobe', '-of', 'json', `-show_${what}`, path))[what][0];
const sideData = (described, type) => described.side_data_list?.find((data) => data.side_data_type === type);
const firstLine = (path) => readFileSync(path, 'latin1').split('\n')[0];
const decoded = (source, name, options) =>
  heard((onNotice) => decode(source, { output: named(name), threads: 1, onNotice, ...options }));

/** An input through a .mvd file, a folder and spatial video to a packed video. Gives the last two. */
async function throughAll(source, options) {
  const [file, movie] = ['mvd', 'mov'].map((ending) => `${source}.${ending}`);
  await encode(source, { ...QUICK, ...options, output: file });
  const { manifest } = await decode(file, { out: folder(), threads: 1 });
  await encode(manifest, { ...QUICK, output: movie });
  await decode(movie, { output: `${source}.flat.mp4`, threads: 1 });
  return [movie, `${source}.flat.mp4`];
}

/** Fills the padding that ffmpeg leaves in a Matroska track's header with elements of its video, by RFC 9559. */
function withVideoElements(path, elements) {
  const bytes = readFileSync(path);
  const video = bytes.indexOf(Buffer.from([0xb0, 0x81, 2 * WIDTH]));
  const added = Buffer.concat(
    Object.entries(elements).map(([id, value]) => Buffer.concat([numbers(2, id), numbers(1, 0x82), numbers(2, value)])),
  );
  const kept = Buffer.from([0xb0, 0x81, 2 * WIDTH, 0xba, 0x81, HEIGHT]);
  const room = (bytes[video - 1] & 127) - kept.length - added.length;
  Buffer.concat([kept, added, Buffer.of(0xec, 0x80 + room - 2), Buffer.alloc(room - 2)]).copy(bytes, video);
  return write(clip.place, `edited-${path.slice(clip.place.length + 1)}`, bytes);
}
const [STEREO_MODE, CROP_BOTTOM, CROP_TOP, DISPLAY_WIDTH, DISPLAY_HEIGHT] = [0x53b8, 0x54aa, 0x54bb, 0x54b0, 0x54ba];
const ROOMY = [
  '-color_primaries',
  1,
  '-color_trc',
  1,
  '-colorspace',
  1,
  '-color_range',
  'tv',
  '-metadata:s:v',
  'stereo_mode=left_right',
];

describe('shape', () => {
  withFfmpeg('anamorphic eyes keep their shape, with or without the squeeze in the aspect', LONG, async () => {
    for (const [name, aspect, packing] of [
      ['half.mp4', '4/3', 'half-sbs'],
      ['twice.mp4', '8/3', 'half-sbs'],
      ['full.mkv', '4/3', 'sbs'],
    ])
      for (const output of await throughAll(film(name, `,setsar=${aspect}`), { packing }))
        expect(probed(output).sample_aspect_ratio, output).toBe('4:3');
  });

  withFfmpeg('Y4M has a shape, and what has none says so', async () => {
    ffmpeg('-i', film('wide.mp4', ',setsar=4/3'), named('wide.y4m'));
    await decoded(named('wide.y4m'), 'again.y4m');
    expect(firstLine(named('again.y4m'))).toContain(' A4:3 ');
    for (const name of ['wide.png', 'wide.yuv'])
      expect((await decoded(named('wide.y4m'), name)).notices).toContainEqual(
        expect.stringMatching(/cannot hold the samples' shape of 4:3/),
      );
  });

  withFfmpeg("Matroska's default display size says nothing of the eyes, and a stated one is an eye's", async () => {
    const source = film('stereo.mkv', '', ROOMY);
    const sized = (width, height) =>
      info(withVideoElements(source, { [STEREO_MODE]: 1, [DISPLAY_WIDTH]: width, [DISPLAY_HEIGHT]: height }));
    const plain = await sized(2 * WIDTH, HEIGHT);
    expect([plain.width, plain.presentation.pixelAspect]).toEqual([WIDTH, undefined]);
    expect(await sized(4, 2)).toMatchObject({ width: WIDTH, presentation: { pixelAspect: [4, 3] } });
  });
});

describe('crop', () => {
  const cut = (source, filter) => {
    ffmpeg('-i', source, '-vf', filter, named('cut.y4m'));
    return named('cut.y4m');
  };

  withFfmpeg("Matroska's is applied before the eyes are parted", async () => {
    const source = film('bars.mkv', '', ROOMY);
    const cropped = withVideoElements(source, { [STEREO_MODE]: 1, [CROP_TOP]: 4, [CROP_BOTTOM]: 12 });
    expect((await psnr(cropped, cut(source, `crop=${WIDTH}:48:${WIDTH}:4`), { view: 'right' })).psnrY).toBe(100);
    expect((await info(cropped)).presentation.pixelAspect).toBeUndefined();
  });

  withFfmpeg('a clean aperture is applied by either decoder, before any turn', async () => {
    for (const [name, options] of [
      ['clap.mp4', []],
      ['clap.mov', HEVC],
    ]) {
      const plain = film(name, '', options);
      const turned = named(`turned-${name}`);
      run71('ffmpeg', '-display_rotation', -90, '-i', plain, '-c', 'copy', turned);
      const wanted = cut(plain, 'crop=160:40:20:8,transpose=clock');
      addToEntry(turned, box('clap', numbers(4, 160, 1, 80, 2, 4, 1, -8, 2)));
      expect(await psnr(turned, wanted), name).toMatchObject({ psnrY: 100, psnrU: 100 });
    }
  });

  withFfmpeg('a manifest that states the whole size keeps it', async () => {
    const texture = addToEntry(film('whole.mp4'), box('clap', numbers(4, 160, 1, 40, 1, 0, 1, 0, 1)));
    const manifest = write(clip.place, 'whole.json', { width: 2 * WIDTH, height: HEIGHT, views: [{ id: 0, texture }] });
    expect(await heard((onNotice) => info(manifest, { onNotice }))).toMatchObject({
      width: 2 * WIDTH,
      notices: [expect.stringMatching(/crop to 160×40 is not applied/)],
    });
  });
});

test('Exif turns and mirrors a photo, unless cameras refer to its stored pixels', async () => {
  const photo = () =>
    sharp(randomPlane(16, 8, 1).data, { raw: { width: 16, height: 8, channels: 1 } })
      .toColourspace('b-w')
      .png();
  const shown = { 2: photo().flop(), 3: photo().rotate(180), 6: photo().rotate(90), 8: photo().rotate(270) };
  for (const [orientation, upright] of Object.entries(shown)) {
    const tagged = write(
      clip.place,
      'tagged.png',
      await photo()
        .withMetadata({ orientation: Number(orientation) })
        .toBuffer(),
    );
    expect((await psnr(tagged, write(clip.place, 'upright.png', await upright.toBuffer()))).psnrY, orientation).toBe(
      100,
    );
  }
  const manifest = write(clip.place, 'posed.json', {
    fps: 1,
    cameras: [{ id: 0, focal: 9, position: 0 }],
    views: [{ id: 0, texture: 'tagged.png' }],
  });
  expect(await heard((onNotice) => info(manifest, { onNotice }))).toMatchObject({
    width: 16,
    notices: expect.arrayContaining([expect.stringMatching(/Exif orientation is not applied/)]),
  });
});

withFfmpeg("Google's mode for the right eye first, and Apple's boxes on H.264, are followed", async () => {
  for (const [name, options] of [
    ['mode4.mp4', []],
    ['mode4-hevc.mp4', HEVC],
  ]) {
    const { files } = await decode(addToEntry(film(name, '', options), fullBox('st3d', [4])), {
      packing: 'sbs',
      out: folder(),
      threads: 1,
    });
    expect(readFileSync(files[0]).equals(clip.eyes[1])).toBe(true);
  }
  const eyes = box('eyes', fullBox('stri', [3]), box('cams', fullBox('blin', numbers(4, 63_000))));
  const tagged = addToEntry(
    film('vexu.mp4'),
    box('vexu', eyes, box('pack', fullBox('pkin', 'side'))),
    box('hfov', numbers(4, 70_000)),
  );
  expect(await info(tagged)).toMatchObject({ width: WIDTH, presentation: { baseline: 63, fov: 70 } });
});

withFfmpeg('a projection stays a label in every file, and depth is not estimated on it', LONG, async () => {
  const spherical = (name, projection) =>
    addToEntry(
      film(name),
      fullBox('st3d', [2]),
      box('sv3d', fullBox('svhd', 'test\0'), box('proj', fullBox('prhd', numbers(4, 0, 0, 0)), projection)),
    );
  const half = spherical('vr180.mp4', fullBox('equi', numbers(4, 0, 0, 2 ** 30 - 1, 2 ** 30 - 1)));
  const [movie, flat] = await throughAll(half);
  expect(sideData(probed(movie), 'Spherical Mapping').projection).toBe('half equirectangular');
  expect(sideData(probed(flat), 'Spherical Mapping')).toMatchObject({
    projection: 'tiled equirectangular',
    bound_top: 0,
  });
  for (const output of await throughAll(spherical('cube.mp4', fullBox('cbmp', numbers(4, 0, 3)))))
    expect(sideData(probed(output), 'Spherical Mapping')).toMatchObject({ projection: 'cubemap', padding: 3 });
  run71('ffmpeg', '-i', half, '-c', 'copy', named('vr180.mkv'));
  for (const source of [movie, flat, named('vr180.mkv')])
    await expect(depth(source, { out: folder() })).rejects.toThrow(
      /is half-equirectangular, and depth is estimated only/,
    );
  expect((await decoded(movie, 'sphere.y4m')).notices).toContainEqual(
    expect.stringMatching(/cannot hold the half-equirectangular projection/),
  );
});

withFfmpeg('HDR keeps its codes, its mastering display and its light levels', LONG, async () => {
  const display = 'G(13250,34500)B(7500,3000)R(34000,16000)WP(15635,16450)L(10000000,50)';
  const tags = [
    '-color_primaries',
    9,
    '-color_trc',
    16,
    '-colorspace',
    9,
    '-c:v',
    'libx265',
    '-x265-params',
    `log-level=none:master-display=${display}:max-cll=1000,400`,
  ];
  // The first is read by our decoder, and the second by ffmpeg.
  for (const source of [film('pq.mp4', '', tags), film('pq.mkv', '', [...tags, '-pix_fmt', 'yuv420p10le'])]) {
    const outputs = await throughAll(source, { packing: 'sbs' });
    outputs.push((await extract(`${source}.mvd`, { output: `${source}.hevc` })).output);
    for (const output of outputs) {
      const frame = probed(output, 'frames');
      expect(frame, output).toMatchObject({
        color_primaries: 'bt2020',
        color_transfer: 'smpte2084',
        color_space: 'bt2020nc',
      });
      expect(sideData(frame, 'Mastering display metadata')).toMatchObject({
        red_x: '34000/50000',
        blue_y: '3000/50000',
        max_luminance: '10000000/10000',
        min_luminance: '50/10000',
      });
      expect(sideData(frame, 'Content light level metadata')).toMatchObject({ max_content: 1000, max_average: 400 });
    }
    run71('ffmpeg', '-i', outputs[1], '-c', 'copy', `${source}.264`);
    expect(probed(`${source}.264`).color_transfer).toBe('smpte2084');
  }
});

describe('chroma siting', () => {
  withFfmpeg('is stated in every output', LONG, async () => {
    const centred = film('centre.mp4', '', ['-x264-params', 'chromaloc=1']);
    const rgb = named('rgb.png');
    ffmpeg('-i', centred, '-frames:v', 1, rgb);
    for (const source of [centred, rgb])
      for (const output of await throughAll(source, { packing: 'sbs' }))
        expect(probed(output).chroma_location, output).toBe('center');
    await decoded(film('left.mp4'), 'left.y4m');
    await decoded(named('left.y4m'), 'left-again.mp4');
    expect(['left.y4m', 'left-again.mp4'].map((name) => probed(named(name)).chroma_location)).toEqual(['left', 'left']);
    await encode(centred, { ...QUICK, codec: 'avc', preset: undefined, packing: 'sbs', output: named('avc.mvd') });
    expect((await extract(named('avc.mvd'), { output: named('avc.mp4') })).warnings).toEqual([
      expect.stringMatching(/cannot hold the chroma siting \(center\)/),
    ]);
  });

  test('holds when a picture is stretched, squeezed or made RGB', () => {
    // Chroma rises by 4 with each luma sample, so its value tells where it lies.
    const ramp = (width, scale, offset) => [
      planeOf(width, 2, () => 0),
      ...[1, 2].map(() => planeOf(width / 2, 1, (x) => 4 * scale * (2 * x + offset + 0.5))),
    ];
    const middle = ([, { data }]) => [...data.subarray(4, -4)];
    expect(middle(resizePicture(ramp(24, 2, 0), { width: 48, height: 2 }, 'left'))).toEqual(middle(ramp(48, 1, 0)));
    expect(middle(resizePicture(ramp(48, 1, 0), { width: 24, height: 2 }, 'left'))).toEqual(middle(ramp(24, 2, 0)));
    expect(middle(withCentredChroma(ramp(48, 1, 0), 'left'))).toEqual(middle(ramp(48, 1, 0.5)));
  });
});

test('untagged video is BT.709 above standard definition, by the size of its own pictures', async () => {
  const green = (width, height) =>
    write(
      clip.place,
      `green_${width}x${height}.yuv`,
      Buffer.concat(
        [
          [143, 4],
          [88, 1],
          [60, 1],
        ].map(([value, quarters]) => Buffer.alloc((width * height * quarters) / 4, value)),
      ),
    );
  async function colourOf(source, options) {
    await decoded(source, 'green.png', { fps: 1, ...options });
    return [...(await sharp(named('green.png')).raw().toBuffer()).subarray(0, 3)];
  }
  const [bt601, bt709] = [
    [39, 219, 67],
    [26, 193, 63],
  ];
  expect(await colourOf(green(720, 16))).toEqual(bt601);
  expect(await colourOf(green(1280, 16))).toEqual(bt709);
  expect(await colourOf(green(1280, 16), { packing: 'sbs', outputPacking: 'tb' })).toEqual(bt709);
  expect(await colourOf(green(720, 16), { packing: 'tb', outputPacking: 'sbs' })).toEqual(bt601);
});

withFfmpeg('interlacing gets a warning, and what a file holds besides gets a notice', async () => {
  const combed = film('combed.ts', ',setfield=tff', ['-qp', 10, '-flags', '+ildct']);
  ffmpeg('-i', combed, named('combed.y4m'));
  for (const source of [combed, named('combed.y4m')])
    expect((await info(source)).warnings).toEqual([expect.stringMatching(/is interlaced/)]);
  const chapters = write(
    clip.place,
    'chapters.txt',
    ';FFMETADATA1\n[CHAPTER]\nTIMEBASE=1/25\nSTART=0\nEND=2\ntitle=One\n',
  );
  const extras = ['-map_chapters', 2, '-timecode', '01:00:00:00', '-metadata', 'creation_time=2020-01-01T12:00:00Z'];
  for (const name of ['extras.mov', 'extras.mkv']) {
    const source = packedVideo(clip, name, { inputs: ['-i', chapters], options: extras });
    const { notices } = await heard((onNotice) =>
      encode(source, { ...QUICK, packing: 'sbs', output: named('bare.mov'), onNotice }),
    );
    expect(notices).toContainEqual(expect.stringMatching(/does not get the chapters, timecode and creation time of/));
  }
});
