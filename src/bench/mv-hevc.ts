/**
 * Our MV-HEVC beside the reference encoder's, by the field's measure: the mean luma PSNR of three coded views and six
 * views rendered by HTM, against the size of all that is stored.
 */

import { readFileSync, statSync, utimesSync } from 'node:fs';
import { join, relative } from 'node:path';
import { bjontegaard, type RatePoint } from '../analysis/bjontegaard.js';
import { MV_HEVC } from '../codec/codec.js';
import { InputError, RunError } from '../errors.js';
import type { Encoded } from '../experiment/encode.js';
import { Lab } from '../experiment/lab.js';
import { runOptions, settle } from '../experiment/options.js';
import { interpolateCamera, isRectified } from '../geometry/camera.js';
import { COMPONENTS, type Component, type Picture } from '../media/picture.js';
import { count, kbpsOf, mean } from '../numbers.js';
import { writeFolder } from '../output/folder.js';
import { sharedRenderer } from '../synthesis/renderer.js';
import { type Clip, chromaPsnr, depthViewsOf, lumaPsnr, readYuv, writeManifest, writeViews } from './clip.js';
import { inNewProcess } from './job.js';
import { renderWithHtm, runProgram } from './peers.js';
import { type BenchContext, cpuSecondsOf, totalCpuSeconds } from './timing.js';

export interface CodecPoint extends RatePoint {
  qp: number;
  qd: number;
  psnrChroma: number;
  /** Of the whole command, on one thread. */
  cpuSeconds: number;
  decodeSecondsPerFrame?: number;
}

export interface CodecResult {
  /** `htm`, or one of our presets. */
  encoder: string;
  points: CodecPoint[];
  /** Against HTM, if it was run: percent of rate in luma and in chroma, and how many times less CPU time. */
  bdRate: number | null;
  bdRateChroma: number | null;
  speedUp: number | null;
}

export interface HtmPrograms {
  renderer?: string;
  encoder?: string;
  decoder?: string;
  /** The encoder's `baseCfg_3view.cfg` for MV-HEVC. */
  config?: string;
}

/** The common test conditions' QP and QD. Our QD follows from its shipped line. */
const CONDITIONS = [
  [40, 45],
  [35, 42],
  [30, 39],
  [25, 34],
];
/** HTM's layers are the centre view, then the left and the right one. */
const LAYER_VIEWS = [1, 0, 2];
const BETWEEN = [0.25, 0.5, 0.75];

type ViewFiles = Record<Component, string>[];

/** Gives a function that scores decoded views, by their files in the scratch folder. */
async function scorer(clip: Clip, inputs: ViewFiles, renderer: string | undefined, context: BenchContext) {
  const cameras = depthViewsOf(clip).map(({ camera }) => camera);
  const picturesOf = (video: Uint8Array) => readYuv(video, clip);
  const read = (name: string) => picturesOf(readFileSync(join(context.scratch, name)));
  async function render(files: ViewFiles, gap: number): Promise<Picture[][]> {
    const references = [gap, gap + 1].map((view) => ({ ...files[view], camera: cameras[view] }));
    const targets = BETWEEN.map((share) => interpolateCamera(cameras[gap], cameras[gap + 1], share));
    if (renderer)
      return (await renderWithHtm(renderer, { ...clip, references, targets, enhanced: true }, context)).map(picturesOf);
    const views = references.map(({ texture, depth, camera }) => ({
      texture: read(texture),
      depth: read(depth),
      camera,
    }));
    const at = (frame: number) =>
      views.map(({ texture, depth, camera }) => ({ texture: [texture[frame][0]], depth: depth[frame][0], camera }));
    return targets.map((target) =>
      count(clip.frames).map((frame) => sharedRenderer(clip).setReferences(at(frame)).render(target)),
    );
  }
  const viewsOf = async (files: ViewFiles) => [
    ...files.map(({ texture }) => read(texture)),
    ...(await render(files, 0)),
    ...(await render(files, 1)),
  ];
  const truths = await viewsOf(inputs);
  return async (files: ViewFiles) => {
    const views = await viewsOf(files);
    return {
      psnr: mean(views.map((pictures, view) => lumaPsnr(pictures, truths[view]))),
      psnrChroma: mean(files.map((_, view) => chromaPsnr(views[view], truths[view]))),
    };
  };
}

/** HTM's programs end by printing the CPU time that they took. */
function totalTime(output: string): number {
  const seconds = /Total Time:\s*([\d.]+)/.exec(output)?.[1];
  if (!seconds) throw new RunError('HTM printed no "Total Time"; is it the right program?');
  return Number(seconds);
}

/** Texture and depth as two streams of three layers. */
async function codeWithHtm(
  clip: Clip,
  inputs: ViewFiles,
  quantizers: number[],
  htm: HtmPrograms,
  { scratch, signal }: BenchContext,
) {
  const files = inputs.map((_, view) => ({ texture: `htm-texture${view}.yuv`, depth: `htm-depth${view}.yuv` }));
  const spent = { bytes: 0, cpuSeconds: 0, decodeSeconds: 0 };
  for (const [i, component] of COMPONENTS.entries()) {
    const settings = {
      ...{ SourceWidth: clip.width, SourceHeight: clip.height, FrameRate: Math.round(clip.fps) },
      ...{ FramesToBeEncoded: clip.frames, QP: quantizers[i], BitstreamFile: 'htm.bit' },
    };
    const args = [
      ...['-c', htm.config as string, ...Object.entries(settings).map(([key, value]) => `--${key}=${value}`)],
      ...LAYER_VIEWS.flatMap((view, layer) => [
        `--InputFile_${layer}=${inputs[view][component]}`,
        `--ReconFile_${layer}=${files[view][component]}`,
      ]),
    ];
    spent.cpuSeconds += totalTime(await runProgram(htm.encoder as string, args, scratch, signal));
    spent.bytes += statSync(join(scratch, 'htm.bit')).size;
    if (htm.decoder)
      spent.decodeSeconds += totalTime(
        await runProgram(htm.decoder, ['-b', 'htm.bit', '-o', 'htm.yuv'], scratch, signal),
      );
  }
  return { files, ...spent, decodeSecondsPerFrame: htm.decoder ? spent.decodeSeconds / clip.frames : undefined };
}

/** `mvd encode` in a new process. Its file is then decoded here, a second time, so that starting up is left out. */
async function codeWithOurs(
  clip: Clip,
  manifest: string,
  qp: number,
  preset: string,
  { scratch, signal }: BenchContext,
) {
  const output = join(scratch, 'ours.mvd');
  const options = { codec: MV_HEVC, preset, qp, threads: 1, output };
  const { result, cpuSeconds } = await inNewProcess<Encoded>('encode', manifest, options, signal);
  let seconds = 0;
  const { files } = await Lab.run(settle(runOptions, { threads: 1, cache: false, signal }), async (lab) => {
    const decodeInto = async (name: string) =>
      writeFolder(lab, await lab.sequence(output, { start: 0 }), join(scratch, name));
    await decodeInto('ours');
    // A file with a new stamp is decoded anew.
    utimesSync(output, 0, 0);
    const before = process.cpuUsage();
    const decoded = await decodeInto('ours');
    seconds = cpuSecondsOf(process.cpuUsage(before));
    return decoded;
  });
  const [texture, depth] = [0, 1].map((i) =>
    files.filter((_, k) => k % 2 === i).map((path) => relative(scratch, path)),
  );
  return {
    ...{ qd: result.qd as number, bytes: result.bytes, cpuSeconds, decodeSecondsPerFrame: seconds / clip.frames },
    files: texture.map((name, view) => ({ texture: name, depth: depth[view] })),
  };
}

export async function benchMvHevc(
  clip: Clip,
  presets: string[],
  htm: HtmPrograms,
  context: BenchContext,
): Promise<CodecResult[]> {
  const views = depthViewsOf(clip);
  if (views.length !== LAYER_VIEWS.length)
    throw new InputError(
      `bench mv-hevc needs three views with depth, and ${clip.name} has ${views.length}; choose them with --views`,
    );
  if (htm.renderer && !views.every(({ camera }) => isRectified(views[0].camera, camera) || camera === views[0].camera))
    throw new InputError(`${clip.name}: the HTM renderer needs rectified cameras`);
  const inputs = writeViews(context.scratch, views);
  const manifest = writeManifest(context.scratch, clip, views, inputs);
  const score = await scorer(clip, inputs, htm.renderer, context);
  const curves = [...(htm.encoder ? ['htm'] : []), ...presets].map((encoder) => ({
    encoder,
    points: [] as CodecPoint[],
  }));
  for (const [done, [qp, qd]] of CONDITIONS.entries()) {
    context.progress('MV-HEVC', done, CONDITIONS.length);
    for (const { encoder, points } of curves) {
      const { files, bytes, ...spent } = await (encoder === 'htm'
        ? codeWithHtm(clip, inputs, [qp, qd], htm, context)
        : codeWithOurs(clip, manifest, qp, encoder, context));
      const { cpuSeconds, decodeSecondsPerFrame } = spent;
      points.push({
        qp,
        qd: 'qd' in spent ? spent.qd : qd,
        kbps: kbpsOf(bytes, clip),
        ...(await score(files)),
        cpuSeconds,
        decodeSecondsPerFrame,
      });
    }
  }
  const anchor = htm.encoder ? curves[0].points : undefined;
  const chroma = (points: CodecPoint[]) => points.map(({ kbps, psnrChroma }) => ({ kbps, psnr: psnrChroma }));
  return curves.map(({ encoder, points }) => ({
    ...{ encoder, points },
    bdRate: anchor ? bjontegaard(anchor, points, 'cubic').bdRate : null,
    bdRateChroma: anchor ? bjontegaard(chroma(anchor), chroma(points), 'cubic').bdRate : null,
    speedUp: anchor ? totalCpuSeconds(anchor) / totalCpuSeconds(points) : null,
  }));
}
