/** Codes the pictures of one view's period, one at a time. */
import type { EncodeJob } from '../codec.js';
import { guideTo } from '../common/analysis.js';
import type { PlannedPicture } from '../common/group-structure.js';
import type { SegmentEncoder } from '../common/own-codec.js';
import { encodeSliceData } from '../common/slice-data.js';
import type { Pps } from './headers/pps.js';
import type { PictureBuffer } from './picture-buffer.js';
import { chooseHeader, choosePps } from './picture-header.js';
import { MACROBLOCK, MVC_PRESETS, type Preset } from './presets.js';
import type { Slice } from './reference-frames.js';
import { SegmentWriter } from './segment-stream.js';

export class PictureEncoder implements SegmentEncoder<Slice> {
  private readonly preset: Preset;
  private readonly pps: Pps;
  private readonly writer: SegmentWriter;

  constructor(
    private readonly job: EncodeJob,
    private readonly buffer: PictureBuffer,
    private readonly pulse: () => void,
  ) {
    this.preset = MVC_PRESETS[job.preset][job.component];
    this.pps = choosePps(job, this.preset);
    this.writer = new SegmentWriter(buffer.interLayer.length > 0);
  }

  passNextKey(): void {
    this.writer.references.add(this.job.frames);
  }

  encode(planned: PlannedPicture): Slice & { picture: number } {
    const { core } = this.buffer;
    const header = { ...chooseHeader(this.job, this.preset, this.pps, planned), qp: core.calls.chooseSliceQp() };
    const picture = this.buffer.activate(header);
    for (const [list, entries] of header.lists.entries()) {
      for (const [ref, entry] of entries.entries())
        core.calls.setGuide(list, ref, ...guideTo(this.job, planned, entry));
    }
    return { header, picture, data: encodeSliceData(core, picture, MACROBLOCK, this.pulse) };
  }

  store(slice: Slice): number {
    return this.writer.add(slice);
  }

  get stream(): Uint8Array {
    return this.writer.stream;
  }
}
