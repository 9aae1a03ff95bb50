import type { Pair } from '../analysis/points.js';
import { type CodecId, type CodedFrame, MV_HEVC } from '../codec/codec.js';
import { mapLimited } from '../concurrency.js';
import type { Engine } from '../engine/engine.js';
import { decoded, isOpen, periodSegments } from '../engine/tasks/structure.js';
import type {
  EncodeTask,
  GuidanceInput,
  MeasureTask,
  PicturesTask,
  ReferenceInput,
  SegmentResult,
  SourceTask,
} from '../engine/tasks/task.js';
import { InputError } from '../errors.js';
import { sliceTrack } from '../geometry/camera.js';
import type { Metric } from '../kernels/metrics.js';
import { notableTags } from '../media/colour.js';
import { COMPONENTS, type Component } from '../media/picture.js';
import { headerBytes, MvdWriter, recordBytes } from '../multiview/mvd-file.js';
import type { MvdHeader } from '../multiview/mvd-header.js';
import { baseViewIndex, type Period, periodsOf, type Scheme, type ViewSegments } from '../multiview/scheme.js';
import { count, kbpsOf, mean, sum } from '../numbers.js';
import { capturedTargets, groupByReferences, type Target, virtualTargets } from '../sequence/rig.js';
import { type CodedView, codedViews, isCoded, type Sequence, type Video } from '../sequence/sequence.js';
import { type GuidedRig, periodGuidance } from './guidance.js';
import {
  type Coded,
  constantPlan,
  type Measurement,
  offsetQuantizer,
  type Plan,
  type QualityMeasure,
  type RenderedResult,
  type StreamResult,
} from './measurement.js';
import { sourcesOf } from './sources.js';

export interface Conditions {
  scheme: Scheme;
  codec: CodecId;
  maxQp: number;
  /** Rendered views in each gap. */
  virtual: number;
  quality: QualityMeasure;
  metric: Metric;
  viewOffset: number;
}

type Segments = ViewSegments<EncodeTask>[];

function targetsToCapture(sequence: Sequence): Target[] {
  const targets = capturedTargets(sequence);
  if (targets.length) return targets;
  const ids = codedViews(sequence).map(({ id }) => id);
  const fix =
    ids.length > 2
      ? `leave one out, as with --views ${ids[0]},${ids.at(-1)}`
      : 'add a view without "depth" to the manifest';
  throw new InputError(`--quality captured: ${sequence.name} has no captured view that is not coded; ${fix}`);
}

const framesOf = ({ format, qp, raised = [] }: EncodeTask, { bytes, frames }: SegmentResult): CodedFrame[] =>
  frames ??
  count(format.frames).map((frame) => ({ bytes: bytes / format.frames, qp: qp + Number(raised.includes(frame)) }));

/** One sequence under fixed conditions: turns a plan of quantizers into tasks, and their results into figures. */
export class Experiment {
  readonly views: CodedView[];
  readonly periods: Period[];
  readonly virtual: Target[];
  readonly captured: Target[];
  readonly header: MvdHeader;
  readonly headerBytes: number;
  private readonly rig: GuidedRig;
  private readonly guidance: ViewSegments<GuidanceInput>[][] = [];
  private readonly sources = new Map<Video, SourceTask[]>();

  private constructor(
    readonly engine: Engine,
    readonly sequence: Sequence,
    readonly conditions: Conditions,
  ) {
    const { name, width, height, fps, frames, views } = sequence;
    const { scheme, quality, virtual } = conditions;
    this.views = codedViews(sequence);
    this.periods = periodsOf(frames, scheme.intraPeriod);
    const colour = notableTags(sequence.colour);
    this.rig = {
      ...{ width, height, fps, colour, periods: this.periods, cameras: this.views.map(({ cameras }) => cameras) },
      source: (view, component, period) => this.source(this.views[view][component], period),
    };
    this.virtual = virtualTargets(sequence, virtual);
    this.captured = quality === 'captured' ? targetsToCapture(sequence) : [];
    if (quality === 'synth' && !this.virtual.length)
      throw new InputError('--quality synth needs two coded views to render between; add one to --views');
    // Cameras between the coded ones go along, so that a decoder renders the very views that were measured.
    const spanned = views.slice(views.findIndex(isCoded), views.findLastIndex(isCoded) + 1);
    this.header = {
      name,
      width,
      height,
      fps,
      frames,
      scheme,
      colour,
      views: spanned.map((view) => ({ id: view.id, coded: isCoded(view), cameras: view.cameras })),
    };
    this.headerBytes = headerBytes(this.header);
  }

  static async open(engine: Engine, sequence: Sequence, conditions: Conditions): Promise<Experiment> {
    const experiment = new Experiment(engine, sequence, conditions);
    const videos = [
      ...experiment.views.flatMap(({ texture, depth }) => [texture, depth]),
      ...experiment.captured.flatMap(({ view }) => view?.texture ?? []),
    ];
    await Promise.all(
      videos.map(async (video) =>
        experiment.sources.set(video, await sourcesOf(engine, video, sequence, conditions.scheme.intraPeriod)),
      ),
    );
    return experiment;
  }

  /** The same conditions on the first frames alone. */
  shortened(frames: number): Promise<Experiment> {
    const views = this.sequence.views.map((view) => ({ ...view, cameras: sliceTrack(view.cameras, 0, frames) }));
    return Experiment.open(
      this.engine,
      { ...this.sequence, frames: Math.min(frames, this.sequence.frames), views },
      this.conditions,
    );
  }

  /** `plan`, with the view offset on every view but the base. */
  withOffset(plan: Plan): Plan {
    const { viewOffset, maxQp } = this.conditions;
    const base = baseViewIndex(this.views.length);
    return (view, ...rest) => ({ qp: offsetQuantizer(plan(view, ...rest).qp, view === base ? 0 : viewOffset, maxQp) });
  }

  plan({ qp, qd }: Pair): Plan {
    return this.withOffset(constantPlan(qp, qd));
  }

  kbps(bytes: number): number {
    return kbpsOf(bytes, this.sequence);
  }

  source(video: Video | undefined, period: number): SourceTask {
    return (this.sources.get(video as Video) as SourceTask[])[period];
  }

  private guidanceOf(period: number): ViewSegments<GuidanceInput>[] | undefined {
    const { scheme, codec } = this.conditions;
    if (codec.name === MV_HEVC) this.guidance[period] ??= periodGuidance(scheme, codec, this.rig, period);
    return this.guidance[period];
  }

  segments(plan: Plan, index: number): Segments {
    const { scheme, codec } = this.conditions;
    return periodSegments<EncodeTask>(
      scheme,
      this.rig,
      this.periods,
      index,
      ({ view, component, period }, links, key) => {
        const { qp, raised, keyQp, pacing } = plan(view, component, period);
        const quantizer = links.format.keyOnly
          ? { qp: keyQp ?? qp + Number(raised?.includes(0) ?? false) }
          : { qp, raised: raised?.length ? raised : undefined, keyQp, pacing };
        const source = this.rig.source(view, component, period);
        return {
          kind: 'encode',
          codec,
          ...links,
          source,
          ...quantizer,
          key,
          guidance: this.guidanceOf(period)?.[view][component],
        };
      },
    );
  }

  /** Periods go in order, a few at a time, so that pictures are used while they are still in the cache. */
  private overPeriods<T>(work: (period: number) => Promise<T>): Promise<T[]> {
    return mapLimited(count(this.periods.length), Math.max(3, this.engine.slots), work);
  }

  /** Whether the period before is predicted from this one's first picture. */
  sharesKey(period: number): boolean {
    return isOpen(this.conditions.scheme, this.periods, period - 1);
  }

  /** The bytes that one segment takes in the file. */
  async codeSegment(plan: Plan, period: number, view: number, component: Component): Promise<number> {
    return recordBytes((await this.engine.run(this.segments(plan, period)[view][component])).bytes);
  }

  /** Each frame of a stream. An encoder that does not tell what a picture took gets an even share of its period's. */
  async codeFrames(plan: Plan, view: number, component: Component): Promise<CodedFrame[]> {
    const tasks = this.periods.map((_, period) => this.segments(plan, period)[view][component]);
    return (await Promise.all(tasks.map(async (task) => framesOf(task, await this.engine.run(task))))).flat();
  }

  private summarize(tasks: EncodeTask[], results: SegmentResult[]): StreamResult {
    const periodBytes = results.map(({ bytes }) => recordBytes(bytes));
    const qp = mean(tasks.flatMap((task, i) => framesOf(task, results[i]).map((frame) => frame.qp)));
    return {
      bytes: sum(periodBytes),
      kbps: this.kbps(sum(periodBytes)),
      psnr: mean(results.flatMap(({ psnr }) => psnr)),
      qp,
      periodBytes,
    };
  }

  async codeStream(
    plan: Plan,
    view: number,
    component: Component,
    periods = this.periods.map((_, i) => this.segments(plan, i)),
  ): Promise<StreamResult> {
    const tasks = periods.map((segments) => segments[view][component]);
    return this.summarize(tasks, await Promise.all(tasks.map((task) => this.engine.run(task))));
  }

  async code(plan: Plan, periods = this.periods.map((_, i) => this.segments(plan, i))): Promise<Coded> {
    const views = await Promise.all(
      this.views.map(async ({ id }, view) => {
        const [texture, depth] = await Promise.all(
          COMPONENTS.map((component) => this.codeStream(plan, view, component, periods)),
        );
        return { id, texture, depth };
      }),
    );
    const bytes = this.headerBytes + sum(views.map(({ texture, depth }) => texture.bytes + depth.bytes));
    return { bytes, kbps: this.kbps(bytes), views };
  }

  /** A target's references in one period: decoded from `segments`, or else uncoded. */
  references({ references }: Target, period: number, segments?: Segments): ReferenceInput[] {
    const { start, frames } = this.periods[period];
    return references.map((view) => {
      const pictures = (component: Component): PicturesTask =>
        segments ? decoded(segments[this.views.indexOf(view)][component]) : this.source(view[component], period);
      return {
        texture: pictures('texture'),
        depth: pictures('depth'),
        cameras: sliceTrack(view.cameras, start, frames),
      };
    });
  }

  /** Each target's PSNR, summed over one period. */
  private async measurePeriod(segments: Segments, period: number): Promise<Map<Target, number>> {
    const { start, frames } = this.periods[period];
    const { metric } = this.conditions;
    const camerasOf = (target: Target) => sliceTrack(target.cameras, start, frames);
    const groups = groupByReferences([...this.virtual, ...this.captured]).map(async (group) => {
      const [virtual, captured] = [this.virtual, this.captured].map((list) =>
        group.filter((target) => list.includes(target)),
      );
      const task: MeasureTask = {
        kind: 'measure',
        metric,
        references: this.references(group[0], period, segments),
        against: virtual.length
          ? {
              kind: 'render',
              references: this.references(group[0], period),
              targets: virtual.map(camerasOf),
              planes: metric === 'psnr' ? 1 : 3,
            }
          : undefined,
        captured: captured.map((target) => ({
          cameras: camerasOf(target),
          texture: this.source(target.view?.texture, period),
        })),
      };
      const sums = await this.engine.run(task);
      return [...virtual, ...captured].map((target, i) => [target, [...sums.rendered, ...sums.captured][i]] as const);
    });
    return new Map((await Promise.all(groups)).flat());
  }

  /** An encode gives luma PSNR by the way; another metric takes a task of its own. */
  private async inMetric(coded: Coded, periods: Segments[]): Promise<Coded> {
    if (this.conditions.metric === 'psnr') return coded;
    const views = coded.views.map(async (view, i) => {
      const sums = periods.map(({ [i]: { texture } }) =>
        this.engine.run({ kind: 'judge', decoded: decoded(texture), source: texture.source }),
      );
      return { ...view, texture: { ...view.texture, psnr: sum(await Promise.all(sums)) / this.sequence.frames } };
    });
    return { ...coded, views: await Promise.all(views) };
  }

  async measure(plan: Plan): Promise<Measurement> {
    const periods = this.periods.map((_, i) => this.segments(plan, i));
    const sums = await this.overPeriods((period) => this.measurePeriod(periods[period], period));
    const coded = await this.inMetric(await this.code(plan, periods), periods);
    const resultOf = (target: Target): RenderedResult => ({
      at: target.label,
      from: target.references.map(({ id }) => id),
      psnr: sum(sums.map((byTarget) => byTarget.get(target) as number)) / this.sequence.frames,
    });
    const [rendered, captured] = [this.virtual.map(resultOf), this.captured.map(resultOf)];
    const [ofCoded, ofRendered, ofCaptured] = [coded.views.map(({ texture }) => texture), rendered, captured].map(
      (list) => list.map(({ psnr }) => psnr),
    );
    return {
      ...coded,
      psnr: mean(
        { all: [...ofCoded, ...ofRendered], synth: ofRendered, captured: ofCaptured }[this.conditions.quality],
      ),
      psnrCoded: mean(ofCoded),
      psnrSynth: rendered.length ? mean(ofRendered) : null,
      ...(captured.length > 0 && { psnrCaptured: mean(ofCaptured) }),
      rendered,
      captured,
    };
  }

  /** Writes the .mvd file of a plan. */
  async write(plan: Plan, append: (bytes: Uint8Array) => void): Promise<void> {
    const writer = new MvdWriter(append, this.header);
    for (const period of this.periods.keys()) {
      for (const task of this.segments(plan, period).flatMap(({ texture, depth }) => [texture, depth])) {
        writer.add(await this.engine.read(task, (entry) => entry.part(0)), task.qp);
      }
    }
  }
}
