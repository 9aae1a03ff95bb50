/** Commands against commands: each a new process on one thread, from raw files to its result. */
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { InputError } from '../errors.js';
import { interpolateCamera, isRectified } from '../geometry/camera.js';
import type { Picture } from '../media/picture.js';
import { count } from '../numbers.js';
import { type Clip, depthViewsOf, writeManifest, writeViews } from './clip.js';
import { htmConfiguration, runProgram } from './peers.js';
import { type BenchContext, type Contender, Reported, race, type Timing } from './timing.js';

export interface CommandResult {
  command: 'synth' | 'iv-psnr' | 'decode' | 'decode to Y4M' | '--version' | 'psnr' | 'bdrate';
  /** `node` is Node.js with nothing to do. Beside `ffmpeg`, times are CPU seconds. */
  peer: 'htm' | 'qmiv' | 'ffmpeg' | 'node';
  /** The frames in a whole run; null where the command is timed for its start. */
  frames: number | null;
  time: Timing;
  peerTime?: Timing;
  /** Seconds for each frame beyond those of a short run. */
  furtherFrame?: number;
  peerFurtherFrame?: number;
}

export const MAIN = fileURLToPath(new URL('../cli/main.js', import.meta.url));
/** The clip is repeated to this length, so that the frames outweigh the noise of starting. */
const LONG_FRAMES = 200;
const SHORT_FRAMES = 10;

type Run = (frames: number) => unknown;

export async function overFrames(
  { command, peer }: Pick<CommandResult, 'command' | 'peer'>,
  ours: Run,
  theirs: Run | undefined,
  context: BenchContext,
  [shortFrames, longFrames] = [SHORT_FRAMES, LONG_FRAMES],
): Promise<CommandResult> {
  const of = (run: Run | undefined, frames: number) => run && (() => run(frames));
  const { short, long, peerShort, peerLong } = await race(
    command,
    {
      ...{ short: of(ours, shortFrames), long: of(ours, longFrames) },
      ...{ peerShort: of(theirs, shortFrames), peerLong: of(theirs, longFrames) },
    },
    context,
    { warmUp: false },
  );
  const further = (a?: Timing, b?: Timing) => a && b && (b.seconds - a.seconds) / (longFrames - shortFrames);
  return {
    ...{ command, peer, frames: longFrames, time: long as Timing, peerTime: peerLong },
    ...{ furtherFrame: further(short, long), peerFurtherFrame: further(peerShort, peerLong) },
  };
}

async function elapsedSecondsOf(work: () => Promise<unknown>): Promise<number> {
  const start = performance.now();
  await work();
  return (performance.now() - start) / 1000;
}

/** Making and removing the folder is not timed. */
export async function inNewFolder(
  { scratch, signal }: BenchContext,
  program: string,
  args: string[],
  files: Record<string, string> = {},
  secondsOf = elapsedSecondsOf,
): Promise<Reported> {
  const folder = mkdtempSync(join(scratch, 'command-'));
  for (const [name, text] of Object.entries(files)) writeFileSync(join(folder, name), `${text}\n`);
  const seconds = await secondsOf(() => runProgram(program, args, folder, signal));
  rmSync(folder, { recursive: true });
  return new Reported(seconds);
}

async function benchStarts(context: BenchContext): Promise<CommandResult[]> {
  const { scratch, signal } = context;
  const node =
    (...args: string[]) =>
    () =>
      runProgram(process.execPath, args, scratch, signal);
  writeFileSync(join(scratch, 'curve.csv'), 'kbps,psnr\n100,30\n200,33\n400,36\n800,39\n');
  writeFileSync(join(scratch, 'small_16x16.yuv'), Buffer.alloc(1.5 * 16 * 16));
  const commands: Partial<Record<CommandResult['command'], Contender>> = {
    '--version': node(MAIN, '--version'),
    psnr: node(MAIN, 'psnr', 'small_16x16.yuv', 'small_16x16.yuv'),
    bdrate: node(MAIN, 'bdrate', 'curve.csv', 'curve.csv'),
  };
  const { bare, ...times } = await race('starting', { ...commands, bare: node('--eval', '') }, context);
  return (Object.entries(times) as [CommandResult['command'], Timing][]).map(([command, time]) => ({
    ...{ command, peer: 'node', frames: null },
    ...{ time, peerTime: bare },
  }));
}

/** `synth` renders the middle view from the outer two, and `iv-psnr` compares those two. */
export async function benchCommands(
  clip: Clip,
  { htm, qmiv }: { htm?: string; qmiv?: string },
  context: BenchContext,
): Promise<CommandResult[]> {
  const { scratch } = context;
  const coded = depthViewsOf(clip);
  if (coded.length < 2) throw new InputError(`${clip.name}: the commands' benchmark needs two views with depth`);
  const repeated = (pictures: Picture<Uint8Array>[]) =>
    count(LONG_FRAMES).map((frame) => pictures[frame % pictures.length]);
  const outer = [coded[0], coded[coded.length - 1]].map(({ camera, texture, depth }, i) => ({
    ...{ id: String(i), camera },
    ...{ texture: repeated(texture), depth: repeated(depth) },
  }));
  const references = writeViews(scratch, outer);
  const manifest = writeManifest(scratch, clip, outer, references);
  const [left, right] = references;

  const mvd =
    (...args: string[]) =>
    (frames: number) =>
      inNewFolder(context, process.execPath, [MAIN, ...args, '--frames', `${frames}`, '--threads', '1', '--no-cache']);

  const targets = [interpolateCamera(left.camera, right.camera, 0.5)];
  const byHtm =
    htm && isRectified(left.camera, right.camera)
      ? (frames: number) =>
          inNewFolder(context, htm, ['-c', 'run.cfg'], htmConfiguration({ ...clip, frames, references, targets }))
      : undefined;
  const [a, b] = references.map(({ texture }) => join(scratch, texture));
  const size = `${clip.width}x${clip.height}`;
  const byQmiv = qmiv
    ? (frames: number) =>
        inNewFolder(context, qmiv, ['-i0', a, '-i1', b, '-ps', size, '-nf', `${frames}`, '-ml', 'IVPSNR', '-nth', '0'])
    : undefined;
  const synth = mvd('synth', manifest, '--at', '0.5', '-o', 'view.yuv');
  const ivPsnr = mvd('psnr', a, b, '--size', size, '--metric', 'iv-psnr');
  return [
    await overFrames({ command: 'synth', peer: 'htm' }, synth, byHtm, context),
    await overFrames({ command: 'iv-psnr', peer: 'qmiv' }, ivPsnr, byQmiv, context),
    ...(await benchStarts(context)),
  ];
}
