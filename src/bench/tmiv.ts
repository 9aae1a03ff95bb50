/** `mvd synth` beside TMIV's renderer, on a sequence in MPEG's own layout. Both are whole processes on one thread. */

import { existsSync, readFileSync } from 'node:fs';
import { basename, dirname, join, resolve } from 'node:path';
import { mapLimited } from '../concurrency.js';
import { InputError } from '../errors.js';
import { safeName } from '../experiment/decoded-folder.js';
import type { Lab } from '../experiment/lab.js';
import { planePsnr } from '../kernels/psnr.js';
import { copyOfPlane, splitPlanes } from '../media/picture.js';
import { count } from '../numbers.js';
import { capturedTargets } from '../sequence/rig.js';
import type { Sequence, Video } from '../sequence/sequence.js';
import { codedViews, storedOf } from '../sequence/sequence.js';
import { MAIN } from './commands.js';
import { runProgram } from './peers.js';
import type { BenchContext, Timing } from './timing.js';
import { cpuSecondsOfChildren, Reported, race } from './timing.js';

export interface SurroundResult {
  renderer: 'mvd synth' | 'TMIV';
  /** For all the views together, of the first frame. */
  cpu: Timing;
  /** Luma PSNR of each captured view. */
  psnr: Record<string, number>;
}

/** TMIV's configuration for its best reference: as given, or else in the checkout that the program was built in. */
function findConfiguration(program: string, given?: string): string {
  const folders = count(5).map((up) => join(dirname(program), ...Array(up).fill('..')));
  const path =
    given ??
    folders
      .map((folder) => join(folder, 'config/ctc/best_reference/R_1_TMIV_render.json'))
      .find((own) => existsSync(own));
  if (path && existsSync(path)) return resolve(path);
  throw new InputError("give TMIV's config/ctc/best_reference/R_1_TMIV_render.json as --tmiv-config");
}

export async function benchSurround(
  lab: Lab,
  sequence: Sequence,
  tmiv: { program?: string; config?: string },
  context: BenchContext,
): Promise<SurroundResult[]> {
  const { scratch, signal } = context;
  const [source, targets] = [resolve(sequence.inputs[0] as string), capturedTargets(sequence)];
  if (!targets.length)
    throw new InputError(`${sequence.name} has no captured view to render, so leave one out with --views`);
  if (tmiv.program && !sequence.hasOwnBits)
    throw new InputError(`--tmiv needs a sequence's own JSON file of MPEG immersive video, and ${source} is none`);
  const ids = targets.map(({ label }) => label);
  const timed = (program: string, args: string[]) => async () =>
    new Reported(await cpuSecondsOfChildren(() => runProgram(program, args, scratch, signal)));
  const selection = [
    '--views',
    codedViews(sequence)
      .map(({ id }) => id)
      .join(),
    '--start',
    String(sequence.start),
    '--frames',
    '1',
  ];
  const ours = [
    MAIN,
    'synth',
    source,
    ...selection,
    '--at',
    ids.join(),
    '-o',
    'ours-{view}.yuv',
    '--threads',
    '1',
    '--no-cache',
  ];
  const folder = dirname(resolve(storedOf(codedViews(sequence)[0].texture)?.files[0].path ?? source));
  const paths = {
    ...{ configDirectory: dirname(source), inputDirectory: folder, outputDirectory: scratch },
    ...{ inputSequenceConfigPathFmt: basename(source), inputViewportParamsPathFmt: basename(source) },
    ...{ inputTexturePathFmt: '{3}_texture_{4}x{5}_{6}.yuv', inputGeometryPathFmt: '{3}_depth_{4}x{5}_{6}.yuv' },
    outputViewportTexturePathFmt: 'tmiv-{4}.yuv',
  };
  const theirs = (program: string) => [
    ...[
      '-c',
      findConfiguration(program, tmiv.config),
      '-s',
      'own',
      '-r',
      'R0',
      '-n',
      '1',
      '-N',
      '1',
      '-f',
      String(sequence.start),
      '-j',
      '1',
    ],
    ...Object.entries(paths).flatMap(([key, value]) => ['-p', key, value]),
    ...ids.flatMap((id) => ['-v', id]),
  ];
  const times = await race(
    'renderer',
    {
      'mvd synth': timed(process.execPath, ours),
      TMIV: tmiv.program ? timed(tmiv.program, theirs(tmiv.program)) : undefined,
    },
    context,
    { warmUp: false },
  );
  const truths = await mapLimited(targets, 1, async ({ view }) =>
    copyOfPlane((await lab.picture(view?.texture as Video, sequence.start))[0]),
  );
  return (Object.entries(times) as [SurroundResult['renderer'], Timing][]).map(([renderer, cpu]) => {
    const fileOf = (id: string) => join(scratch, renderer === 'TMIV' ? `tmiv-${id}.yuv` : `ours-${safeName(id)}.yuv`);
    const psnr = ids.map((id, i) => [id, planePsnr(splitPlanes(readFileSync(fileOf(id)), [truths[i]])[0], truths[i])]);
    return { renderer, cpu, psnr: Object.fromEntries(psnr) };
  });
}
