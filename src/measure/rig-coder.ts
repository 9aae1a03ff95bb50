/** The coded views of a sequence under fixed conditions: from a plan of quantizers to tasks, streams and a file. */

import { capabilitiesOf } from '../codec/capabilities.js';
import type { CodecId, CodedFrame } from '../codec/codec.js';
import { MV_HEVC } from '../codec/codec.js';
import { ownCodecHash } from '../codec/standards.js';
import { mapLimited } from '../concurrency.js';
import type { Engine } from '../engine/engine.js';
import { keyOf } from '../engine/tasks/address.js';
import { decoded, isOpen, periodSegments, shownPictures } from '../engine/tasks/structure.js';
import type {
  DecodeTask,
  EncodeTask,
  GuidanceInput,
  MaskTask,
  RestoredTask,
  RestoreTask,
  SegmentResult,
} from '../engine/tasks/task.js';
import { InputError } from '../errors.js';
import { neighboursOf } from '../geometry/arrangement.js';
import { notableTags } from '../media/colour.js';
import type { Component } from '../media/picture.js';
import { bitsOf } from '../media/picture.js';
import type { StreamGraph } from '../multiview/graph.js';
import { graphOf, streamOf, unlikeReference } from '../multiview/graph.js';
import {
  headerBytes,
  MASK_HEAD_BYTES,
  MvdWriter,
  packMask,
  packParameters,
  recordBytes,
} from '../multiview/mvd-file.js';
import type { MvdHeader } from '../multiview/mvd-header.js';
import { byComponent, partOf, partsOf, type Scheme, type ViewSegments } from '../multiview/scheme.js';
import { count, kbpsOf, mean, sum } from '../numbers.js';
import { sightsOf, standsInRow } from '../sequence/rig.js';
import { hasDepth, isCoded, originFor, type Sequence } from '../sequence/sequence.js';
import { type GuidedRig, periodGuidance } from './guidance.js';
import type { Yardstick } from './judge.js';
import {
  type AnyPoint,
  type Coded,
  chromaOf,
  constantPlan,
  offsetQuantizer,
  type Plan,
  type StreamResult,
} from './measurement.js';
import { RigReader } from './rig-reader.js';

export interface Conditions extends Yardstick {
  scheme: Scheme;
  codec: CodecId;
  maxQp: number;
  viewOffset: number;
  /** The streams go into a movie, whose bytes then make the rate. */
  movie?: boolean;
}

export type Segments = ViewSegments<EncodeTask>[];

const framesOf = ({ format, qp, raised = [] }: EncodeTask, { bytes, frames }: SegmentResult): CodedFrame[] =>
  frames ??
  count(format.frames).map((frame) => ({ bytes: bytes / format.frames, qp: qp + Number(raised.includes(frame)) }));

/** About what a movie's index takes, and what it and the lengths of units add for each frame and each view of that. */
const MOVIE_BYTES = { fixed: 1310, frame: 13.7, picture: 1 };

interface SegmentFigures {
  bytes: number;
  /** For each frame. */
  psnr: number[];
  chroma?: number[][];
  qps: number[];
}

export class RigCoder extends RigReader {
  readonly graph: StreamGraph;
  readonly header: MvdHeader;
  /** What the file has besides its records. */
  readonly headerBytes: number;
  private readonly rig: GuidedRig;
  private readonly guidance: ViewSegments<GuidanceInput>[][] = [];

  protected constructor(
    engine: Engine,
    sequence: Sequence,
    readonly conditions: Conditions,
  ) {
    super(engine, sequence, conditions.scheme.intraPeriod);
    const { name, width, height, fps, frames, views, presentation } = sequence;
    const { scheme, viewOffset, movie } = conditions;
    const [colour, withDepth] = [notableTags(sequence.colour), views.some(hasDepth)];
    const sights = views[0].cameras.length ? sightsOf(sequence, this.views) : [];
    const graph = graphOf(
      scheme,
      this.views.map(({ id }) => id),
      withDepth,
      viewOffset,
      sights,
    );
    const fault = unlikeReference(graph, this.views);
    if (fault) throw new InputError(`${fault}; give --structure auto with --inter-view picture, or --inter-view none`);
    this.graph = graph;
    this.rig = {
      ...{ width, height, fps, colour, withDepth, scheme, graph, periods: this.periods, reach: sequence.reach },
      ...{ views: this.views, neighbours: withDepth ? neighboursOf(sights) : [], scattered: !standsInRow(sequence) },
      ...{ stages: engine.stages, ids: this.views.map(({ id }) => id) },
      cameras: this.views.map(({ cameras }) => cameras),
      source: (view, component, period) => this.source(this.views[view][component], period),
    };
    // Cameras between the coded ones go along, so that a decoder renders the very views that were measured.
    const judged = sequence.allViews ?? views;
    const between = standsInRow(sequence)
      ? views.slice(judged.findIndex(isCoded), judged.findLastIndex(isCoded) + 1)
      : views;
    const spanned = withDepth ? between : this.views;
    this.header = {
      ...{ name, width, height, fps, frames, scheme, graph, colour, withDepth },
      ...{ timeline: sequence.timeline, origin: originFor(sequence, this.views) },
      cuts: sequence.cuts?.length ? sequence.cuts : undefined,
      depthUnit: withDepth ? sequence.depthUnit : undefined,
      presentation: Object.keys(presentation).length ? presentation : undefined,
      views: spanned.map(({ id, coded, cameras }) => ({ id, coded, cameras })),
    };
    const eachView = MOVIE_BYTES.picture * frames - recordBytes(0) * this.periods.length;
    this.headerBytes = movie
      ? MOVIE_BYTES.fixed + Math.round(MOVIE_BYTES.frame * frames) + eachView * this.views.length
      : headerBytes(this.header);
  }

  /** `plan`, with each stream's offset added. */
  withOffset(plan: Plan): Plan {
    return (view, component, period) => {
      const { offset } = streamOf(this.graph, view, component);
      return { qp: offsetQuantizer(plan(view, component, period).qp, offset, this.conditions.maxQp) };
    };
  }

  plan({ qp, qd }: Pick<AnyPoint, 'qp' | 'qd'>): Plan {
    return this.withOffset(constantPlan(qp, qd ?? qp));
  }

  kbps(bytes: number): number {
    return kbpsOf(bytes, this.sequence);
  }

  private guidanceOf(period: number): ViewSegments<GuidanceInput>[] | undefined {
    const { codec } = this.conditions;
    if (capabilitiesOf(codec.name).lookAhead) this.guidance[period] ??= periodGuidance(codec, this.rig, period);
    return this.guidance[period];
  }

  /** For each period and stream: its bytes at each of `FORECAST_QPS`. Codecs without a look-ahead borrow MV-HEVC's. */
  forecast(): Promise<number[][][]> {
    const codec = { name: MV_HEVC, identity: ownCodecHash(MV_HEVC) as string };
    const scheme: Scheme = { ...this.rig.scheme, codec: MV_HEVC, preset: 'veryfast', lookAhead: 'off' };
    return this.overPeriods((period) =>
      Promise.all(
        (this.guidanceOf(period) ?? periodGuidance(codec, { ...this.rig, scheme }, period))
          .flatMap(partsOf)
          .map(({ rendering, distances, ...rest }) => this.engine.run({ kind: 'forecast', ...rest })),
      ),
    );
  }

  segments(plan: Plan, index: number): Segments {
    const { codec } = this.conditions;
    return periodSegments<EncodeTask>(this.rig, this.periods, index, ({ view, component, period }, links, key) => {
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
        known: component === 'depth' ? this.known(this.views[view], period) : undefined,
        ...quantizer,
        key,
        guidance: this.guidanceOf(period)?.[view][component],
      };
    });
  }

  /** Each view's pictures as they are shown. */
  shown(plan: Plan, period: number): ViewSegments<DecodeTask | RestoreTask>[] {
    const segments = this.segments(plan, period);
    return this.views.map((_, view) =>
      byComponent(this.header.withDepth, (component) =>
        shownPictures(this.rig, this.periods[period], segments, streamOf(this.graph, view, component)),
      ),
    );
  }

  /** The encode behind pictures, and what any stages after decoding have made of it. */
  private async outcomeOf(pictures: DecodeTask | RestoreTask) {
    const task = (pictures.kind === 'restore' ? pictures.decoded : pictures).segment as EncodeTask;
    const [result, restored] = await Promise.all([
      this.engine.run(task),
      pictures.kind === 'restore' ? this.engine.run({ kind: 'restored', pictures }) : undefined,
    ]);
    const parameters = packParameters((restored?.parameters ?? []).map((text) => Buffer.from(text, 'base64')));
    const mask: MaskTask | undefined = task.known && { kind: 'mask', known: task.known };
    return { task, result, restored, parameters, mask };
  }

  private segment(plan: Plan, period: number, view: number, component: Component): EncodeTask {
    return partOf(this.segments(plan, period)[view], component);
  }

  /** Whether the period before is predicted from this one's first picture. */
  sharesKey(period: number): boolean {
    return isOpen(this.rig, this.periods, period - 1);
  }

  /** The bytes that one segment takes in the file. */
  async codeSegment(plan: Plan, period: number, view: number, component: Component): Promise<number> {
    const task = this.segment(plan, period, view, component);
    return recordBytes((await this.engine.run(task)).bytes + (await this.maskBytes(task)));
  }

  /** Each frame of a stream. An encoder that does not tell what a picture took gets an even share of its period's. */
  async codeFrames(plan: Plan, view: number, component: Component): Promise<CodedFrame[]> {
    const periods = await this.overPeriods(async (period) => {
      const task = this.segment(plan, period, view, component);
      return framesOf(task, await this.engine.run(task));
    });
    return periods.flat();
  }

  private async maskBytes({ known }: EncodeTask): Promise<number> {
    return known ? MASK_HEAD_BYTES + (await this.engine.run({ kind: 'mask', known })).bytes : 0;
  }

  private async codeOne(pictures: DecodeTask | RestoreTask, view: number, period: number): Promise<SegmentFigures> {
    const { task, result, restored, parameters } = await this.outcomeOf(pictures);
    // An encode measures against what it was given, which may be a reduced or filled copy of the input.
    const isMeasured = !task.known && bitsOf(task.format) === this.measuredBits[task.format.component];
    const [psnr, ...chroma] = isMeasured
      ? [(restored ?? result).psnr, ...(restored ?? result).chroma]
      : await this.engine.run(this.judging(pictures, this.views[view], period));
    return {
      bytes: recordBytes(result.bytes + parameters.length + (await this.maskBytes(task))),
      psnr,
      chroma,
      qps: framesOf(task, result).map(({ qp }) => qp),
    };
  }

  private summarize(segments: SegmentFigures[]): StreamResult {
    const periodBytes = segments.map(({ bytes }) => bytes);
    const [psnr, qp] = [mean(segments.flatMap((own) => own.psnr)), mean(segments.flatMap(({ qps }) => qps))];
    const chroma = chromaOf(segments.flatMap((own) => (own.chroma ? [own.chroma] : [])));
    return { bytes: sum(periodBytes), kbps: this.kbps(sum(periodBytes)), psnr, ...chroma, qp, periodBytes };
  }

  /** Before any stage that runs after decoding, since that may need other streams. */
  async codeStream(plan: Plan, view: number, component: Component): Promise<StreamResult> {
    return this.summarize(
      await this.overPeriods((period) =>
        this.codeOne(decoded(this.segment(plan, period, view, component)), view, period),
      ),
    );
  }

  /** Of only some `periods`, the rates are what those add to the whole. */
  async code(plan: Plan, periods?: number[]): Promise<Coded> {
    const figures = await this.overPeriods(
      (period) =>
        Promise.all(
          this.shown(plan, period).map((own, view) =>
            Promise.all(partsOf(own).map((task) => this.codeOne(task, view, period))),
          ),
        ),
      periods,
    );
    const views = this.views.map(({ id }, view) => ({
      id,
      ...byComponent(this.header.withDepth, (component) =>
        this.summarize(figures.map((period) => period[view][this.components.indexOf(component)])),
      ),
    }));
    const bytes = this.headerBytes + sum(views.flatMap(partsOf).map((stream) => stream.bytes));
    return { bytes, kbps: this.kbps(bytes), views };
  }

  /** What coding a plan takes, with its look-ahead. A result from the cache counts as it did when it was made. */
  async seconds(plan: Plan): Promise<number> {
    const encodes = count(this.periods.length).flatMap((period) => this.segments(plan, period).flatMap(partsOf));
    const restorings = count(this.periods.length)
      .flatMap((period) => this.shown(plan, period).flatMap(partsOf))
      .flatMap((pictures): RestoredTask[] => (pictures.kind === 'restore' ? [{ kind: 'restored', pictures }] : []));
    const tasks = [
      ...encodes.flatMap((task) => [task, task.key ?? [], task.guidance?.own ?? []].flat()),
      ...restorings,
    ];
    const different = [...new Map(tasks.map((task) => [keyOf(task), task])).values()];
    return sum(await mapLimited(different, this.engine.slots, async (task) => (await this.engine.run(task)).seconds));
  }

  readStream(task: EncodeTask | MaskTask): Promise<Uint8Array> {
    return this.engine.read(task, (entry) => entry.part(0));
  }

  /** Writes the .mvd file of a plan. */
  async write(plan: Plan, append: (bytes: Uint8Array) => void): Promise<void> {
    const writer = new MvdWriter(append, this.header);
    for (const period of this.periods.keys()) {
      for (const pictures of this.shown(plan, period).flatMap(partsOf)) {
        const { task, parameters, mask } = await this.outcomeOf(pictures);
        const masks = mask ? [packMask(await this.readStream(mask))] : [];
        writer.add(Buffer.concat([parameters, ...masks, await this.readStream(task)]), task.qp);
      }
    }
  }
}
