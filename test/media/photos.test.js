/** Stereo photos, written here from their specifications, and real ones. */
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import sharp from 'sharp';
import { expect, test } from 'vitest';
import { splitNalUnits, withoutStartCode } from '../../dist/codec/nal.js';
import { decode, encode, InputError, info, psnr } from '../../dist/index.js';
import { seededRandom } from '../../dist/random.js';
import { box, fullBox, numbers } from '../boxes.js';
import { eyeFrames, HEIGHT, RAW_INPUT, WIDTH } from '../footage.js';
import { DATA, ffmpeg, folder, heard, LONG, testWith, write } from '../helpers.js';

const place = folder();
const lumas = [0, 1, 2].map((eye) => eyeFrames(eye, 1).subarray(0, WIDTH * HEIGHT));
const jpegOf = (data, width = WIDTH) =>
  sharp(data, { raw: { width, height: data.length / width, channels: 1 } })
    .jpeg({ quality: 98 })
    .toBuffer();
const jpegs = await Promise.all(lumas.map((luma) => jpegOf(luma)));
const plain = jpegs.map((bytes, eye) => write(place, `${eye}.jpg`, bytes));
const withSegment = (jpeg, marker, ...parts) => {
  const body = Buffer.concat(parts.map((part) => Buffer.from(part)));
  return Buffer.concat([jpeg.subarray(0, 2), numbers(2, marker, body.length + 2), body, jpeg.subarray(2)]);
};
const likeness = async (photo, view, eye) => (await psnr(photo, plain[eye], { view, threads: 1 })).psnrY;

/** `eyes` are in the order of the file. Each is numbered as its place from the left. */
function mpo(name, eyes, type = 0x020002) {
  const tag = (id, kind, length, value) => Buffer.concat([numbers(2, id, kind), numbers(4, length, value)]);
  const extension = (eye, index) =>
    withSegment(
      jpegs[eye],
      0xffe2,
      'MPF\0MM',
      numbers(2, 42),
      numbers(4, 8),
      numbers(2, 3),
      tag(0xb002, 7, index.length, 58),
      tag(0xb101, 4, 1, eye + 1),
      tag(0xb206, 5, 1, 50),
      numbers(4, 0, 77, 1000),
      index,
    );
  const others = eyes.slice(1).map((eye) => extension(eye, Buffer.of()));
  const lengths = [extension(eyes[0], Buffer.alloc(16 * eyes.length)), ...others].map(({ length }) => length);
  // Offsets count from the byte order mark, ten bytes into the file.
  const offsetOf = (i) => (i ? lengths.slice(0, i).reduce((a, b) => a + b) - 10 : 0);
  const index = Buffer.concat(lengths.map((length, i) => numbers(4, type, length, offsetOf(i), 0)));
  return write(place, name, Buffer.concat([extension(eyes[0], index), ...others]));
}

test("an MPO file's pictures are views by their numbers, and a thumbnail is none", async () => {
  for (const photo of [mpo('a.mpo', [0, 1]), mpo('b.JPG', [1, 0])]) {
    expect(await info(photo)).toMatchObject({ frames: 1, fps: 1, presentation: { baseline: 77 } });
    expect([await likeness(photo, 'left', 0), await likeness(photo, 'right', 1)]).toEqual([100, 100]);
  }
  expect(await likeness(mpo('three.mpo', [1, 2, 0]), '3', 2)).toBe(100);
  for (const type of [0x010001, 0]) expect((await info(mpo('thumbnail.jpg', [0, 1], type))).views).toHaveLength(1);
  const cut = write(place, 'cut.mpo', readFileSync(join(place, 'a.mpo')).subarray(0, jpegs[0].length + 98));
  expect((await heard((onNotice) => info(cut, { onNotice }))).notices).toContainEqual(
    expect.stringMatching(/holds only the first/),
  );
});

test('a JPS file has the right eye first, unless it says otherwise', async () => {
  const rows = (a, b) =>
    Buffer.concat(
      Array.from({ length: HEIGHT }, (_, y) =>
        [a, b].map((eye) => lumas[eye].subarray(y * WIDTH, (y + 1) * WIDTH)),
      ).flat(),
    );
  const described = (jpeg, flags, layout) => withSegment(jpeg, 0xffe3, '_JPSJPS_', [0, 4, 0, flags, layout, 1]);
  const files = {
    'bare.jps': await jpegOf(rows(1, 0), 2 * WIDTH),
    'left-first.jps': described(await jpegOf(rows(0, 1), 2 * WIDTH), 4, 2),
    'above.jpg': described(await jpegOf(Buffer.concat([lumas[1], lumas[0]])), 0, 3),
  };
  for (const [name, bytes] of Object.entries(files))
    expect(await likeness(write(place, name, bytes), 'left', 0), name).toBe(100);
});

/** A pair whose eyes are each a grid of two tiles, cut to 88×60, with the right eye as the primary item. */
function heic(name, transforms = []) {
  const tiles = [0, 1].flatMap((eye) =>
    [0, 48].map((left) => {
      const raw = write(place, 'eye.yuv', eyeFrames(eye, 1));
      const stream = ffmpeg(
        ...RAW_INPUT,
        '-i',
        raw,
        '-vf',
        `crop=48:64:${left}:0`,
        '-c:v',
        'libx265',
        '-x265-params',
        'log-level=none:lossless=1:info=0',
        '-f',
        'hevc',
        '-',
      );
      return splitNalUnits('hevc', stream).map(withoutStartCode);
    }),
  );
  const sets = tiles[0].slice(0, 3).flatMap((unit) => [[unit[0] >> 1], numbers(2, 1, unit.length), unit]);
  const uuid = (start, ...parts) => box('uuid', Buffer.from(start.padEnd(32, '0'), 'hex'), ...parts);
  const properties = [
    box('hvcC', [1], Buffer.alloc(20), [3, 3], ...sets),
    box('colr', 'nclx', numbers(2, 1, 13, 1), [0]),
    uuid('22cc04c7', numbers(4, 0x0800, 128, 128, 128)),
    uuid('4363e914', numbers(4, 1, 19_200)),
    uuid('de225085', numbers(4, 200)),
    ...transforms,
  ];
  const steps = transforms.map((_, i) => 6 + i);
  const owned = { 1: [1], 2: [1], 3: [1], 4: [1], 5: [2, 3, ...steps], 6: [2, 4, ...steps], 7: [5] };
  const data = [
    ...tiles.map((units) => Buffer.concat([numbers(4, units[3].length), units[3]])),
    ...[5, 6].map(() => Buffer.from([0, 0, 0, 1, 0, 88, 0, 60])),
  ];
  const head = box('ftyp', 'heic\0\0\0\0mif1heic');
  const offsetOf = (i) => head.length + 8 + Buffer.concat(data.slice(0, i)).length;
  const meta = fullBox(
    'meta',
    fullBox('pitm', numbers(2, 6)),
    fullBox(
      'iinf',
      numbers(2, 6),
      ...data.map((_, i) => box('infe', [2, 0, 0, 0], numbers(2, i + 1, 0), i < 4 ? 'hvc1\0' : 'grid\0')),
    ),
    fullBox(
      'iloc',
      numbers(2, 0x4400, 6),
      ...data.flatMap(({ length }, i) => [numbers(2, i + 1, 0, 1), numbers(4, offsetOf(i), length)]),
    ),
    fullBox('iref', box('dimg', numbers(2, 5, 2, 1, 2)), box('dimg', numbers(2, 6, 2, 3, 4))),
    box(
      'iprp',
      box('ipco', ...properties),
      fullBox(
        'ipma',
        numbers(4, 7),
        ...Object.entries(owned).flatMap(([id, own]) => [numbers(2, id), [own.length, ...own]]),
      ),
    ),
    box('grpl', fullBox('ster', numbers(4, 7, 2, 5, 6))),
  );
  return write(place, name, Buffer.concat([head, box('mdat', ...data), meta]));
}

testWith('ffmpeg')('a HEIC pair is put together from its tiles, then cropped, turned and mirrored', LONG, async () => {
  const cases = [
    [[], 'null'],
    [
      [box('clap', numbers(4, 80, 1, 40, 1, 2, 1, 0, 1)), box('irot', [1]), box('imir', [1])],
      'crop=80:40:6:10,transpose=cclock,hflip',
    ],
    [[box('imir', [0])], 'vflip'],
  ];
  for (const [transforms, filter] of cases) {
    const { files } = await decode(heic('pair.heic', transforms), { out: folder(), threads: 1 });
    for (const [eye, file] of files.entries()) {
      const wanted = ffmpeg(
        ...RAW_INPUT,
        '-i',
        write(place, 'eye.yuv', eyeFrames(eye, 1)),
        '-vf',
        `crop=88:60:0:0,${filter}`,
        '-f',
        'rawvideo',
        '-',
      );
      expect(readFileSync(file).equals(wanted), filter).toBe(true);
    }
  }
  const { spatial } = await encode(heic('pair.heic'), {
    qp: 30,
    preset: 'veryfast',
    threads: 1,
    output: join(place, 'pair.mov'),
  });
  expect(spatial).toMatchObject({ baseline: 19.2, fov: 90, disparityAdjustment: 0.02 });
});

testWith('ffmpeg')('a damaged photo opens, or gets an error that names it', async () => {
  const random = seededRandom(5);
  let refused = 0;
  for (const [path, near] of [
    [heic('sound.heic'), (length) => length - 1 - 600 * random()],
    [mpo('sound.mpo', [0, 1]), () => 110 * random()],
  ]) {
    const sound = readFileSync(path);
    for (let run = 0; run < 60; run++) {
      const bytes = Buffer.from(sound);
      bytes[Math.floor(near(bytes.length))] ^= 1 << (8 * random());
      await info(write(place, `damaged.${path.split('.').pop()}`, bytes), { threads: 1 }).catch((error) => {
        if (!(error instanceof InputError && /damaged\.\w+/.test(error.message))) throw error;
        refused++;
      });
    }
  }
  expect(refused).toBeGreaterThan(10);
});

testWith('data')("a headset's photo has its cameras, and a console's its two eyes", async () => {
  expect(await info(join(DATA, 'photos', 'spatial_photo.heic'))).toMatchObject({
    ...{ width: 2560, height: 2560, colour: { range: 'full', matrix: 'bt709' } },
    presentation: {
      baseline: 63.807,
      fov: expect.closeTo(80, 1),
      disparityAdjustment: 0.0293,
      colourCodes: [12, 13, 1],
    },
  });
  expect(await info(join(DATA, 'photos', 'frozenpond.mpo'))).toMatchObject({
    width: 640,
    views: [{ id: 'left' }, { id: 'right' }],
  });
});
