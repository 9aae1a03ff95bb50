/** Other people's codecs: `score`, and its points in `compare` and `bdrate`. */
import { cpSync, readdirSync, readFileSync, rmSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, describe, expect, test } from 'vitest';
import { compare, decode, encode, extract, psnr, score } from '../../dist/index.js';
import { notesIn, toLatex, toMarkdown } from '../../dist/report/paper-tables.js';
import { stereoClip } from '../footage.js';
import { folder, mvdJson, readJson, smallScene, write } from '../helpers.js';

const source = smallScene({ frames: 5 });
const CODEC = { codec: 'mv-hevc', preset: 'veryfast' };
const LUMA = 96 * 64;
const FIGURES = ['kbps', 'bytes', 'psnr', 'psnrCoded', 'psnrSynth', 'psnrCaptured'];

async function coded(options = {}, from = source) {
  const [file, out] = [join(folder(), 'a.mvd'), folder()];
  const point = await encode(from, { ...CODEC, qp: 30, ...options, output: file });
  await decode(file, { out });
  return { file, out, point };
}

function expectSamePoint(scored, point) {
  for (const key of FIGURES)
    expect(scored[key], key).toEqual(point[key] == null ? point[key] : expect.closeTo(point[key], 9));
  const figures = ({ views }) =>
    views.flatMap(({ texture, depth }) => [texture.psnr, texture.psnrU, texture.psnrV, depth?.psnr ?? 0]);
  expect(figures(scored)).toEqual(figures(point).map((value) => expect.closeTo(value, 9)));
}

/** As HTM's decoder for 3D-HEVC leaves them: by layer, in coding order, and depth without chroma. */
function asLayers(out, ids = [3, 1, 5]) {
  const place = folder();
  for (const [i, id] of ids.entries()) {
    cpSync(join(out, `texture_${id}.yuv`), join(place, `out_${2 * i}.yuv`));
    const depth = readFileSync(join(out, `depth_${id}.yuv`));
    const frames = Array.from({ length: depth.length / (1.5 * LUMA) }, (_, k) =>
      depth.subarray(1.5 * LUMA * k).subarray(0, LUMA),
    );
    write(place, `out_${2 * i + 1}.yuv`, Buffer.concat(frames));
  }
  return place;
}

describe("score gives encode's point", () => {
  test.for([{}, { metric: 'iv-psnr', virtual: 1 }, { quality: 'captured', views: [1, 5] }, { start: 1, frames: 3 }])(
    'from a file, a folder, its bare files and numbered layers: %j',
    async (options) => {
      const { file, out, point } = await coded(options);
      const bare = folder();
      for (const name of readdirSync(out).filter((own) => own.endsWith('.yuv')))
        cpSync(join(out, name), join(bare, name));
      expectSamePoint(await score(source, file, options), point);
      for (const decoded of [out, bare, asLayers(out, options.views)])
        expectSamePoint(await score(source, decoded, { ...options, streams: [file] }), point);
    },
  );

  test('of the views and frames that were decoded, unasked', async () => {
    const { file, point } = await coded({ views: [1, 5], start: 2 });
    const scored = await score(source, file);
    expectSamePoint(scored, point);
    expect(scored.settings).toMatchObject({ start: 2, views: ['1', '5'] });
  });

  test('of spatial video', async () => {
    const { manifest, place } = stereoClip(3);
    const output = join(place, 'a.mov');
    const point = await encode(manifest, { preset: 'veryfast', qp: 30, output });
    expectSamePoint(await score(manifest, output), point);
  });
});

test("an encode's chroma figures are those of psnr", async () => {
  const { file, point } = await coded({ dependentScale: 1.5 });
  const { views } = await psnr(file, source);
  expect(point.views.map(({ texture }) => [texture.psnrU, texture.psnrV])).toEqual(
    views.map(({ psnrU, psnrV }) => [expect.closeTo(psnrU, 9), expect.closeTo(psnrV, 9)]),
  );
});

test('texture alone is judged as views without depth, and several streams add up', async () => {
  const { file, out, point } = await coded();
  const streams = await Promise.all(
    ['texture', 'depth'].map(
      async (component) =>
        (await extract(file, { layers: true, component, output: join(out, `${component}.hevc`) })).output,
    ),
  );
  const scored = await mvdJson('score', source, streams[0], '--streams', ...streams);
  expect(scored).toMatchObject({ psnrSynth: null, psnr: expect.closeTo(point.psnrCoded, 9) });
  expect(scored.bytes).toBe(statSync(streams[0]).size + statSync(streams[1]).size);
  expect(scored.kbps).toBeCloseTo((scored.bytes * 8 * 30) / 5 / 1000, 9);
});

test("a bare stream's view numbers are not mistaken for the source's names", async () => {
  const { file, out, point } = await coded();
  const { output } = await extract(file, { layers: true, output: join(out, 'a.hevc') });
  expect((await psnr(output, source)).psnrY).toBeCloseTo(point.psnrCoded, 9);
});

test('score refuses what would give a wrong point', async () => {
  const { file, out } = await coded();
  const refuses = (decoded, options, message) => expect(score(source, decoded, options)).rejects.toThrow(message);
  await refuses(out, {}, /--streams, or their rate with --kbps/);
  await refuses(out, { streams: [file], kbps: 100 }, /not both/);
  await refuses(out, { streams: [file, file] }, /named twice/);
  await refuses(out, { streams: [join(out, 'none.bin')] }, /none\.bin/);
  await refuses(out, { streams: [file], frames: 3 }, /5 frames and only 3 are judged/);
  await refuses(out, { kbps: 100, output: join(out, 'a.csv') }, /name a \.json file/);
  await refuses(folder(), { kbps: 100 }, /no files named like/);
  expect(await score(source, out, { kbps: 100, frames: 3 })).toMatchObject({ kbps: 100, bytes: null });
  const layers = asLayers(out);
  rmSync(join(layers, 'out_3.yuv'));
  await refuses(layers, { kbps: 100 }, /lacks the depth of view 1/);
  write(layers, 'out_3.yuv', Buffer.alloc(5 * LUMA, 255));
  await refuses(layers, { kbps: 100 }, /out_3\.yuv: its first picture is none of the coded views/);
});

describe('compare', () => {
  const PAIRS = [
    [25, 34],
    [30, 39],
    [35, 42],
    [40, 45],
  ];
  const metric = 'psnr,iv-psnr';
  const [points, out] = [folder(), folder()];
  let result;

  beforeAll(async () => {
    for (const [qp, qd] of PAIRS) {
      const { file } = await coded({ qp, qd, interView: 'none' });
      await score(source, file, { metric, qp, qd, seconds: 2, output: join(points, `${qp}.json`) });
    }
    result = await mvdJson(
      ...['compare', source, '--codec', 'mv-hevc', '--preset', 'veryfast', '--metric', metric, '--out', out],
      ...['--qps', PAIRS.map((pair) => pair.join('/')).join(), '--anchor', `50%_a&b:points=${points}`],
      ...['--scheme', 'simulcast', '--scheme', 'picture:qd-model=1,3', '--scheme', 'own:qps=28,38/30'],
    );
  });

  test('takes scored points as the anchor: the same scheme, coded here, differs by nothing', () => {
    for (const { sequences } of [result, ...result.otherMetrics]) {
      const [same, better] = sequences[0].deltas;
      for (const own of [same.coded, same.rendered, same.overall, same.views[5], same.chroma.u])
        expect(own.bdRate).toBeCloseTo(0, 6);
      expect(better.overall.bdRate).toBeLessThan(-10);
    }
    expect(result.otherMetrics[0].sequences[0].curves[0].points[0].psnr).toBeGreaterThan(
      result.sequences[0].curves[0].points[0].psnr + 2,
    );
    expect(result.seconds[0][0]).toEqual([2, 2, 2, 2]);
    for (const seconds of result.seconds[0][1]) expect(seconds).toBeGreaterThan(0);
  });

  test('takes pairs, and a QD model or quantizers for each scheme', () => {
    const pairs = result.sequences[0].curves.map((curve) =>
      curve.points
        .map(({ qp, qd }) => `${qp}/${qd}`)
        .sort()
        .join(),
    );
    expect(pairs.slice(1)).toEqual(['25/34,30/39,35/42,40/45', '25/28,30/33,35/38,40/43', '28/28,38/30']);
  });

  test('writes every point, from which bdrate gets the same figures', async () => {
    const table = join(out, 'points.csv');
    expect(readFileSync(table, 'utf8').trim().split('\n')).toHaveLength(1 + 14);
    const by = (...flags) => mvdJson('bdrate', table, '--anchor', '50%_a&b', '--test', 'picture', ...flags);
    const [deltas, other] = [result, result.otherMetrics[0]].map(({ sequences }) => sequences[0].deltas[1]);
    expect((await by()).bdRate).toBe(deltas.overall.bdRate);
    expect((await by('--column', 'psnr_3')).bdRate).toBe(deltas.views[3].bdRate);
    expect(await by('--column', 'iv-psnr psnrSynth', '--group-by', 'sequence')).toMatchObject({
      bdRate: other.rendered.bdRate,
      groups: [{ group: 'demo', bdRate: other.rendered.bdRate }],
    });
    expect(readFileSync(join(out, 'tables.tex'), 'utf8')).toContain('Against 50\\%\\_a\\&b, in IV-PSNR');
    expect(readFileSync(join(out, 'tables.md'), 'utf8')).toMatch(/\| view 5 \| U \| V \| CPU s \| CPU % \|/);
  });

  test('refuses points that were judged otherwise', async () => {
    const refuses = (options, message) =>
      expect(compare(source, { ...CODEC, scheme: [points], ...options })).rejects.toThrow(message);
    await refuses({ frames: 3 }, /scored with --frames 5, and this comparison has --frames 3/);
    await refuses({ virtual: 1 }, /--virtual 3/);
    await refuses({ views: [1, 5] }, /--views 1,3,5/);
    await refuses({ scheme: [`a:points=${points},gop=4`] }, /--gop has no effect/);
    await refuses({ scheme: [folder()] }, /holds no point/);
    const { otherMetrics, ...plain } = readJson(join(points, '25.json'));
    await refuses(
      { scheme: [{ name: 'a', points: write(folder(), 'a.json', plain) }], metric },
      /no points of demo in iv-psnr/,
    );
    await expect(compare(smallScene({ name: 'other' }), { scheme: [points] })).rejects.toThrow(/no points of other/);
  });
});

test('bdrate groups two files by a column, and averages', async () => {
  const curves = (factor) => ({
    a: [100, 200, 400].map((kbps) => kbps * factor),
    b: [50, 90, 170].map((kbps) => kbps * factor ** 2),
  });
  const fileOf = (factor) =>
    write(
      folder(),
      'a.csv',
      `Clip;Rate;Y\n${Object.entries(curves(factor))
        .flatMap(([clip, rates]) => rates.map((kbps, i) => `${clip};${kbps};${30 + 3 * i}`))
        .join('\n')}`,
    );
  const { groups, bdRate } = await mvdJson('bdrate', fileOf(1), fileOf(2), '--group-by', 'clip', '--column', 'y');
  expect([...groups.map((own) => own.bdRate), bdRate]).toEqual(
    [100, 300, 200].map((value) => expect.closeTo(value, 6)),
  );
});

test("users' names stay text in LaTeX and Markdown", () => {
  const table = {
    columns: [{ title: 'a' }, { title: 'b', digits: 1 }],
    rows: [
      ['[x]\\input{y}|<b>$\n', -1.25],
      ['*', null],
    ],
  };
  expect(toLatex(table)).toContain(
    '{[}x]\\textbackslash{}input\\{y\\}\\textbar{}\\textless{}b\\textgreater{}\\$  & $-1.3$ \\\\\n    {*} & -- \\\\',
  );
  expect(toMarkdown(table)).toContain('| \\[x\\]\\\\input{y}\\|\\<b\\>\\$  | -1.3 |');
  expect(notesIn('latex', ['a\n\\b'])).toBe('% a \\b');
});
