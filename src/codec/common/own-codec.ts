/** Codes one view's intra period, or only its key picture, by either standard. */
import type {
  Codec,
  CodedFrameHandler,
  DecodeJob,
  EncodeJob,
  InterViewReference,
  PictureReader,
  StreamFormat,
} from '../codec.js';
import { planPeriod } from './analysis.js';
import { inCore } from './core.js';
import { type CodedSlice, type DecodedPictures, referencesAt } from './decoded-pictures.js';
import type { PlannedPicture } from './group-structure.js';
import { Objective } from './objective.js';
import { Pacer } from './pacer.js';

export interface SegmentEncoder<Slice> {
  /** Once the core has its objective, and the other views' pictures are loaded. */
  encode(planned: PlannedPicture): Slice & { picture: number };
  /** Adds a slice to the stream, and gives the bytes that it takes there. */
  store(slice: Slice): number;
  /** The next period's key stands here in coding order. */
  passNextKey(): void;
  readonly stream: Uint8Array;
}

export abstract class OwnCodec<Slice extends CodedSlice, Pictures extends DecodedPictures<Slice>> implements Codec {
  /** `pulse` is called often, as a sign of life. */
  constructor(protected readonly pulse: () => void = () => {}) {}

  protected abstract newBuffer(format: StreamFormat, encoding: boolean, references: InterViewReference[]): Pictures;
  /** `forecasts` is the address of the look-ahead's findings for the picture in hand. */
  protected abstract newEncoder(job: EncodeJob, buffer: Pictures, forecasts: number): SegmentEncoder<Slice>;

  async encode(job: EncodeJob, read: PictureReader, onFrame: CodedFrameHandler = () => {}): Promise<Uint8Array> {
    return inCore(job, () => this.encodeSegment(job, read, onFrame));
  }

  private encodeSegment(job: EncodeJob, read: PictureReader, onFrame: CodedFrameHandler): Uint8Array {
    const { guidance, keyQp } = job;
    if (!guidance) throw new Error('the encoder needs its look-ahead');
    const buffer = this.newBuffer(job, true, referencesAt(job, 0));
    const { core } = buffer;
    const preset = core.standard.presets[job.preset][job.component];
    const objective = new Objective(core, guidance, preset, buffer.interLayer.length > 0, keyQp ?? job.qp);
    const encoder = this.newEncoder(job, buffer, objective.forecasts);
    const pacer = job.pacing && new Pacer(job.pacing, job.qp);
    if (job.next) {
      buffer.decodeNextKey(job.next);
      pacer?.spend(job.frames, job.next.stream.length);
    }

    for (const planned of planPeriod(job, guidance.open)) {
      const { frame } = planned;
      if (frame === job.frames) {
        encoder.passNextKey();
        continue;
      }
      core.setEffort(frame ? preset.efforts[Math.min(planned.level, preset.efforts.length - 1)] : preset.keyEffort);
      if (!frame && !buffer.interLayer.length) core.adjustEffort(preset.keySettings);
      if (!frame && guidance.scattered && buffer.interLayer.length) core.adjustEffort(core.standard.farKeyEfforts);
      buffer.loadInterLayer(referencesAt(job, frame), frame);
      const qp =
        (frame ? undefined : keyQp) ?? pacer?.nextQp() ?? job.qp + Number(job.raised?.includes(frame) ?? false);
      const [given] = frame === 0 && job.key ? buffer.slicesOf(job.key) : [];
      if (!given) objective.aimAt(planned, read, qp);
      const slice = given ? { ...given, picture: buffer.decode(given) } : encoder.encode(planned);
      const bytes = encoder.store(slice);
      pacer?.spend(frame, bytes, frame ? qp : undefined);
      onFrame(frame, core.view(slice.picture), { bytes, qp }, () => core.uncropped(slice.picture));
      if (job.keyOnly) break;
    }
    return encoder.stream;
  }

  async decode(job: DecodeJob, onFrame: CodedFrameHandler): Promise<void> {
    inCore(job, () => {
      const buffer = this.newBuffer(job, false, referencesAt(job, 0));
      const { core } = buffer;
      if (job.next) buffer.decodeNextKey(job.next);
      for (const slice of buffer.slicesOf(job.stream)) {
        this.pulse();
        buffer.loadInterLayer(referencesAt(job, slice.header.order), slice.header.order);
        const picture = buffer.decode(slice);
        onFrame(slice.header.order, core.view(picture), undefined, () => core.uncropped(picture));
        if (job.keyOnly) return;
      }
    });
  }
}
