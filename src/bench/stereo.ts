/** Two views without depth: our presets beside x265's multiview mode, by rate and by CPU time. */
import { readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { bjontegaard, type RatePoint } from '../analysis/bjontegaard.js';
import { MV_HEVC } from '../codec/codec.js';
import { InputError, RunError } from '../errors.js';
import { Lab } from '../experiment/lab.js';
import { runOptions, settle } from '../experiment/options.js';
import { Outputs } from '../files/output.js';
import { readMvdFile } from '../multiview/mvd-file.js';
import { kbpsOf, mean } from '../numbers.js';
import { extractShape, extractStream } from '../output/extract.js';
import { writeFolder } from '../output/folder.js';
import type { Chart } from '../report/chart.js';
import { type Clip, chromaPsnr, lumaPsnr, readYuv, writeYuv } from './clip.js';
import { MAIN } from './commands.js';
import { runProgram } from './peers.js';
import { type BenchContext, cpuSecondsOfChildren, totalCpuSeconds } from './timing.js';

export interface StereoPoint extends RatePoint {
  /** Of the poorer view. */
  psnrWorse: number;
  psnrChroma: number;
  /** Of the whole command, on one thread. */
  cpuSeconds: number;
}

export interface StereoResult {
  encoder: 'x265' | typeof MV_HEVC;
  preset: string;
  points: StereoPoint[];
  /** In percent, against the first of the results. */
  bdRate: number | null;
  bdRateWorse: number | null;
  bdRateChroma: number | null;
}

/** Our QP, and x265's CRF. */
const QUALITIES = [35, 30, 25, 20];
const X265_PRESETS = ['medium', 'slow', 'veryslow'];
const KEY_DISTANCE = 24;
const EYES = ['left', 'right'];

/** Names within the scratch folder. */
interface Coded {
  stream: string;
  decoded: string[];
  cpuSeconds: number;
}

async function codeWithX265(
  x265: string,
  clip: Clip,
  preset: string,
  crf: number,
  context: BenchContext,
): Promise<Coded> {
  const { scratch, signal } = context;
  const inputs = EYES.map((eye) => `--input "${eye}.yuv"\n`).join('');
  writeFileSync(join(scratch, 'views.cfg'), `--num-views 2\n--format 0\n${inputs}`);
  const args = [
    ...['--multiview-config', 'views.cfg', '--input-res', `${clip.width}x${clip.height}`, '--fps', clip.fps],
    ...['--preset', preset, '--tune', 'psnr', '--crf', crf, '--keyint', KEY_DISTANCE, '--no-info'],
    ...['--pools', 'none', '--frame-threads', 1, '--recon', 'x265-view.yuv', '-o', 'x265.hevc'],
  ];
  const cpuSeconds = await cpuSecondsOfChildren(() => runProgram(x265, args.map(String), scratch, signal));
  const decoded = readdirSync(scratch).filter((name) => name.startsWith('x265-view'));
  if (decoded.length !== EYES.length) throw new RunError('x265 wrote no two views; build it with ENABLE_MULTIVIEW');
  return { stream: 'x265.hevc', decoded: decoded.sort(), cpuSeconds };
}

async function codeWithOurs(preset: string, qp: number, { scratch, signal }: BenchContext): Promise<Coded> {
  const coding = ['--codec', MV_HEVC, '--preset', preset, '--qp', qp, '--intra-period', KEY_DISTANCE];
  const args = [MAIN, 'encode', 'pair.json', ...coding, '--threads', 1, '--no-cache', '-o', 'ours.mvd'];
  const cpuSeconds = await cpuSecondsOfChildren(() => runProgram(process.execPath, args.map(String), scratch, signal));
  const file = await readMvdFile(join(scratch, 'ours.mvd'));
  const layers = settle(extractShape, { layers: true, output: join(scratch, 'ours.hevc') });
  await new Outputs([]).commit((outputs) => extractStream(file, layers, outputs));
  await Lab.run(settle(runOptions, { cache: false, signal }), async (lab) =>
    writeFolder(lab, await lab.sequence(file.file.path, { start: 0 }), join(scratch, 'ours')),
  );
  return { stream: 'ours.hevc', decoded: EYES.map((eye) => join('ours', `texture_${eye}.yuv`)), cpuSeconds };
}

export async function benchStereo(
  clip: Clip,
  presets: string[],
  x265: string | undefined,
  context: BenchContext,
): Promise<StereoResult[]> {
  const { scratch } = context;
  const { name, width, height, fps, views } = clip;
  if (views.length < EYES.length) throw new InputError(`bench stereo needs two views, and ${name} has one`);
  const listed = EYES.map((id, i) => ({ id, texture: writeYuv(scratch, `${id}.yuv`, views[i].texture) }));
  writeFileSync(join(scratch, 'pair.json'), JSON.stringify({ width, height, fps, views: listed }));

  function pointOf({ stream, decoded, cpuSeconds }: Coded): StereoPoint {
    const pictures = decoded.map((file) => readYuv(readFileSync(join(scratch, file)), clip));
    const [luma, chroma] = [lumaPsnr, chromaPsnr].map((of) => pictures.map((own, i) => of(own, views[i].texture)));
    const kbps = kbpsOf(statSync(join(scratch, stream)).size, clip);
    return { kbps, psnr: mean(luma), psnrWorse: Math.min(...luma), psnrChroma: mean(chroma), cpuSeconds };
  }

  const curves = [
    ...(x265 ? X265_PRESETS : []).map((preset) => ({ encoder: 'x265' as const, preset })),
    ...presets.map((preset) => ({ encoder: MV_HEVC as typeof MV_HEVC, preset })),
  ].map((curve) => ({ ...curve, points: [] as StereoPoint[] }));
  for (const [done, quality] of QUALITIES.entries()) {
    context.progress('stereo', done, QUALITIES.length);
    for (const { encoder, preset, points } of curves) {
      const coding =
        x265 && encoder === 'x265'
          ? codeWithX265(x265, clip, preset, quality, context)
          : codeWithOurs(preset, quality, context);
      points.push(pointOf(await coding));
    }
  }
  return curves.map((curve) => {
    const [bdRate, bdRateWorse, bdRateChroma] = (['psnr', 'psnrWorse', 'psnrChroma'] as const).map((key) => {
      const by = (points: StereoPoint[]) => points.map((point) => ({ kbps: point.kbps, psnr: point[key] }));
      return bjontegaard(by(curves[0].points), by(curve.points), 'cubic').bdRate;
    });
    return { ...curve, bdRate, bdRateWorse, bdRateChroma };
  });
}

export function rateTimeChart(results: StereoResult[], clip: string): Chart {
  const [anchor] = results;
  return {
    title: `Rate against time on ${clip}`,
    x: 'CPU seconds for four points',
    y: `BD-rate against ${anchor.encoder} ${anchor.preset} (%)`,
    logX: true,
    series: [...new Set(results.map(({ encoder }) => encoder))].map((name) => ({
      name,
      style: 'curve',
      labelled: true,
      points: results
        .filter(({ encoder }) => encoder === name)
        .map(({ preset, points, bdRate }) => ({ x: totalCpuSeconds(points), y: bdRate ?? Number.NaN, note: preset })),
    })),
  };
}
