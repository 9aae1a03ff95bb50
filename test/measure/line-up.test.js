/** Two inputs side by side: the same instants, and the same cameras. */
import { readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import fc from 'fast-check';
import { beforeAll, describe, expect, test } from 'vitest';
import { decode, encode, extract, psnr, synth, view } from '../../dist/index.js';
import { commonInstants } from '../../dist/sequence/frame-pairing.js';
import { FRAME_BYTES, framesAt, HEIGHT, packedVideo, RAW_INPUT, stereoClip, WIDTH } from '../footage.js';
import { ffmpeg, folder, heard, ROOT, readJson, SEEDED, smallScene, testWith, write } from '../helpers.js';

const QUICK = { preset: 'veryfast', codec: 'mv-hevc', qp: 30, threads: 1, measure: false };
const withFfmpeg = testWith('ffmpeg');
const compared = (a, b, options) => heard((onNotice) => psnr(a, b, { threads: 1, ...options, onNotice }));
const lumaOf = (point, id) => point.views.find((own) => own.id === id).texture.psnr;
const place = folder();

async function made(source, name, options) {
  const output = join(place, name);
  return { ...(await encode(source, { ...QUICK, ...options, output })), output };
}

/** The viewer's description of its inputs, and a function that fetches a frame. */
async function viewed(inputs, options, use) {
  const { url, close } = await view(inputs, { threads: 1, ...options });
  try {
    const description = JSON.parse(/\{"width".*\}/.exec(await (await fetch(url)).text())[0]);
    return await use(description, async (path) =>
      Buffer.from(await (await fetch(`${url}frames/${path}`)).arrayBuffer()),
    );
  } finally {
    await close();
  }
}

describe('a file and its source', () => {
  const scene = smallScene({ frames: 10 });
  let [late, early] = [];
  beforeAll(async () => {
    late = await made(scene, 'late.mvd', { start: 6, frames: 3 });
    early = await made(scene, 'early.mvd', { start: 4, frames: 4, views: ['1', '3'] });
  });

  test("psnr gives the encoder's figures, for depth too, in either order", async () => {
    const forth = await compared(late.output, scene);
    expect(forth).toMatchObject({ frames: 3, starts: [0, 6], notices: [] });
    for (const [i, { id, texture, depth }] of late.views.entries()) {
      expect(forth.views[i]).toMatchObject({ id, psnrY: texture.psnr, psnrDepth: depth.psnr });
      expect((await compared(late.output, scene, { view: id })).psnrY).toBe(texture.psnr);
    }
    expect(await compared(scene, late.output)).toEqual({ ...forth, starts: [6, 0] });
  });

  test('--start counts in the source', async () => {
    const whole = await compared(late.output, scene, { start: 6 });
    expect((await compared(late.output, scene, { start: 7, frames: 1 })).perFrame).toEqual([whole.perFrame[1]]);
    expect(whole.frames).toBe(3);
  });

  test('two files meet in the frames and views that both have', async () => {
    const both = await compared(early.output, late.output);
    expect(both).toMatchObject({ frames: 2, starts: [2, 0], views: [{ id: '1' }, { id: '3' }] });
    expect(both.psnrY).toBeGreaterThan(lumaOf(late, '3') - 3);
    const apart = await made(scene, 'apart.mvd', { frames: 2, views: ['5'] });
    await expect(psnr(apart.output, late.output)).rejects.toThrow(/no instant in common.*frames 0 to 1.*6 to 8/);
    await expect(psnr(apart.output, early.output)).rejects.toThrow(/do not have the same views/);
    expect((await compared(apart.output, late.output, { pairBy: 'order' })).frames).toBe(2);
  });

  test('what is made from a file lines up with the first source', async () => {
    const { manifest } = await decode(late.output, { start: 1, out: folder(), threads: 1 });
    const flat = await decode(late.output, { views: ['5'], qp: 0, output: join(place, 'five.mp4'), threads: 1 });
    const pair = await extract(late.output, { layers: true, views: ['3', '5'], output: join(place, 'pair.mov') });
    const { perFrame } = await compared(late.output, scene, { view: '5' });
    expect((await compared(manifest, scene, { view: '5' })).perFrame).toEqual(perFrame.slice(1));
    expect((await compared(flat.files[0], scene)).perFrame).toEqual(perFrame);
    expect((await compared(scene, pair.output, { view: '5' })).perFrame).toEqual(perFrame);
  });

  test('a rendered view is compared with the camera that it stands for', async () => {
    const { output } = await synth(scene, {
      views: ['1', '5'],
      at: 3,
      start: 2,
      frames: 2,
      qp: 0,
      output: join(place, 'three.mp4'),
    });
    const { psnrY, starts } = await compared(output, scene);
    expect(starts).toEqual([0, 2]);
    expect(psnrY).toBe((await compared(output, scene, { view: '3' })).psnrY);
    await expect(psnr(output, scene, { view: '1' })).rejects.toThrow(/--view 1: the inputs do not both have it/);
  });

  test("a file's own decoded view is not taken for its source", async () => {
    const one = await made(scene, 'one.mvd', { start: 1, frames: 4, views: ['3'] });
    const { files } = await decode(one.output, { out: folder(), threads: 1 });
    expect(await compared(one.output, files[0])).toMatchObject({
      psnrY: 100,
      frames: 4,
      notices: expect.arrayContaining([expect.stringMatching(/does not fit that/)]),
    });
  });

  test('the viewer shows the same frame of each, with or without the options that made the file', async () => {
    const { files } = await decode(scene, { start: 6, frames: 1, views: ['3'], out: folder(), threads: 1 });
    for (const options of [{}, { start: 6 }])
      await viewed([late.output, scene], options, async ({ lastFrame }, frame) => {
        expect(lastFrame).toBe(2);
        expect((await frame('1-1-0')).subarray(0, FRAME_BYTES).equals(readFileSync(files[0]))).toBe(true);
      });
  });

  test('a spatial video knows which cameras its eyes are', async () => {
    const movie = await made(scene, 'wide.mov', { start: 2, frames: 2, views: ['3', '5'] });
    const { views } = await compared(movie.output, scene);
    expect(views.map(({ id, psnrY }) => [id, psnrY])).toEqual(['3', '5'].map((id) => [id, lumaOf(movie, id)]));
    await viewed([scene, movie.output], {}, ({ inputs }) =>
      expect(inputs[1].views.map(({ id }) => id)).toEqual(['3', '5']),
    );
  });
});

test('a stored file with no record begins at frame 0, or at --start, and that is said', async () => {
  const stored = join(ROOT, 'test', 'stored', 'mv-hevc-picture.mvd');
  const { manifest, files, frames } = await decode(stored, { out: folder(), threads: 1 });
  const { origin, ...described } = readJson(manifest);
  for (const file of files) {
    const bytes = readFileSync(file);
    write(
      dirname(file),
      file.slice(dirname(file).length),
      Buffer.concat([Buffer.alloc(bytes.length / frames, 90), bytes]),
    );
  }
  const longer = write(dirname(manifest), 'longer.json', { ...described, frames: frames + 1 });
  expect(await compared(stored, longer, { start: 1 })).toMatchObject({
    psnrY: 100,
    frames,
    notices: [expect.stringMatching(/by --start frame 0 .* frame 1 of/)],
  });
  expect((await compared(stored, longer)).notices).toEqual([
    expect.stringMatching(/no record lines them up, so frame 0 .* frame 0 of/),
  ]);
});

describe('eyes', () => {
  const clip = stereoClip(3);
  const listed = (name, ids, order = [0, 1]) =>
    write(clip.place, name, {
      ...readJson(clip.manifest),
      views: order.map((eye) => ({ id: ids[eye], texture: clip.files[eye] })),
    });

  test('that were swapped are compared with the ones that they were made from', async () => {
    const movie = await made(clip.manifest, 'swapped.mov', { swapEyes: true });
    const { views } = await compared(movie.output, clip.manifest);
    expect(views.map(({ psnrY }) => psnrY)).toEqual(movie.views.map(({ texture }) => texture.psnr));
    // Another program's copy of its eyes has no record, and only the pictures can tell.
    const { manifest } = await decode(movie.output, { out: folder(), threads: 1 });
    write(dirname(manifest), 'sequence.json', { ...readJson(manifest), origin: undefined });
    expect((await compared(movie.output, manifest)).psnrY).toBe(100);
  });

  test('are found by their names, or by their cameras, whichever is listed first', async () => {
    const cameras = [0, 1].map((eye) => ({ id: 'ab'[eye], focal: 50, position: eye }));
    const placed = write(clip.place, 'placed.json', { ...readJson(listed('ab.json', 'ab', [1, 0])), cameras });
    for (const manifest of [
      listed('rl.json', ['L', 'R'], [1, 0]),
      listed('eye.json', ['Left', 'right_eye'], [1, 0]),
      placed,
    ])
      expect((await compared(manifest, clip.manifest)).psnrY, manifest).toBe(100);
    expect((await compared(placed, clip.manifest)).notices).toEqual([
      expect.stringMatching(/so a, b of .* go with left, right of/),
    ]);
  });
});

describe('frame rates', () => {
  const clip = stereoClip(12);
  const film = (name, rate, frames, eye = 0) => {
    const raw = write(clip.place, `${name}.yuv`, framesAt(clip.eyes[eye], frames));
    ffmpeg(...RAW_INPUT, '-r', rate, '-i', raw, '-c:v', 'libx264', '-qp', 0, join(clip.place, name));
    return join(clip.place, name);
  };
  const all = [...Array(12).keys()];
  const even = all.filter((frame) => frame % 2 === 0);

  withFfmpeg('that differ are paired by time, or in order where only the label differs', async () => {
    const fast = film('50.mp4', 50, all);
    const byTime = { psnrY: 100, notices: [expect.stringMatching(/paired by time/)] };
    expect(await compared(fast, film('25.mkv', 25, even))).toMatchObject({ ...byTime, frames: 6 });
    expect(await compared(film('25.mp4', 25, even), film('short.mp4', 50, all.slice(0, 6)))).toMatchObject({
      ...byTime,
      frames: 3,
    });
    expect(await compared(fast, film('30.mp4', 30, all))).toMatchObject({
      psnrY: 100,
      frames: 12,
      notices: [expect.stringMatching(/paired in order/)],
    });
  });

  withFfmpeg('that --fps or a variable rate gave a file still lead to its source', async () => {
    const uneven = packedVideo(clip, 'uneven.mp4', {
      filter: 'hstack,setpts=N*N+N',
      options: ['-vsync', 'passthrough'],
    });
    const steady = packedVideo(clip, 'steady.mp4');
    for (const [source, name, options] of [
      [uneven, 'uneven.mvd'],
      [uneven, 'uneven.mov', { fps: 10 }],
      [steady, 'slow.mov', { fps: 10 }],
    ]) {
      const point = await made(source, name, { packing: 'sbs', start: 3, frames: 6, ...options });
      const { views, frames } = await compared(point.output, source, { packing: 'sbs' });
      expect([frames, views[0].psnrY], name).toEqual([6, lumaOf(point, 'left')]);
    }
  });

  withFfmpeg('two cameras that dropped different frames are paired by time', async () => {
    const pair = [3, 8].map((dropped, eye) => {
      const path = join(clip.place, `dropped${eye}.mp4`);
      ffmpeg(
        ...RAW_INPUT,
        '-i',
        clip.files[eye],
        '-vf',
        `select=n-${dropped}`,
        '-vsync',
        'passthrough',
        '-c:v',
        'libx264',
        '-qp',
        0,
        path,
      );
      return path;
    });
    const kept = all.filter((frame) => frame !== 3 && frame !== 8);
    const manifest = write(clip.place, 'dropped.json', { views: pair.map((texture, id) => ({ id, texture })) });
    const { files, notices } = await heard((onNotice) => decode(manifest, { out: folder(), threads: 1, onNotice }));
    for (const [eye, file] of files.entries())
      expect(readFileSync(file).equals(framesAt(clip.eyes[eye], kept))).toBe(true);
    expect(notices).toContainEqual(expect.stringMatching(/paired by their time stamps.*1 of .*dropped0.mp4 and 1 of/));
    const point = await made(pair, 'dropped.mov', { start: 2 });
    expect(point.sequence.frames).toBe(8);
    for (const [eye, id] of ['left', 'right'].entries())
      expect((await compared(point.output, pair[eye], { view: id })).psnrY).toBe(lumaOf(point, id));
    expect((await made(pair, 'counted.mov', { pairBy: 'order' })).sequence.frames).toBe(11);
  });

  withFfmpeg('a camera that began late, or runs twice as fast, is paired by time too', async () => {
    const late = join(clip.place, 'late.mp4');
    ffmpeg(
      ...RAW_INPUT,
      '-i',
      clip.files[1],
      '-vf',
      'select=gte(n\\,2)',
      '-vsync',
      'passthrough',
      '-c:v',
      'libx264',
      '-qp',
      0,
      late,
    );
    const cases = [
      [film('left.mp4', 25, all), late, all.slice(2)],
      [film('left50.mp4', 50, all), film('right25.mp4', 25, even, 1), even],
    ];
    for (const [left, right, frames] of cases) {
      const wanted = write(clip.place, `wanted_${WIDTH}x${HEIGHT}.yuv`, framesAt(clip.eyes[0], frames));
      const point = await made([left, right], 'paired.mvd');
      expect(point.sequence).toMatchObject({ frames: frames.length, fps: 25 });
      expect((await compared(point.output, wanted, { view: 'left', pairBy: 'order' })).psnrY).toBe(
        lumaOf(point, 'left'),
      );
    }
  });
});

test('the instants in common are those that a search of all pairs finds, in any order of the lists', () => {
  const times = fc.uniqueArray(fc.nat(40), { maxLength: 30 }).map((list) => list.sort((a, b) => a - b));
  fc.assert(
    fc.property(times, times, (a, b) => {
      const late = b.map((time) => time + 0.2);
      const [ofA, ofB] = commonInstants([a, late], 0.3);
      expect(ofA.map((i) => a[i])).toEqual(a.filter((time) => b.includes(time)));
      expect(commonInstants([late, a], 0.3)).toEqual([ofB, ofA]);
    }),
    SEEDED,
  );
});
