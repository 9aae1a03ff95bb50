// A picture as others are predicted from it: luma at its half-sample phases, and chroma in pairs.
import { halfSamplePlanes } from "../../block/avc-inter";
import { interleavePlanes } from "../../block/blocks";
import { allocate } from "../../common/memory";
import { extendPhase, newPhases, PHASE_REACH, PHASES, prepareWholeSamples } from "../../common/phase-planes";
import { layout, MARGIN, Picture } from "../../common/picture";

@unmanaged export class Reference {
  /** The four phases. The first is also where all of them lie, as the motion search has them. */
  phases: usize;
  across: usize;
  down: usize;
  centre: usize;
  chroma: usize;
  picture: Picture;
}

let rowSums: usize = 0;

export function allocateInterpolation(): void {
  rowSums = allocate(2 * layout.stride);
}

export function newReference(): Reference {
  const reference = changetype<Reference>(allocate(offsetof<Reference>()));
  reference.phases = newPhases();
  reference.across = reference.phases + layout.planeSamples;
  reference.down = reference.across + layout.planeSamples;
  reference.centre = reference.down + layout.planeSamples;
  if (layout.planes > 1) reference.chroma = allocate(layout.planeSamples >> 1) + (MARGIN >> 1) * layout.stride + MARGIN;
  return reference;
}

export function prepareReference(reference: Reference, picture: Picture): void {
  const stride = layout.stride, corner = -PHASE_REACH * (stride + 1);
  reference.picture = picture;
  prepareWholeSamples(reference.phases, picture);
  halfSamplePlanes(
    reference.across + corner, reference.down + corner, reference.centre + corner, picture.luma + corner, stride,
    layout.width + 2 * PHASE_REACH, layout.height + 2 * PHASE_REACH, rowSums,
  );
  for (let phase = 1; phase < PHASES; phase++) extendPhase(reference.phases + phase * layout.planeSamples);
  if (layout.planes == 1) return;
  const margin = MARGIN >> 1, top = -margin * stride;
  interleavePlanes(
    reference.chroma + top - MARGIN, stride, picture.cb + top - margin, stride, picture.cr + top - margin, stride,
    (layout.width >> 1) + MARGIN, (layout.height >> 1) + MARGIN,
  );
}
