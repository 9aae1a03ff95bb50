/** The page never states what is not on the screen, and its controls do what it says. */
import { existsSync, readdirSync, renameSync, rmSync } from 'node:fs';
import { dirname, join } from 'node:path';
import sharp from 'sharp';
import { afterAll, expect } from 'vitest';
import { decode, encode, view } from '../../dist/index.js';
import { folder, LONG, readJson, smallScene, testWith, write } from '../helpers.js';
import { closeBrowser, onPage, shownRgb, stateOf, synthRgb } from './browser.js';

const test = testWith('chromium');
afterAll(closeBrowser);

const source = smallScene({ frames: 4 });
const drawn = (page, start) => page.waitForSelector(`#stage[data-drawn^="${start}"]:not(.blank)`);
const boxOf = (page, selector) => page.locator(selector).boundingBox();

/** Two flat eyes. `levels` has the luma of each eye in each frame. */
function flatPair(levels, changes = {}) {
  const directory = folder();
  const frameOf = (level) => Buffer.concat([Buffer.alloc(64 * 32, level), Buffer.alloc(32 * 32, 128)]);
  for (const [i, id] of ['left', 'right'].entries())
    write(directory, `${id}.yuv`, Buffer.concat(levels[i].map(frameOf)));
  const views = ['left', 'right'].map((id) => ({ id, texture: `${id}.yuv` }));
  return write(directory, 'sequence.json', { width: 64, height: 32, fps: 25, views, ...changes });
}
const LEVELS = [
  [40, 50, 60],
  [140, 150, 160],
];

test('the pixel readout follows the frame, the viewpoint and the mode, and ends outside the picture', async () => {
  await onPage(flatPair(LEVELS), {}, async (page, open) => {
    const readout = () => page.textContent('#pixel');
    await open('at=1');
    await page.mouse.move(600, 330);
    expect(await readout()).toMatch(/^Pixel 42, \d+: 40$/);
    await page.keyboard.press('.');
    await expect.poll(readout).toMatch(/^Pixel 42, \d+: 50$/);
    await page.keyboard.press('ArrowRight');
    await expect.poll(readout).toMatch(/^Pixel 42, \d+: 150$/);
    await page.selectOption('#show', 'sbs');
    await expect.poll(readout).toMatch(/^Pixel 21, \d+ of the right eye: 150$/);
    await page.mouse.move(600, 60);
    expect(await readout()).toBe('');
  });
});

test('while it waits or has failed it shows no other picture, and a loaded frame comes back at once', async () => {
  const work = async (page, open) => {
    const held = [];
    await page.route(/frames\/\d-\d-1\?/, (route) => held.push(route));
    await open();
    const isShown = async () => [await page.isVisible('#first'), (await page.textContent('#psnr')) !== ''];
    await page.keyboard.press('.');
    await page.getByText('Waiting for frame 1').waitFor();
    expect(await isShown()).toEqual([false, false]);
    await page.keyboard.press(',');
    await drawn(page, '1,0');
    expect([await isShown(), await page.textContent('#waiting')]).toEqual([[true, true], '']);

    // While it plays, the controls stay with the picture until the next one has come.
    await page.keyboard.press(' ');
    await page.getByText('Waiting for frame 1').waitFor();
    expect([await isShown(), await page.textContent('#frame-value')]).toEqual([[true, true], '0 of 0–2']);
    await page.route(/frames\/\d-\d-1\?/, (route) => route.abort());
    for (const route of held) await route.abort();
    await page.getByText('The server does not answer').waitFor();
    expect(await isShown()).toEqual([false, false]);
  };
  await onPage([flatPair(LEVELS), flatPair(LEVELS)], {}, work, { failing: true });
});

test(
  'a file that is encoded again, or another on the same port, is shown under its own name and rate',
  LONG,
  async () => {
    const output = join(folder(), 'a.mvd');
    const encodeAt = async (qp, to = output) => ({
      ...(await encode(source, { codec: 'mvc', preset: 'fast', qp, output: to, threads: 1 })),
      output: to,
    });
    await encodeAt(40);
    const work = async (page, open, viewer) => {
      const shows = async (name, { kbps, output: file }, frame) => {
        await page.getByText(`${name}, ${kbps.toFixed(1)} kbit/s`).waitFor();
        await drawn(page, `3,${frame}`);
        expect((await shownRgb(page)).equals(await synthRgb(file, { at: 3, start: frame }))).toBe(true);
      };
      await open();
      const again = await encodeAt(25);
      await page.keyboard.press('.');
      await shows('a.mvd', again, 1);

      await viewer.close();
      const other = await encodeAt(48, join(folder(), 'b.mvd'));
      const restarted = await view(other.output, { port: Number(new URL(viewer.url).port), threads: 1 });
      await page.keyboard.press('.');
      await shows('b.mvd', other, 2).finally(restarted.close);
    };
    await onPage(output, {}, work, { failing: true });
  },
);

test('the keys work after a click on any control, and a control that is reached with Tab keeps its own', async () => {
  await onPage(source, {}, async (page, open) => {
    await open();
    const value = (id) => page.inputValue(`#${id}`);
    for (const id of ['next', 'previous', 'frame', 'show', 'zoom', 'play']) {
      await page.click(`#${id}`);
      if (id === 'show' || id === 'zoom') await page.keyboard.press('Escape');
      const [at, label] = [Number(await value('at')), await page.textContent('#play')];
      await page.keyboard.press('ArrowRight');
      expect(Number(await value('at')), id).toBeCloseTo(at + 0.1);
      expect([await page.textContent('#play'), await value('show'), await value('zoom')]).toEqual([
        label,
        'texture',
        '0',
      ]);
    }
    await page.keyboard.press(' ');
    await page.click('#next');
    await page.keyboard.press(' ');
    expect(await page.textContent('#play')).toBe('Pause');
    await page.keyboard.press(' ');
    await page.focus('#next');
    await page.keyboard.press('Tab');
    await page.keyboard.press('ArrowDown');
    expect(await value('show')).toBe('depth');
    expect(await page.locator('#depth-legend').innerText()).toMatch(/0 \(far\)\s+255 \(near\)/);
  });
});

test('it keeps the pixel aspect, numbers frames as the input does, and repeats what the terminal says', async () => {
  const wide = flatPair(LEVELS, { pixelAspect: [2, 1], colourr: 1 });
  await onPage(wide, { start: 1, bitDepth: 10, cuts: 'none', disparityScale: 4 }, async (page, open) => {
    await open();
    const { width, height } = await boxOf(page, '#first');
    expect(width / height).toBeCloseTo(4);
    expect(await page.textContent('#frame-value')).toBe('1 of 1–2');
    const notes = await page.locator('#notes').innerText();
    for (const said of [/^sequence.json: the key "colourr"/m, /--bit-depth does/, /--cuts does/, /--disparity-scale/])
      expect(notes).toMatch(said);
    expect(await page.content()).not.toContain(dirname(wide));
  });
  await onPage(source, { views: ['3'], reach: 0.25 }, async (page, open) => {
    await open();
    expect(await page.locator('#notes').innerText()).toContain('the reach, 0.25');
  });
});

test('cameras that do not fit get their warning on the page', LONG, async () => {
  const scene = smallScene({ width: 192, height: 128, frames: 1 });
  const { manifest } = await decode(scene, { out: folder() });
  const wrong = readJson(manifest);
  for (const camera of wrong.cameras) camera.position[0] *= -1;
  const heard = [];
  await onPage(
    write(dirname(manifest), 'wrong.json', wrong),
    { onNotice: (text) => heard.push(text) },
    async (page, open) => {
      await open();
      expect(heard.join()).toMatch(/camera/);
      expect(await page.locator('#notes li').count()).toBe(heard.length);
    },
  );
});

test('with estimated depth, a read that failed can be tried again', LONG, async () => {
  const cache = folder();
  const work = async (page, open) => {
    await open('at=1.5');
    // A file in the place of the cache's folder makes every task fail.
    renameSync(cache, `${cache}.away`);
    write(dirname(cache), cache.slice(dirname(cache).length), '');
    await page.fill('#frame', '25');
    await page.locator('#failure').waitFor();
    rmSync(cache);
    renameSync(`${cache}.away`, cache);
    await page.getByRole('button', { name: 'Try again' }).click();
    await drawn(page, '1.5,25');
    expect(await page.isVisible('#failure')).toBe(false);
  };
  const { manifest } = await decode(smallScene({ frames: 26 }), { views: ['1', '3'], out: folder() });
  await onPage(manifest, { depth: 'estimate', depthPreset: 'fast', cache }, work, { failing: true });
});

test('side by side, the wipe cuts both eyes, and a zoomed picture keeps its place in every mode', async () => {
  const other = flatPair([
    [90, 90, 90],
    [220, 220, 220],
  ]);
  await onPage([flatPair(LEVELS), other], {}, async (page, open) => {
    await open('show=sbs');
    const { data, info } = await sharp(await page.locator('#stage').screenshot())
      .raw()
      .toBuffer({ resolveWithObject: true });
    const greys = [1, 3, 5, 7].map(
      (x) => data[info.channels * ((info.height >> 1) * info.width + ((x * info.width) >> 3))],
    );
    expect(greys).toEqual([40, 90, 140, 220].map((level) => Math.round(((level - 16) * 255) / 219)));

    await open('show=sbs&zoom=32&x=84&y=10');
    await page.selectOption('#show', 'texture');
    await expect.poll(() => stateOf(page)).toEqual({ zoom: '32', x: '20', y: '10' });
    await page.selectOption('#show', 'sbs');
    await expect.poll(() => stateOf(page)).toEqual({ show: 'sbs', zoom: '32', x: '84', y: '10' });
  });
});

test('a pinch zooms, and leaves the viewpoint where it was', async () => {
  const work = async (page, open) => {
    await open();
    const session = await page.context().newCDPSession(page);
    const touch = (type, ...xs) =>
      session.send('Input.dispatchTouchEvent', { type, touchPoints: xs.map((x, id) => ({ x, y: 150, id })) });
    await touch('touchStart', 170);
    await touch('touchMove', 150);
    await touch('touchStart', 150, 210);
    await touch('touchMove', 60, 300);
    await touch('touchEnd');
    await expect.poll(() => stateOf(page).zoom).toBe('16');
    expect(await page.textContent('#at-value')).toBe('view 3');
  };
  await onPage(source, {}, work, { width: 360, hasTouch: true });
});

test('a copy over an earlier one leaves none of its frames, and the earlier page shows none of the new', async () => {
  const out = folder();
  const work = async (page, open) => {
    await open();
    const notes = write(out, 'frames/9-9-9.js', '// mine');
    await view(
      flatPair([
        [1, 2],
        [3, 4],
      ]),
      { out },
    );
    expect(readdirSync(join(out, 'frames')).sort()).toEqual([
      '0-0-0.js',
      '0-0-1.js',
      '0-1-0.js',
      '0-1-1.js',
      '9-9-9.js',
    ]);
    expect(existsSync(notes)).toBe(true);
    await page.keyboard.press('.');
    await page.getByText('This copy has been replaced').waitFor();
  };
  await onPage(flatPair(LEVELS), { out }, work);
});
