/** Views that come in files of their own are paired by their time stamps, since each camera drops its own frames. */
import { InputError } from '../errors.js';
import { durationOf, isSteady, secondsAt, type Timeline } from '../media/timeline.js';
import { count } from '../numbers.js';
import { commonInstants, type PairBy } from './frame-pairing.js';

export interface FileInStep {
  path: string;
  frames: number;
  fps: number;
  stamps: Timeline;
  /** Its container gives each frame a time. Other files state only a rate, and often a default one. */
  stamped: boolean;
}

/** These begin at an arbitrary time, which depends on the encoder's delay. */
const ARBITRARY_START = /\.(m?ts|m2ts|mpe?g|avi)$/i;

/** Whether the files' first frames are to keep the distance that their time stamps give them. */
function shareClock(files: FileInStep[], pairBy?: PairBy): boolean {
  const [firsts, ends] = [
    files.map(({ stamps }) => secondsAt(stamps, 0)),
    files.map(({ stamps, frames }) => secondsAt(stamps, frames)),
  ];
  const overlap = Math.min(...ends) - Math.max(...firsts);
  if (!files.every(({ stamped }) => stamped) || overlap <= 0) return false;
  if (pairBy === 'time') return true;
  const alike = files.every(({ path }) => ARBITRARY_START.test(path) === ARBITRARY_START.test(files[0].path));
  const deliberate = !ARBITRARY_START.test(files[0].path) || files.some(({ frames }) => frames !== files[0].frames);
  return alike && deliberate && 2 * overlap >= Math.min(...files.map(({ stamps }) => durationOf(stamps)));
}

/**
 * For each file, its frame at each instant that all have; undefined where frame n of each goes with frame n of the
 * others. `listed` says that a manifest names the files, and so vouches for those of one length.
 */
export function framesInStep(
  files: FileInStep[],
  listed: boolean,
  pairBy: PairBy | undefined,
  notices: string[],
): number[][] | undefined {
  if (files.length < 2 || pairBy === 'order') return undefined;
  const names = files.map(({ path }) => path).join(' and ');
  const shared = shareClock(files, pairBy);
  const times = files.map(({ stamps, frames }) =>
    count(frames).map((frame) => secondsAt(stamps, frame) - (shared ? 0 : secondsAt(stamps, 0))),
  );
  // Cameras that are not locked together are up to half a frame apart.
  const picks = commonInstants(times, 0.499 / Math.max(...files.map(({ fps }) => fps)));
  const [{ length }] = picks;
  const starts = files.map(({ stamps }) => secondsAt(stamps, 0));
  const gap = Math.max(...starts) - Math.min(...starts);
  if (!shared && files.every(({ stamped, fps }) => stamped && gap > 0.5 / fps))
    notices.push(`${names} begin ${gap.toFixed(3)} s apart by their time stamps, but are taken to begin together`);
  const shortest = Math.min(...files.map(({ frames }) => frames));
  if (length === shortest && picks.every((own) => own[length - 1] === length - 1)) return undefined;
  const relabelled = files.every(({ frames, stamps, fps }) => frames === shortest && isSteady(stamps, fps));
  if (relabelled && !pairBy && (listed || !files.every(({ stamped }) => stamped))) {
    notices.push(
      `${names} differ in their times but not in their length, so their frames are paired in order; --pair-by time changes that`,
    );
    return undefined;
  }
  if (!length)
    throw new InputError(`${names} show no instant in common; to pair their frames in order, give --pair-by order`);
  const left = files.flatMap(({ path, frames }) => (frames > length ? `${frames - length} of ${path}` : []));
  notices.push(
    `frames are paired by their time stamps, and those with no partner are left out: ${left.join(' and ')}; --pair-by order changes that`,
  );
  return picks;
}
