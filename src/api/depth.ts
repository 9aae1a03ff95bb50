import { join } from 'node:path';
import { packViews } from '../display/layout.js';
import { encodePng } from '../display/png.js';
import { thinned } from '../estimation/correspondence.js';
import { Lab } from '../experiment/lab.js';
import { depthPreset, type Given, runOptions, selectionOptions, settle, text } from '../experiment/options.js';
import { inBytes } from '../kernels/bit-depth.js';
import type { PairFindings } from '../measure/estimated-depth.js';
import { pictureAt } from '../measure/pictures.js';
import { shownColour } from '../media/colour.js';
import { colouredDepth } from '../media/depth-picture.js';
import { type DecodeResult, writeFolder } from '../output/folder.js';
import { forScreens } from '../sequence/sample-format.js';
import { type Sequence, type Video, viewsWithDepth } from '../sequence/sequence.js';
import type { Source } from '../sequence/video-files.js';

const { depth: _, depthPreset: __, reach: ___, keepUnknown: ____, ...selection } = selectionOptions;

const shape = {
  ...runOptions,
  ...selection,
  preset: depthPreset.default('medium'),
  /** The folder to write into. */
  out: text,
};
export type DepthOptions = Given<typeof shape>;

export interface DepthResult extends Omit<DecodeResult, 'packing'> {
  /** The first frame of each view beside its depth. */
  picture: string;
  pairs: PairFindings[];
  warnings: string[];
}

/** More views than this would be too small to see. */
const MOST_SHOWN = 6;

async function pictureOf(lab: Lab, sequence: Sequence): Promise<Buffer> {
  const views = thinned(viewsWithDepth(sequence), MOST_SHOWN);
  const first = (video: Video) => pictureAt(lab.engine, video, sequence.start);
  const colour = shownColour(sequence);
  const rows = await Promise.all(
    views.map(async ({ texture, depth }) => [
      await first(texture),
      colouredDepth(inBytes(await first(depth))[0], colour),
    ]),
  );
  return encodePng(packViews(rows.reverse().flat(), { columns: 2, rows: views.length }), colour);
}

/** Estimates depth for every view, and writes it with the textures, the cameras and a manifest. */
export async function depth(source: Source, options: DepthOptions): Promise<DepthResult> {
  const settings = settle(shape, options);
  return Lab.run({ ...settings, once: true }, async (lab) => {
    const sequence = await lab.sequence(source, { ...settings, depth: 'estimate', depthPreset: settings.preset });
    const picture = join(settings.out, 'depth.png');
    const written = await writeFolder(lab, sequence, settings.out, {
      also: { path: picture, make: () => pictureOf(lab, forScreens(sequence)) },
    });
    return { ...written, picture, pairs: sequence.findings ?? [], warnings: sequence.warnings };
  });
}
