/** The frames and the views that the viewer shows of its inputs. */
import { mapLimited } from '../concurrency.js';
import type { Lab } from '../experiment/lab.js';
import type { Settled, selectionOptions } from '../experiment/options.js';
import { selectionsFor } from '../experiment/two-inputs.js';
import { linedUpSequence, lineUp } from '../measure/line-up.js';
import { readMvdFile } from '../multiview/mvd-file.js';
import type { Footage } from '../sequence/footage.js';
import { kindOfSource } from '../sequence/locate.js';
import type { Selection } from '../sequence/selection.js';
import type { Sequence, View } from '../sequence/sequence.js';

export type ViewerSettings = Settled<typeof selectionOptions> & { codec?: string };

export interface Shown {
  footage: Footage;
  sequence: Sequence;
  /** The footage's own number for each frame, where two inputs have been lined up. */
  numbers?: number[];
}

/** A .mvd file is looked at for the sake of what it holds, so its own depth is shown. */
async function open(lab: Lab, source: string, given: Selection): Promise<{ footage: Footage; selection: Selection }> {
  const keepsDepth =
    given.depth && (await kindOfSource(source)) === 'coded' && (await readMvdFile(source)).header.withDepth;
  if (keepsDepth) lab.notice(`${source} has depth of its own, so none is estimated for it`);
  const selection = keepsDepth ? { ...given, depth: undefined, depthPreset: undefined } : given;
  return { footage: await lab.footage(source, selection), selection };
}

/** The page pairs views by their ids, so the second input's get the first one's. A captured view is shown without depth. */
function withPairedViews(sequence: Sequence, pairs: View[][], side: number, first: Sequence): Sequence {
  const pairOf = ({ id }: View) => pairs.find((pair) => pair[side].id === id);
  const renames = side === 1 && pairs.some(([a, b]) => a.id !== b.id);
  const idOf = (view: View) =>
    pairOf(view)?.[0].id ?? (renames && first.views.some(({ id }) => id === view.id) ? `${view.id} (B)` : view.id);
  const isCaptured = pairs.some((pair) => !pair[side].coded);
  const views = sequence.views.map((view) => ({
    ...{ ...view, id: side ? idOf(view) : view.id },
    ...(isCaptured && { coded: pairOf(view) !== undefined, depth: undefined }),
  }));
  return { ...sequence, views };
}

export async function footageToShow(lab: Lab, sources: string[], settings: ViewerSettings): Promise<Shown[]> {
  const wishes = { ...settings, inputCodec: settings.inputCodec ?? settings.codec, mayBeShorter: true };
  const selections = await selectionsFor(sources, wishes);
  const inputs = await mapLimited([...sources.entries()], 1, ([i, source]) => open(lab, source, selections[i]));
  if (inputs.length === 1) {
    const [{ footage, selection }] = inputs;
    return [{ footage, sequence: await lab.prepare(await footage.select(selection), selection) }];
  }
  const { views, frames, notices } = await lineUp(
    lab.engine,
    inputs.map(({ footage }) => footage),
    { ...wishes, lenient: true },
  );
  for (const notice of notices) lab.notice(notice);
  const sequences = await mapLimited([...inputs.entries()], 1, async ([i, { footage, selection }]) =>
    lab.prepare(await linedUpSequence(footage, frames[i]), selection),
  );
  return inputs.map(({ footage }, i) => ({
    ...{ footage, numbers: frames[i] },
    sequence: withPairedViews(sequences[i], views, i, sequences[0]),
  }));
}
