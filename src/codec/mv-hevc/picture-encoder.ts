/** Codes the pictures of one view's period, one at a time. */

import { count } from '../../numbers.js';
import type { EncodeJob } from '../codec.js';
import { guideTo } from '../common/analysis.js';
import type { ListEntry } from '../common/decoded-pictures.js';
import { referencesAt } from '../common/decoded-pictures.js';
import type { PlannedPicture } from '../common/group-structure.js';
import type { SegmentEncoder } from '../common/own-codec.js';
import { encodeSliceData } from '../common/slice-data.js';
import { Slots } from '../common/slots.js';
import { CODING_TREE_BLOCK, type Core } from './core.js';
import type { Pps } from './headers/pps.js';
import type { Slice, SliceHeader } from './headers/slice-header.js';
import { isWeighted, UNIT_WEIGHT, UNWEIGHTED, type Weight } from './headers/weight-table.js';
import type { PictureBuffer } from './picture-buffer.js';
import { chooseHeader, choosePps } from './picture-header.js';
import { MV_HEVC_PRESETS, type Preset } from './presets.js';
import { SegmentWriter, storedContext } from './segment-stream.js';

/** What weighted prediction must save to pay for its table, as the core estimates it. */
const LEAST_SAVING = 100;

type WeightsOf = (entry: ListEntry) => Weight[] | undefined;

export class PictureEncoder implements SegmentEncoder<Slice> {
  private readonly core: Core;
  private readonly preset: Preset;
  private readonly pps: Pps;
  private readonly writer: SegmentWriter;
  private readonly phases: Slots;
  private readonly interLayerPhases: number[];
  private leading = false;

  constructor(
    private readonly job: EncodeJob,
    private readonly buffer: PictureBuffer,
    private readonly forecasts: number,
    private readonly pulse: () => void,
  ) {
    this.core = buffer.core;
    const { calls } = this.core;
    this.preset = MV_HEVC_PRESETS[job.preset][job.component];
    this.pps = choosePps(job, this.preset);
    this.writer = new SegmentWriter(storedContext(job, buffer.interLayer.length));
    this.phases = new Slots(() => calls.newPhases());
    this.interLayerPhases = buffer.interLayer.map(() => calls.newPhases());
  }

  /** A picture's phases are made when it is first searched. */
  private prepareSearch(header: SliceHeader, planned: PlannedPicture, weightsOf: WeightsOf): void {
    const { frame, set } = planned;
    const { calls } = this.core;
    this.phases.keepOnly(set.map(({ delta }) => frame + delta));
    for (const interLayer of referencesAt(this.job, frame).keys()) {
      const { weight, offset } = weightsOf({ interLayer })?.[0] ?? UNWEIGHTED;
      calls.prepareWeightedPhases(
        this.interLayerPhases[interLayer],
        this.buffer.interLayer[interLayer],
        weight,
        offset,
      );
    }
    for (const [list, references] of this.buffer.listsOf(header).entries()) {
      for (const [i, reference] of references.entries()) {
        const guide = guideTo(this.job, planned, reference);
        if (reference.frame === undefined) {
          calls.setSearchReference(list, i, this.interLayerPhases[reference.interLayer], ...guide);
          continue;
        }
        let phases = this.phases.get(reference.frame);
        if (phases === undefined) {
          phases = this.phases.add(reference.frame);
          calls.prepareWeightedPhases(phases, this.buffer.pictureOf(reference), UNIT_WEIGHT, 0);
        }
        calls.setSearchReference(list, i, phases, ...guide);
      }
    }
  }

  /** Weights for the pictures of the first other view, if they save more than they cost. */
  private firstViewWeights(): Weight[] | undefined {
    const { core } = this;
    const found = count(3).map((plane) => {
      if (plane && core.format.component === 'depth') return { saved: 0, ...UNWEIGHTED };
      const saved = core.calls.estimateWeight(this.forecasts, this.buffer.interLayer[0], plane);
      return { saved, weight: core.global('estimatedWeight').value, offset: core.global('estimatedOffset').value };
    });
    const weights = found.map(({ saved, weight, offset }) => (saved > LEAST_SAVING ? { weight, offset } : UNWEIGHTED));
    return weights.some(isWeighted) ? weights : undefined;
  }

  passNextKey(): void {
    this.leading = true;
  }

  encode(planned: PlannedPicture): Slice & { picture: number } {
    const { core, buffer } = this;
    const { calls } = core;
    const draft = chooseHeader(this.job, this.preset, this.pps, planned, this.leading);
    const weights = draft.interLayer.length ? this.firstViewWeights() : undefined;
    const weightsOf: WeightsOf = ({ frame, interLayer }) =>
      frame === undefined && !this.job.references?.[interLayer].second ? weights : undefined;
    const header = { ...draft, qp: calls.chooseSliceQp() };
    if (weights) {
      header.pps = { ...draft.pps, id: 1, weightedP: true, weightedB: true };
      header.weights = buffer.listsOf(draft).map((list) => list.map(weightsOf));
    }
    const picture = buffer.admit(header);
    buffer.activate(header);
    this.prepareSearch(header, planned, weightsOf);
    const data = encodeSliceData(core, picture, CODING_TREE_BLOCK, this.pulse);
    const [saoLuma, saoChroma] = [false, true].map((chroma) => calls.usesSao(chroma) !== 0);
    return { header: { ...header, saoLuma, saoChroma }, data, picture };
  }

  store(slice: Slice): number {
    return this.writer.add(slice);
  }

  get stream(): Uint8Array {
    return this.writer.stream;
  }
}
