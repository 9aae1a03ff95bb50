import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { chromium } from 'playwright-core';
import { describe, expect, test, vi } from 'vitest';
import { findProgram } from '../../dist/codec/external/description.js';
import { bdrate, bench, compare, encode, fit, fitLine, optimize, STUDY_NAMES, study } from '../../dist/index.js';
import { folder, LONG, mvdJson, ROOT, smallScene, testWith } from '../helpers.js';

const HOSTILE = '=1+1,"<img src=x onerror=alert(1)></title><script>document.title=1</script>';
const [row, arc] = [smallScene({ name: HOSTILE }), smallScene({ scene: 'demo-arc' })];
const NARROW = { qpRange: [30, 38], qdRange: [30, 42] };
const average = (values) => values.reduce((a, b) => a + b) / values.length;

describe('compare', () => {
  test('gives the BD figures of the points that encode gives, and their mean', async () => {
    const out = folder();
    const scheme = 'soft:dependent-scale=2,down-taps=1,2,1,inter-view=picture';
    const result = await mvdJson('compare', row, arc, '--scheme', 'picture', '--scheme', scheme, '--out', out);
    const curve = async (options) => {
      const points = [];
      for (const q of [26, 31, 36, 41]) points.push(await encode(arc, { ...options, qp: q, qd: q }));
      return points.map(({ kbps, psnrSynth }) => ({ kbps, psnr: psnrSynth }));
    };
    expect(result.sequences[1].deltas[1].rendered).toEqual(
      bdrate(await curve({}), await curve({ dependentScale: 2, downTaps: [1, 2, 1], interView: 'picture' })),
    );
    expect(result.average[0].coded.bdRate).toBeCloseTo(
      average(result.sequences.map(({ deltas }) => deltas[0].coded.bdRate)),
      12,
    );
    expect(result.average[0].coded.bdRate).toBeLessThan(0);
    // The name stays text, and a negative number stays a number.
    expect(readFileSync(join(out, 'compare.csv'), 'utf8')).toContain(`picture,"'${HOSTILE.replace('"', '""')}",-`);
  });

  test('takes each scheme at its own optimum', LONG, async () => {
    const { sequences } = await compare(arc, { scheme: [{ name: 'half', depthScale: 2 }], optimized: true, ...NARROW });
    expect(sequences[0].curves[1].points).toEqual((await optimize(arc, { depthScale: 2, ...NARROW })).curve);
  });
});

describe('fit', () => {
  test('trains on results, verifies on another sequence, and writes a file for --qd-model', LONG, async () => {
    const [out, output] = [folder(), join(folder(), 'line.json')];
    const { curve } = await optimize(row, { out, qpRange: [16, 44], qdRange: [10, 51] });
    const { alpha, beta, verification } = await fit(out, { verify: [arc], output });
    const free = fitLine(curve.filter(({ qp, qd }) => qp > 16 && qp < 44 && qd > 10 && qd < 51));
    expect([alpha, beta]).toEqual([expect.closeTo(free.alpha, 9), expect.closeTo(free.beta, 9)]);
    expect(verification).toMatchObject([
      {
        name: 'demo-arc',
        againstEqual: { bdRate: expect.any(Number) },
        againstOptimum: { bdRate: expect.any(Number) },
      },
    ]);
    expect((await encode(arc, { qp: 25, qdModel: output })).qd).toBe(Math.round(25 * alpha + beta));
  });

  test('reads a result that an earlier release stored', async () => {
    expect(await fit(join(ROOT, 'test', 'stored', 'result.json'))).toMatchObject({
      alpha: expect.any(Number),
      training: [{ name: 'demo' }],
    });
  });
});

const balloons = smallScene({ name: 'Balloons' });
const optimum = (options) => optimize(balloons, { ...NARROW, interView: 'picture', ...options });
const ofBalloons = (cells) => cells.includes('Balloons');

/** For each study: which row to look at, and some of its figures as the other commands give them. */
const BY_OTHER_COMMANDS = {
  async 'optimized-pairs'() {
    const { bdRate, model, encodes } = await optimum({ depthScale: 2 });
    const figures = { 'BD-rate, all': bdRate, α: model.alpha, β: model.beta, encodes };
    return [(cells) => ofBalloons(cells) && cells[0] === 'half', figures];
  },
  async 'depth-resolution'() {
    const [full, half] = [await optimum({ quality: 'synth' }), await optimum({ quality: 'synth', depthScale: 2 })];
    return [ofBalloons, { pchip: bdrate(full.curve, half.curve).bdRate }];
  },
  async 'linear-model'() {
    const { verification } = await fit(balloons, { ...NARROW, quality: 'captured', verify: [arc] });
    const [{ againstEqual, againstOptimum }] = verification;
    const figures = { 'against QP = QD': againstEqual.bdRate, 'against the optimum': againstOptimum.bdRate };
    return [(cells) => cells[1] === 'own', figures];
  },
  async 'rate-control'() {
    const conditions = { interView: 'picture', structure: 'chain', gop: 4, virtual: 1 };
    const { kbps } = await encode(balloons, { ...conditions, bitrate: 600, rateControl: 'cq' });
    return [(cells) => ofBalloons(cells) && cells[0] === 'cq', { 'mean error': 100 * Math.abs(kbps / 600 - 1) }];
  },
  async 'mixed-resolution'() {
    const {
      average: [deltas],
    } = await compare(balloons, { depthScale: 2, anchor: 'picture', scheme: ['scheme2'] });
    const figures = { coded: deltas.coded.bdRate, rendered: deltas.rendered.bdRate };
    return [(cells) => ofBalloons(cells) && cells[0] === 'scheme2', figures];
  },
};

test.for(STUDY_NAMES)("the study %s sets the other commands' figures beside the published ones", LONG, async (name) => {
  const options = { ...NARROW, strategy: 'fast', codecs: ['avc'], bitrates: [600], out: folder() };
  const { tables } = await study(name, [balloons, arc], options);
  const figures = (wanted) =>
    tables[0].rows.flatMap((cells) =>
      cells.filter((cell, i) => typeof cell === 'number' && /paper/.test(tables[0].columns[i].title) === wanted),
    );
  expect(figures(false).every(Number.isFinite)).toBe(true);
  const [isWanted, expected] = await BY_OTHER_COMMANDS[name]();
  const cells = tables[0].rows.find(isWanted);
  for (const [column, figure] of Object.entries(expected))
    expect(cells[tables[0].columns.findIndex(({ title }) => title === column)], column).toBeCloseTo(figure, 9);
  const published = {
    'optimized-pairs': -12.43,
    'depth-resolution': -4.59,
    'rate-control': 0.43,
    'mixed-resolution': -15.86,
  }[name];
  expect(published ? figures(true) : tables[1].rows.at(-1)).toContain(published ?? -11.13);
  expect(readFileSync(join(options.out, 'report.html'), 'utf8')).toContain('<svg');
});

test('bench times every kernel three ways, and both cores on identical streams', LONG, async () => {
  // Each kernel is repeated until the clock has moved far enough, so a fast clock shortens the test.
  const now = performance.now.bind(performance);
  vi.spyOn(performance, 'now').mockImplementation(() => 50 * now());
  const { kernels, encoders, renderer, job } = await bench({
    sequence: arc,
    repeats: 1,
    parts: ['kernels', 'encoders', 'renderer', 'job'],
    ...NARROW,
  });
  const timed = { seconds: expect.any(Number), spread: 0 };
  const names = Object.keys(await import('../../dist/kernels/plain/index.js'));
  const rows = { resample: ['downsample', 'upsample'], enlargeDepth: 'doubleDepth' };
  expect(kernels.map(({ kernel }) => kernel).sort()).toEqual(names.flatMap((name) => rows[name] ?? name).sort());
  for (const kernel of kernels) expect(kernel).toMatchObject({ simd: timed, scalar: timed, typescript: timed });
  expect(encoders).toMatchObject(
    ['avc', 'hevc'].map((codec) => ({ codec, identical: true, stock: timed, simd: timed })),
  );
  expect(renderer.map((result) => result.renderer)).toEqual(['measuring', 'general']);
  expect(job).toMatchObject([{ job: 'fast', bdRate: (await optimize(arc, NARROW)).bdRate }]);
});

testWith('chromium')(
  'the reports draw in a browser, with no error and no request, and names stay text',
  LONG,
  async () => {
    const [optimized, compared] = [folder(), folder()];
    await optimize(row, { ...NARROW, out: optimized });
    await compare(row, { scheme: [{ name: HOSTILE, depthScale: 2 }], out: compared });
    const browser = await chromium.launch({
      executablePath: findProgram('chromium'),
      args: ['--disable-gpu', '--disable-quic'],
    });
    try {
      for (const [out, charts] of [
        [optimized, 4],
        [compared, 2],
      ]) {
        const page = await browser.newPage();
        const url = pathToFileURL(join(out, 'report.html')).href;
        const trouble = [];
        page.on('console', (message) => trouble.push(message.text())).on('pageerror', (error) => trouble.push(error));
        page.on(
          'request',
          (request) => request.url() === url || request.url().startsWith('data:') || trouble.push(request.url()),
        );
        await page.goto(url);
        const drawn = await page.$$eval('figure > svg', (all) =>
          all.map(
            (svg) =>
              [...svg.querySelectorAll('circle, rect')].filter((mark) => mark.getBoundingClientRect().width > 0).length,
          ),
        );
        expect(drawn.map((marks) => marks > 3)).toEqual(Array(charts).fill(true));
        expect(await page.$$eval('img', (all) => all.length > 1 && all.every((image) => image.naturalWidth > 0))).toBe(
          true,
        );
        expect(await page.innerText('body')).toContain(HOSTILE);
        expect(await page.locator('script').count()).toBe(0);
        expect(trouble).toEqual([]);
      }
    } finally {
      await browser.close();
    }
  },
);
