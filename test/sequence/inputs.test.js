import {
  appendFileSync,
  closeSync,
  copyFileSync,
  ftruncateSync,
  openSync,
  readdirSync,
  readFileSync,
  writeSync,
} from 'node:fs';
import { join } from 'node:path';
import sharp from 'sharp';
import { beforeAll, describe, expect, test } from 'vitest';
import { decode, encode, info, psnr, synth } from '../../dist/index.js';
import { checkManifest } from '../../dist/sequence/manifest.js';
import { DATA, digest, ffmpeg, folder, heard, LONG, ROOT, readJson, smallScene, testWith, write } from '../helpers.js';

const [WIDTH, HEIGHT, FRAMES] = [192, 128, 3];
const LUMA = WIDTH * HEIGHT;
const IDS = ['1', '3', '5'];
const place = folder();
let manifest;
let expected;

const framesOf = (name) =>
  Array.from({ length: FRAMES }, (_, i) =>
    readFileSync(join(place, name)).subarray(i * 1.5 * LUMA, (i + 1) * 1.5 * LUMA),
  );
const sixteen = (bytes, scale) => Buffer.from(Uint16Array.from(bytes, scale).buffer);
const variant = (changes) => write(place, `${Math.random()}.json`, { ...manifest, ...changes });
const viewsNamed = (name) => IDS.map((id) => ({ id, texture: name('texture', id), depth: name('depth', id) }));
const UNSTATED = { textureFormat: undefined, depthFormat: undefined };

async function rendered(source, options) {
  return digest((await synth(source, { at: 1.5, output: join(folder(), 'view.yuv'), ...options })).output);
}

/** Stores every component anew through `convert(frames, component)`, and gives the views. */
function restore(name, convert) {
  return viewsNamed((component, id) => {
    write(place, name(component, id), Buffer.concat(convert(framesOf(`${component}_${id}.yuv`), component)));
    return name(component, id);
  });
}

beforeAll(async () => {
  await encode(smallScene({ width: WIDTH, height: HEIGHT, frames: FRAMES }), {
    qp: 10,
    qd: 4,
    output: join(place, 'a.mvd'),
  });
  manifest = readJson((await decode(join(place, 'a.mvd'), { out: place })).manifest);
  manifest = { ...manifest, frames: undefined, views: viewsNamed((component, id) => `${component}_${id}.yuv`) };
  expected = await rendered(variant());
});

describe('the same samples give the same view', () => {
  test('Y4M, with frame parameters, and no size in the manifest', async () => {
    const views = restore(
      (component, id) => `${component}${id}.y4m`,
      (frames) => [
        Buffer.from(`YUV4MPEG2 W${WIDTH} H${HEIGHT} F30:1 C420mpeg2\n`),
        ...frames.flatMap((frame, i) => [Buffer.from(i === 1 ? 'FRAME Ip\n' : 'FRAME\n'), frame]),
      ],
    );
    const source = variant({ views, width: undefined, height: undefined, fps: undefined });
    expect(await rendered(source)).toBe(expected);
    expect(await rendered(source, { start: 2 })).toBe(await rendered(variant(), { start: 2 }));
  });

  test('10-bit texture and 16-bit depth, known by their names, with the reduction shown', async () => {
    const views = restore(
      (component, id) => `v${id}_${component}_${WIDTH}x${HEIGHT}_yuv420p${component === 'depth' ? 16 : 10}le.yuv`,
      (frames, component) =>
        frames.map((frame) =>
          sixteen(frame, (value) => (component === 'depth' ? Math.max(0, 257 * value - 128) : 4 * value + 1)),
        ),
    );
    const source = variant({ ...UNSTATED, views, width: undefined, height: undefined });
    expect(await rendered(source)).toBe(expected);
    expect((await encode(source, { qp: 40, qd: 40, frames: 1 })).sequence.conversions).toEqual([
      expect.stringMatching(/texture reduced from 10 to 8/),
      expect.stringMatching(/depth reduced from 16 to 8/),
    ]);
    await expect(
      rendered(variant({ views, textureFormat: 'yuv420p10le', depthFormat: 'yuv420p10le' })),
    ).rejects.toThrow(/too large for 10 bits/);
  });

  test('4:4:4 texture and 4:0:0 depth', async () => {
    const doubled = (frame, at) =>
      Buffer.from(
        Array.from(
          { length: LUMA },
          (_, i) => frame[at + (Math.floor(i / WIDTH) >> 1) * (WIDTH / 2) + ((i % WIDTH) >> 1)],
        ),
      );
    const views = restore(
      (component, id) => `other_${component}${id}.yuv`,
      (frames, component) =>
        frames.flatMap((frame) => [
          frame.subarray(0, LUMA),
          ...(component === 'depth' ? [] : [doubled(frame, LUMA), doubled(frame, 1.25 * LUMA)]),
        ]),
    );
    expect(await rendered(variant({ views, textureFormat: 'yuv444p', depthFormat: 'YUV400' }))).toBe(expected);
  });

  test('depth as numbered 16-bit images', async () => {
    for (const id of IDS) {
      for (const [i, frame] of framesOf(`depth_${id}.yuv`).entries()) {
        const image = sharp(
          Uint16Array.from(frame.subarray(0, LUMA), (value) => 257 * value),
          { raw: { width: WIDTH, height: HEIGHT, channels: 1 } },
        );
        await image
          .toColourspace('grey16')
          .png()
          .toFile(join(place, `d${id}_${String(i + 9).padStart(3, '0')}.png`));
      }
    }
    expect(
      await rendered(variant({ views: manifest.views.map((view) => ({ ...view, depth: `d${view.id}_%03d.png` })) })),
    ).toBe(expected);
  });

  testWith('ffmpeg')('video containers, with full-range grey depth', LONG, async () => {
    const views = viewsNamed((component, id) => {
      const [name, ...codec] =
        component === 'depth'
          ? [`d${id}.mkv`, '-vf', 'extractplanes=y', '-c:v', 'ffv1']
          : [`t${id}.mp4`, '-c:v', 'libx264', '-qp', 0];
      ffmpeg('-s', `${WIDTH}x${HEIGHT}`, '-i', join(place, `${component}_${id}.yuv`), ...codec, join(place, name));
      return name;
    });
    expect(await rendered(variant({ views }))).toBe(expected);
    expect(await rendered(variant({ views }), { start: 1, frames: 1 })).toBe(
      await rendered(variant(), { start: 1, frames: 1 }),
    );
    write(place, 'd1.mkv', readFileSync(join(place, 'd1.mkv')).subarray(0, -900));
    await expect(rendered(variant({ views }))).rejects.toThrow(/d1\.mkv: .*(damaged|frames)/);
  });

  test('a manifest in UTF-16, in other letter case, with comments, and with views in coding order', async () => {
    const [left, middle, right] = manifest.views;
    const text = JSON.stringify({ ...manifest, fps: '30,0', views: [middle, left, { ...right, id: 5 }] }, null, '\t')
      .replace(/"(\w+)":/g, (key) => key.toUpperCase())
      .replace('{', '{ // mine');
    expect(
      await rendered(write(place, 'saved.json', Buffer.from(`\uFEFF${text.replaceAll('\n', '\r\n')}`, 'utf16le'))),
    ).toBe(expected);
  });

  test('a manifest whose own notes stand under keys that gained a meaning later, and that is told so', async () => {
    const source = variant({ origin: 'Nagoya University', projection: 'pinhole' });
    expect(await rendered(source)).toBe(expected);
    const { notices } = await heard((onNotice) => info(source, { onNotice }));
    expect(notices).toEqual(['origin', 'projection'].map((key) => expect.stringMatching(`"${key}" is not known`)));
  });
});

describe('a mistake names the file and the cause', () => {
  const withFirst = (changes) => variant({ views: [{ ...manifest.views[0], ...changes }, ...manifest.views.slice(1)] });

  test.for([
    ['a wrong size', () => variant({ width: 200 }), /_\d\.yuv: 110592 bytes are 2\.88 frames of 200×128/],
    ['a missing file', () => withFirst({ depth: 'gone.yuv' }), /gone\.yuv: no such file/],
    [
      'unequal lengths',
      () => withFirst({ depth: write(place, 'short.yuv', framesOf('depth_1.yuv')[0]) }),
      /short\.yuv: it has 1 frames, but .* has 3/,
    ],
    ['a view without a camera', () => withFirst({ id: '9' }), /no single camera fits view "9"/],
    ['no frame rate', () => variant({ fps: undefined }), /"fps" is missing/],
    ['a size over the limit', () => variant({ width: 100000 }), /width: must be at most the limit of 8192/],
    [
      'too many views',
      () => variant({ views: Array.from({ length: 5000 }, (_, id) => ({ id })) }),
      /limit of 256 views/,
    ],
    ['deep nesting', () => write(place, 'deep.json', '['.repeat(1e6)), /nested deeper/],
    ['broken JSON', () => write(place, 'broken.json', '{\n"name": "a"\n"fps": 1}'), /broken\.json, line 3/],
    [
      'a file that is no video',
      () => withFirst({ depth: write(place, 'notes.mkv', 'hello') }),
      /notes\.mkv: it cannot be read as a video/,
    ],
  ])('%s', async ([, source, message]) => {
    await expect(info(source())).rejects.toMatchObject({ name: 'InputError', message: expect.stringMatching(message) });
  });

  test.for([
    ['a sound rig', (camera) => camera, undefined],
    [
      'the wrong sign',
      (camera) => ({ ...camera, position: camera.position.map((value) => -value) }),
      /baseline reversed/,
    ],
    ['near and far swapped', (camera) => ({ ...camera, zNear: camera.zFar, zFar: camera.zNear }), /depth inverted/],
    [
      'the wrong range',
      (camera) => ({ ...camera, zNear: 2 * camera.zNear, zFar: 2 * camera.zFar }),
      /2 times the disparity/,
    ],
  ])('info judges %s', async ([, change, warning]) => {
    const { warnings } = await info(variant({ cameras: manifest.cameras.map(change) }));
    expect(warnings).toEqual(warning ? IDS.map(() => expect.stringMatching(warning)) : []);
  });
});

test('a misspelt key is pointed out', async () => {
  const notices = [];
  await info(variant({ textureFromat: 'yuv444p' }), { onNotice: (notice) => notices.push(notice) });
  expect(notices).toEqual([expect.stringContaining('"textureFromat" is not known')]);
});

test('a file that changes is read again', async () => {
  copyFileSync(join(place, 'depth_1.yuv'), join(place, 'changing.yuv'));
  const source = variant({ views: [{ ...manifest.views[0], depth: 'changing.yuv' }, manifest.views[1]] });
  expect(await rendered(source)).toBe(expected);
  copyFileSync(join(place, 'depth_5.yuv'), join(place, 'changing.yuv'));
  expect(await rendered(source)).not.toBe(expected);
});

test('frames past 4 GiB are read', async () => {
  const [frame, start] = [64 * 64 * 1.5, 750_000];
  const files = [10, 20].map((value) => {
    const path = join(folder(), 'long_64x64.yuv');
    const fd = openSync(path, 'w');
    // Sparse: only the last frame takes room.
    ftruncateSync(fd, frame * start);
    writeSync(fd, Buffer.alloc(frame, value), 0, frame, frame * start);
    closeSync(fd);
    return path;
  });
  expect((await psnr(...files, { start })).psnrY).toBeCloseTo(20 * Math.log10(25.5), 9);
  appendFileSync(files[0], Buffer.alloc(frame));
  await expect(psnr(...files)).rejects.toThrow(/750002 frames, but/);
});

test('a Middlebury folder of unknown size asks for its scale, and then renders by it', async () => {
  const scene = folder();
  const save = (name, value) =>
    sharp(
      Uint8Array.from({ length: 41 * 9 }, (_, i) => value(i % 41)),
      { raw: { width: 41, height: 9, channels: 1 } },
    )
      .png({ palette: name.startsWith('disp') })
      .toFile(join(scene, name));
  // A disparity of 8 between views 1 and 5, stored as 24, with unknown values among them.
  for (const view of [1, 3, 5]) await save(`view${view}.png`, (x) => ((x + 2 * view) * 37) % 256);
  for (const view of [1, 5]) await save(`disp${view}.png`, (x) => (x % 7 ? 24 : 0));
  await expect(info(scene)).rejects.toThrow(/--disparity-scale/);
  const { output } = await synth(scene, { at: 3, disparityScale: 3, output: join(folder(), 'view.y4m') });
  expect((await psnr(output, join(scene, 'view3.png'))).psnrY).toBe(100);
});

test('the manifests of the standard sequences are valid', () => {
  for (const name of readdirSync(join(ROOT, 'sequences')))
    expect(checkManifest(readJson(join(ROOT, 'sequences', name)), name).views.length).toBeGreaterThan(2);
});

testWith('data')('every real sequence opens as it is, and its cameras fit', LONG, async () => {
  for (const kind of ['jct3v', 'middlebury']) {
    for (const name of readdirSync(join(DATA, kind))) {
      const { warnings, checks } = await info(join(DATA, kind, name), { frames: 1 });
      expect(warnings, name).toEqual([]);
      expect(Math.min(...checks.map((check) => check.psnr - check.psnrUnwarped))).toBeGreaterThan(3);
    }
  }
});
