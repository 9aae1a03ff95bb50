import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import sharp from 'sharp';
import { afterAll, expect } from 'vitest';
import { decode, encode, psnr, synth } from '../../dist/index.js';
import { folder, LONG, smallScene, testWith } from '../helpers.js';
import { closeBrowser, onPage, shownRgb, stateOf, synthRgb } from './browser.js';

const HOSTILE = '</script><img src=x onerror=alert(1)>';
const source = smallScene({ name: HOSTILE, frames: 4 });
const test = testWith('chromium');

afterAll(closeBrowser);

test('its pictures are those of synth: between the cameras, beyond them, on an arc, and as a pair', LONG, async () => {
  for (const sequence of [source, smallScene({ scene: 'demo-arc', frames: 4 })]) {
    await onPage(sequence, {}, async (page, open) => {
      for (const [state, options] of [
        ['at=1.625&frame=2', { at: 1.625, start: 2 }],
        ['at=5.5', { at: 5.5 }],
        ['at=3&show=sbs&eyes=1.5', { at: [2.25, 3.75], packing: 'sbs' }],
      ]) {
        await open(state);
        expect((await shownRgb(page)).equals(await synthRgb(sequence, options)), state).toBe(true);
      }
    });
  }
});

test('on a dome it orbits, and a camera on the map shows that camera', LONG, async () => {
  const dome = smallScene({ scene: 'demo-dome', frames: 1 });
  await onPage(dome, {}, async (page, open) => {
    await open('at=10&up=30');
    await page.keyboard.press('ArrowUp');
    await expect.poll(() => Number(stateOf(page).up)).toBeGreaterThan(30);
    await page.locator('#map .camera', { hasText: /^view 10$/ }).click({ force: true });
    await expect.poll(() => page.textContent('#at-value')).toBe('view 10');
    const truth = await synthRgb(dome, { at: '10' });
    await expect.poll(async () => (await shownRgb(page)).equals(truth)).toBe(true);
  });
});

test('two inputs show their rates, the PSNR and the error, and names stay text', async () => {
  const out = folder();
  const output = join(out, 'a.mvd');
  const { kbps } = await encode(source, { codec: 'mvc', qp: 38, intraPeriod: 2, output });
  const { manifest } = await decode(output, { out });
  const rendered = [join(out, 'a.y4m'), join(out, 'b.y4m')];
  for (const [i, input] of [manifest, source].entries())
    await synth(input, { at: 2, start: 3, frames: 1, output: rendered[i] });
  await onPage([output, source], {}, async (page, open) => {
    await open('at=2&frame=3');
    expect(await page.textContent('#inputs')).toContain(`A: a.mvd, ${kbps.toFixed(1)} kbit/sB: ${HOSTILE}`);
    expect(await page.textContent('#psnr')).toContain(`${(await psnr(...rendered)).psnrY.toFixed(2)} dB`);
    expect((await shownRgb(page)).equals(await synthRgb(manifest, { at: 2, start: 3 }))).toBe(true);
    expect((await shownRgb(page, 'second')).equals(await synthRgb(source, { at: 2, start: 3 }))).toBe(true);

    const looks = [];
    for (const key of ['Shift', 'f', 'f']) {
      await page.keyboard.press(key);
      looks.push((await page.locator('#stage').screenshot()).toString('base64'));
    }
    expect(new Set(looks).size).toBe(3);

    await open('at=2&frame=3&compare=error');
    const [a, b] = rendered.map((file) => readFileSync(file).subarray(-96 * 64 * 1.5));
    const map = await shownRgb(page);
    expect([...a.subarray(0, 96 * 64)].every((value, i) => (value === b[i]) === (map[3 * i] === 0))).toBe(true);
  });
});

test("keys, dragging and playing change the address, at a phone's width", async () => {
  const work = async (page, open) => {
    await open('at=nonsense&frame=99&show=x');
    expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBe(360);
    expect(await page.$$eval('input, select', (all) => all.filter(({ labels }) => !labels.length).length)).toBe(0);
    for (const key of ['ArrowRight', ',', '+', '+']) await page.keyboard.press(key);
    await expect.poll(() => stateOf(page)).toEqual({ at: '3.1', frame: '2', zoom: '8' });
    await page.mouse.move(100, 150);
    await page.mouse.down();
    await page.mouse.move(70, 150);
    await page.mouse.up();
    await expect.poll(() => stateOf(page).at).toBe('2.1');
    expect(await page.textContent('#pixel')).toMatch(/^Pixel 34, \d+: \d+$/);
    await page.getByRole('button', { name: 'Play' }).click();
    for (const frame of [0, 1])
      await page.waitForFunction((wanted) => document.getElementById('frame').value === wanted, String(frame));
  };
  await onPage(source, {}, work, { width: 360 });
});

test('it says when it is waiting and when it has failed, and can try again', async () => {
  const work = async (page, open) => {
    // Set before the page loads, since a request can slip past a route that is added later.
    let answer = (route) => route.continue();
    await page.route('**/frames/*', (route) => answer(route));
    await open();
    const waiting = page.getByText('Waiting for frame 1').waitFor();
    answer = (route) => waiting.then(() => route.abort());
    await page.keyboard.press('.');
    await waiting;
    const failure = page.getByText('The server does not answer');
    await failure.waitFor();
    await page.keyboard.press(',');
    await failure.waitFor({ state: 'hidden' });
    await page.keyboard.press('.');
    await failure.waitFor();
    answer = (route) => route.continue();
    await page.getByRole('button', { name: 'Try again' }).click();
    await page.waitForSelector('#failure', { state: 'hidden' });
    expect((await shownRgb(page)).equals(await synthRgb(source, { at: 3, start: 1 }))).toBe(true);
  };
  await onPage(source, {}, work, { failing: true });
});

test('spatial video shows its eyes, and views between them with estimated depth', LONG, async () => {
  const output = join(folder(), 'a.mov');
  await encode(smallScene({ width: 192, height: 128, frames: 2 }), {
    views: [1, 3],
    qp: 20,
    output,
    preset: 'veryfast',
  });
  await onPage(output, {}, async (page, open) => {
    await open('show=sbs');
    const { files } = await decode(output, { packing: 'sbs', output: join(folder(), 'a.png') });
    expect((await shownRgb(page)).equals(await sharp(files[0]).raw().toBuffer())).toBe(true);
    expect(await page.isVisible('#no-depth')).toBe(true);
  });
  await onPage(output, { depth: 'estimate' }, async (page, open) => {
    await open('at=1.5');
    const { files } = await synth(output, { depth: 'estimate', at: 1.5, output: join(folder(), '%d.png') });
    expect((await shownRgb(page)).equals(await sharp(files[0].replace('%d', '0')).raw().toBuffer())).toBe(true);
  });
});

test('a static copy works from its folder', async () => {
  await onPage(source, { out: folder(), range: [1, 2] }, async (page, open, { files }) => {
    await open('at=4&frame=3');
    expect(files).toHaveLength(3 + 2 * 3);
    expect((await shownRgb(page)).equals(await synthRgb(source, { at: 4, start: 2 }))).toBe(true);
  });
});
