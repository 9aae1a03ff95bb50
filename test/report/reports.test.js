import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import fc from 'fast-check';
import { parseHTML } from 'linkedom';
import { afterAll, expect, test } from 'vitest';
import { compare, optimize } from '../../dist/index.js';
import { drawChart } from '../../dist/report/chart.js';
import { chartFile } from '../../dist/report/chart-file.js';
import { logTicks } from '../../dist/report/ticks.js';
import { folder, runScript, SEEDED, smallScene, testWith } from '../helpers.js';
import { closeBrowser, newPage } from '../viewer/browser.js';

afterAll(closeBrowser);

const chartOf = (xs, name = 'a') => ({
  ...{ title: name, x: 'Rate', y: 'PSNR', logX: true },
  series: [{ name, style: 'curve', points: xs.map((x, y) => ({ x, y })) }],
});

test('a rate axis has four to eight labels, some in each half, whatever its range', () => {
  const exponent = (min, max) => fc.double({ min, max, noNaN: true }).map((power) => 10 ** power);
  fc.assert(
    fc.property(exponent(-2, 6), exponent(-3, 5), (least, growth) => {
      const most = least * (1 + growth);
      const places = logTicks(least, most).map((tick) => Math.log(tick / least) / Math.log(most / least));
      expect(places.length).toBeGreaterThanOrEqual(4);
      expect(places.length).toBeLessThanOrEqual(8);
      expect([places[0] >= 0, places[0] < 0.5, places.at(-1) > 0.5, places.at(-1) <= 1]).not.toContain(false);
    }),
    { ...SEEDED, numRuns: 2000 },
  );
});

test('each of those labels is drawn', async () => {
  const { document } = parseHTML(await drawChart(chartOf([410, 600, 980])));
  const labels = [...document.querySelectorAll('[aria-label="x-axis tick label"] text')];
  expect(labels.map(({ textContent }) => textContent)).toEqual(['500', '600', '700', '800', '900']);
});

test("a long name is broken into lines in a chart's own file", async () => {
  const name = `${'long name '.repeat(9)}${'x'.repeat(90)}`;
  const texts = [...(await chartFile(chartOf([1, 2], name))).matchAll(/<text x="(10|25)"[^>]*>([^<]*)/g)];
  expect(texts.map(([, , line]) => line).join('')).toBe(name + name);
  expect(Math.max(...texts.map(([, , line]) => line.length))).toBeLessThan(80);
});

test("the commands in the report of optimize print the table's figure, and show its point", async () => {
  const out = folder();
  const { curve } = await optimize(smallScene(), {
    ...{ codec: 'mvc', qpRange: [34, 38], qdRange: [34, 42], frames: 2, out },
    ...{ quality: 'synth', metric: 'iv-psnr', virtual: 1 },
  });
  const point = curve[(curve.length - 1) >> 1];
  const { document } = parseHTML(readFileSync(join(out, 'report.html'), 'utf8'));
  const [commands, repeat] = [...document.querySelectorAll('pre')].map(({ textContent }) => textContent);
  expect(repeat).toMatch(/^npx mvd optimize /);
  const { status, stdout: printed, stderr } = runScript(`${commands} --out copy`, out);
  expect(status, stderr).toBe(0);
  expect(printed).toContain(`${point.psnr.toFixed(2)} dB`);
  expect(readFileSync(join(out, 'point.mvd')).length).toBe(point.bytes);
  expect(readFileSync(join(out, 'copy/index.html'), 'utf8')).toContain('"name":"point.mvd"');
});

testWith('chromium')("long names leave a report's figures on a phone's screen", async () => {
  const [out, long] = [folder(), 'a_name_without_any_space_'.repeat(4)];
  const scheme = [`${long}:depth-scale=2`];
  await compare(smallScene({ name: long, frames: 1 }), { codec: 'mvc', preset: 'fast', scheme, virtual: 1, out });
  const page = await newPage({ viewport: { width: 360, height: 700 } });
  await page.goto(pathToFileURL(join(out, 'report.html')).href);
  expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBe(360);
  const { x, width } = await page.locator('td.number').first().boundingBox();
  expect(x + width).toBeLessThan(360);
});
