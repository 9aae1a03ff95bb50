/** The look-ahead over one view's intra period. It reads only uncoded pictures, so it serves every quantizer. */

import {
  type Camera,
  type CameraTrack,
  cameraAtFrame,
  depthScale,
  inverseDepth,
  projection,
} from '../../geometry/camera.js';
import type { Size } from '../../media/picture.js';
import { count } from '../../numbers.js';
import type { EncodeJob, PictureReader, StreamFormat } from '../codec.js';
import { CommonCore, cellGrid } from './core.js';
import type { ListEntry } from './decoded-pictures.js';
import { type PlannedPicture, planPictures } from './group-structure.js';
import { Slots } from './slots.js';
import type { Standard } from './standard.js';

export interface AnalysisJob extends StreamFormat {
  /** With the next period's first frame as frame `frames`, if `open`. */
  read: PictureReader;
  open: boolean;
  /** For a predicted view: the pictures of its first reference. */
  base?: PictureReader;
  /** Only the first frame is predicted from those. */
  keysOnly?: boolean;
  /** Where to look in them, if the view has depth. The cameras are at the coded size. */
  disparity?: { depth: PictureReader; from: CameraTrack; to: CameraTrack };
}

/** Which of the look-ahead's vectors leads to a reference. */
export const GUIDE = { past: 0, future: 1, base: 2 };

/** That of a picture to one of its references, with how many pictures or views it spans, and how many it should. */
export function guideTo(
  { references = [] }: EncodeJob,
  { frame, past, future }: PlannedPicture,
  entry: ListEntry,
): [guide: number, spanned: number, wanted: number] {
  if (entry.frame === undefined) return [GUIDE.base, ...(references[entry.interLayer].second ?? ([0, 0] as const))];
  const [guide, nearest] = entry.frame < frame ? [GUIDE.past, past[0]] : [GUIDE.future, future[0]];
  return [guide, frame - nearest, frame - entry.frame];
}

/** The pictures of a period in coding order. The next period's key is among them if the period is `open`. */
export const planPeriod = ({ frames, gop }: StreamFormat, open: boolean): PlannedPicture[] =>
  planPictures(frames - Number(!open), gop);

export function forecastBytes(core: CommonCore, size: Size = core.format): number {
  const { width, height } = cellGrid(size);
  return width * height * core.global('FORECAST_BYTES').value;
}

const GEOMETRY_FLOATS = 12 + 3 + 256;

/** Makes room for the geometry between a view and `others` other views. Gives a function that fills it and gives it. */
export function geometryTables(core: CommonCore, others: number): (from: Camera, to: Camera[]) => number {
  const at = core.calls.allocate(4 * GEOMETRY_FLOATS * others);
  return (from, to) => {
    const own = [...depthScale(from), ...count(256).map((value) => inverseDepth(from, value))];
    core.floats(at, GEOMETRY_FLOATS * others).set(to.flatMap((camera) => [...projection(from, camera).flat(), ...own]));
    return at;
  };
}

export function analyseSegment(
  standard: Standard,
  job: AnalysisJob,
  onFrame: (frame: number, forecasts: Uint8Array) => void,
  pulse: () => void,
): void {
  const core = new CommonCore(standard, job, false);
  core.setEffort(standard.presets[job.preset].texture.lookAheadEffort);
  const { calls } = core;
  const { base, disparity } = job;
  const phases = new Slots(() => calls.newPhases());
  const [source, other] = [calls.newPicture(), calls.newPicture()];
  const basePhases = base ? calls.newPhases() : 0;
  const geometry = geometryTables(core, 1);
  const forecasts = calls.allocate(forecastBytes(core));
  for (const { frame, past, future, set, isReference } of planPeriod(job, job.open)) {
    pulse();
    phases.keepOnly(set.map(({ delta }) => frame + delta));
    core.load(source, job.read(frame));
    if (isReference) calls.prepareGuide(phases.add(frame), source);
    if (frame === job.frames) continue;
    let tables = 0;
    const isPredicted = base && !(job.keysOnly && frame);
    if (isPredicted) calls.prepareGuide(basePhases, core.load(other, base(frame)));
    if (isPredicted && disparity) {
      core.load(other, disparity.depth(frame));
      tables = geometry(cameraAtFrame(disparity.from, frame), [cameraAtFrame(disparity.to, frame)]);
    }
    calls.analysePicture(
      forecasts,
      source,
      phases.get(past[0]) ?? 0,
      phases.get(future[0]) ?? 0,
      isPredicted ? basePhases : 0,
      other,
      tables,
    );
    onFrame(frame, core.bytes(forecasts, forecastBytes(core)));
  }
}
