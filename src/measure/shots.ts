/** Where the shots of a sequence begin. Every frame is looked at, on its first way through. */

import { readAhead } from '../concurrency.js';
import type { Engine } from '../engine/engine.js';
import type { PicturesTask } from '../engine/tasks/task.js';
import { placeInPick, shapeOf } from '../engine/tasks/task.js';
import { CutFinder } from '../media/cuts.js';
import { ascending, count, distinct } from '../numbers.js';
import type { Sequence, Video } from '../sequence/sequence.js';
import { codedViews } from '../sequence/sequence.js';
import { sourcesOf } from './sources.js';

/** The number of views that are searched for cuts. A cut in any of them counts. */
const VIEWS = 2;

/** Reading a source leaves its thumbnails behind, so they are taken from the sources that a task is made of. */
async function thumbnailsOf(engine: Engine, task: PicturesTask): Promise<Uint8Array[]> {
  if (task.kind === 'convert') return thumbnailsOf(engine, task.source);
  const frames = count(shapeOf(task).frames);
  if (task.kind !== 'pick')
    return engine.read({ kind: 'thumbnails', source: task }, (entry) => frames.map((frame) => entry.part(frame)));
  const all = await Promise.all(task.sources.map((source) => thumbnailsOf(engine, source)));
  return frames.map((frame) => placeInPick(task, frame)).map(([source, frame]) => all[source][frame]);
}

/** A rendered view has the cuts of the views that it is rendered from, which are much cheaper to look at. */
const filmed = (video: Video): Video =>
  video.kind === 'rendered' && !video.instants ? filmed(video.references[0].texture) : video;

export interface Shots {
  /** Counted from the sequence's first frame. */
  cuts: number[];
  /** Of each frame: about how many levels its samples lie from their mean. */
  contrasts: number[];
}

/** `period` is the length in which the run reads its sources anyway. Cuts that the sequence has already are kept. */
export async function shotsOf(engine: Engine, sequence: Sequence, period: number): Promise<Shots> {
  const finders = codedViews(sequence)
    .slice(0, VIEWS)
    .map(async ({ texture }) => {
      const finder = new CutFinder();
      const sources = await sourcesOf(engine, filmed(texture), sequence, period);
      const periods = sources.map((source) => ({ source, thumbnails: [] as Uint8Array[] }));
      const fetch = async (own: (typeof periods)[number]) => {
        own.thumbnails = await thumbnailsOf(engine, own.source);
      };
      for await (const { thumbnails } of readAhead(periods, engine.slots, fetch))
        for (const thumbnail of thumbnails.splice(0)) finder.add(thumbnail);
      return finder;
    });
  const found = await Promise.all(finders);
  const cuts = sequence.cuts ?? distinct(found.flatMap((finder) => finder.finish())).sort(ascending);
  return { cuts, contrasts: found[0].contrasts };
}

export const withCuts = async (engine: Engine, sequence: Sequence, period: number): Promise<Sequence> =>
  sequence.cuts || sequence.frames < 2
    ? sequence
    : { ...sequence, cuts: (await shotsOf(engine, sequence, period)).cuts };
