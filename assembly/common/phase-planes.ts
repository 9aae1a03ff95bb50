// A reference's luma at the four half-sample phases: whole, across, down, and both.
import { copyRun, SAMPLE_SHIFT } from "../sample";
import { allocateSamples } from "./memory";
import { extendPlane, layout, MARGIN, Picture } from "./picture";

export const PHASES = 4;
/** Half samples differ from the repeated edge up to the filter's reach outside the picture. */
export const PHASE_REACH = 8;

/** Ahead of the planes stands the picture's `quarterSamples`. */
const LEAD = 64;

@inline function leadOf(phases: usize): usize {
  return (phases - MARGIN * (layout.stride + 1) - LEAD) << SAMPLE_SHIFT;
}

@inline export function quarterSamplesOf(phases: usize): usize {
  return load<usize>(leadOf(phases));
}

@inline export function setQuarterSamples(phases: usize, quarterSamples: usize): void {
  store<usize>(leadOf(phases), quarterSamples);
}

export function newPhases(): usize {
  const phases = allocateSamples(LEAD + PHASES * layout.planeSamples) + LEAD + MARGIN * (layout.stride + 1);
  setQuarterSamples(phases, 0);
  return phases;
}

/** Only the first phase, which is all that whole vectors reach. */
export function prepareWholeSamples(phases: usize, picture: Picture): void {
  const corner = -MARGIN * (layout.stride + 1);
  copyRun(phases + corner, picture.luma + corner, layout.planeSamples);
  setQuarterSamples(phases, picture.quarterSamples);
}

/** Fills the margin of a phase that has been filtered out to `PHASE_REACH`. */
export function extendPhase(phase: usize): void {
  const width = layout.width + 2 * PHASE_REACH, height = layout.height + 2 * PHASE_REACH;
  extendPlane(phase - PHASE_REACH * (layout.stride + 1), width, height, width, height, (MARGIN - PHASE_REACH) & ~15);
}
