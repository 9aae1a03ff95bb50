/** The native programs that benchmarks run beside ours. */

import { execFile } from 'node:child_process';
import { existsSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { basename, dirname, join, resolve } from 'node:path';
import { promisify } from 'node:util';
import { findProgram } from '../codec/external/description.js';
import { errorMessage, InputError, RunError } from '../errors.js';
import { baseline, type Camera, intrinsics } from '../geometry/camera.js';
import type { Size } from '../media/picture.js';
import type { BenchContext } from './timing.js';

export function requireProgram(flag: string, name: string): string {
  const program = findProgram(name);
  if (!program) throw new InputError(`${flag} ${name}: no such program; give its path`);
  return program;
}

/** The configuration that HTM ships for three views of MV-HEVC: as given, or else beside the encoder's `bin`. */
export function findHtmConfig(encoder: string, given?: string): string {
  const path = resolve(given ?? join(dirname(encoder), '..', 'cfg', 'MV-HEVC', 'baseCfg_3view.cfg'));
  if (!existsSync(path))
    throw new InputError(`${path}: no such file; give HTM's cfg/MV-HEVC/baseCfg_3view.cfg as --htm-config`);
  return path;
}

export async function runProgram(
  program: string,
  args: string[],
  folder: string,
  signal?: AbortSignal,
): Promise<string> {
  try {
    return (await promisify(execFile)(program, args, { cwd: folder, signal, maxBuffer: 1 << 26 })).stdout;
  } catch (error) {
    signal?.throwIfAborted();
    throw new RunError(
      `${basename(program)} failed: ${errorMessage(error).trim().split('\n').slice(-2).join('; ').slice(-300)}`,
    );
  }
}

/** Two references as 4:2:0 files in the scratch folder, and the views to render from them. */
export interface PeerJob extends Size {
  frames: number;
  references: { texture: string; depth: string; camera: Camera }[];
  targets: Camera[];
  /** For HTM: `SimEnhance`, which it has on by default. */
  enhanced?: boolean;
}

/** Gives one 4:2:0 video for each target. */
export type PeerRenderer = (program: string, job: PeerJob, context: BenchContext) => Promise<Buffer[]>;

async function withConfiguration(
  program: string,
  flags: string[],
  files: Record<string, string>,
  context: BenchContext,
): Promise<Buffer[]> {
  const folder = mkdtempSync(join(context.scratch, 'peer-'));
  try {
    for (const [name, text] of Object.entries(files)) writeFileSync(join(folder, name), `${text}\n`);
    await runProgram(program, [...flags, 'run.cfg'], folder, context.signal);
    const outputs = readdirSync(folder)
      .filter((name) => name.startsWith('view'))
      .sort();
    if (!outputs.length) throw new RunError(`${basename(program)} wrote no view; is it the right program?`);
    return outputs.map((name) => readFileSync(join(folder, name)));
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}

const settingsText = (settings: Record<string, string | number>, separator: string) =>
  Object.entries(settings)
    .map(([key, value]) => `${key}${separator}${value}`)
    .join('\n');

/** The files for TAppRenderer, by default with `SimEnhance` off, which is its best setting. Rectified cameras only. */
export function htmConfiguration({
  width,
  height,
  frames,
  references,
  targets,
  enhanced = false,
}: PeerJob): Record<string, string> {
  const [first, second] = references.map(({ camera }) => camera);
  const along = (camera: Camera) => baseline(first, camera)[0];
  const rows = references.map(({ camera }, i) =>
    [i + 1, 0, frames - 1, camera.focal[0], along(camera), camera.principalPoint[0], camera.zNear, camera.zFar].join(
      ' ',
    ),
  );
  const settings = {
    ...{ FramesToBeRendered: frames, SourceWidth: width, SourceHeight: height, BaseViewCameraNumbers: '1 2' },
    ...Object.fromEntries(
      references.flatMap(({ texture, depth }, i) => [
        [`VideoInputFile_${i}`, join('..', texture)],
        [`DepthInputFile_${i}`, join('..', depth)],
      ]),
    ),
    SynthViewCameraNumbers: targets.map((target) => (along(target) / along(second)).toFixed(5)).join(' '),
    ...{
      SynthOutputFileBaseName: 'view_$.yuv',
      ContOutputFileNumbering: 1,
      CameraParameterFile: 'cameras.cfg',
      SimEnhance: Number(enhanced),
    },
  };
  return { 'run.cfg': settingsText(settings, ' : '), 'cameras.cfg': rows.join('\n') };
}

export const renderWithHtm: PeerRenderer = (program, job, context) =>
  withConfiguration(program, ['-c'], htmConfiguration(job), context);

/** VSRS 4 in general mode at quarter-sample precision, built for 8-bit depth. One target. */
export const renderWithVsrs: PeerRenderer = (program, { width, height, frames, references, targets }, context) => {
  const describe = (name: string, camera: Camera) =>
    [
      name,
      ...intrinsics(camera).map((row) => row.join(' ')),
      '0',
      '0',
      ...camera.rotation.map((row, i) => [...row, camera.position[i]].join(' ')),
      '',
    ].join('\n');
  const sides = ['Left', 'Right'].flatMap((side, i) => {
    const { texture, depth, camera } = references[i];
    const own = {
      NearestDepthValue: camera.zNear,
      FarthestDepthValue: camera.zFar,
      CameraName: side,
      ViewImageName: join('..', texture),
      DepthMapName: join('..', depth),
    };
    return Object.entries(own).map(([key, value]) => [side + key, value]);
  });
  const settings = {
    ...{
      DepthType: 0,
      SourceWidth: width,
      SourceHeight: height,
      StartFrame: 0,
      TotalNumberOfFrames: frames,
      ...Object.fromEntries(sides),
    },
    ...{ CameraParameterFile: 'cameras.txt', VirtualCameraName: 'Virtual', OutputVirtualViewImageName: 'view.yuv' },
    ...{ ColorSpace: 0, Precision: 4, Filter: 1, BoundaryNoiseRemoval: 0, SynthesisMode: 0, ViewBlending: 0 },
  };
  const cameras = [
    describe('Left', references[0].camera),
    describe('Virtual', targets[0]),
    describe('Right', references[1].camera),
  ];
  return withConfiguration(
    program,
    [],
    { 'run.cfg': settingsText(settings, ' '), 'cameras.txt': cameras.join('\n') },
    context,
  );
};
