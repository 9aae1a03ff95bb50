import { capabilitiesOf } from '../codec/capabilities.js';
import { type CodecId, isBuiltIn, MAX_QP, MV_HEVC } from '../codec/codec.js';
import { loadExternalCodec, shippedCodecs } from '../codec/external/description.js';
import { takesDeepSamples } from '../codec/external/placeholders.js';
import { coreHash } from '../codec/ffmpeg/core/compile.js';
import { ownCodecHash } from '../codec/standards.js';
import { mapLimited } from '../concurrency.js';
import { Engine } from '../engine/engine.js';
import { InputError } from '../errors.js';
import { requireUnchanged } from '../files/file-ref.js';
import { counted, flagOf, listed, quote } from '../files/text.js';
import { codedManifest, withStages } from '../measure/coded-file.js';
import { type PairFindings, withEstimatedDepth } from '../measure/estimated-depth.js';
import { checkGeometry, type GeometryCheck } from '../measure/geometry-check.js';
import type { Yardstick } from '../measure/judge.js';
import { pictureAt } from '../measure/pictures.js';
import { probeVideo } from '../measure/probe.js';
import { RigJudge } from '../measure/rig-judge.js';
import { probedOf } from '../measure/sources.js';
import type { DepthSurvey } from '../media/depth-survey.js';
import type { Picture } from '../media/picture.js';
import { pictureBytes } from '../media/picture.js';
import type { Timeline } from '../media/timeline.js';
import type { StoredVideo } from '../media/video.js';
import type { ContainerProbe } from '../media/video-request.js';
import { readMvdFile } from '../multiview/mvd-file.js';
import type { StreamStages } from '../multiview/scheme.js';
import { ascending, distinct } from '../numbers.js';
import { type Footage, openFootage } from '../sequence/footage.js';
import type { LocatedManifest } from '../sequence/located-manifest.js';
import { withoutViews } from '../sequence/omitted-views.js';
import { inEightBits, inSampleFormat } from '../sequence/sample-format.js';
import type { Selection } from '../sequence/selection.js';
import type { Sequence, Video } from '../sequence/sequence.js';
import { codedViews } from '../sequence/sequence.js';
import type { Source } from '../sequence/video-files.js';
import type { measureOptions, Progress, runOptions, Settled, schemeOptions } from './options.js';
import { deepOption, schemeFor } from './scheme-settings.js';

/** `restoring` takes the place of the stages that .mvd inputs name. */
export type RunSettings = Settled<typeof runOptions> & {
  restoring?: StreamStages;
  /** The command goes through its footage about once, so it has no use for the pictures afterwards. */
  once?: boolean;
};
export type CodingSettings = Settled<typeof schemeOptions & typeof measureOptions>;

/** One run of a command: an engine, and the ways from names and options to things it can work on. */
export class Lab {
  readonly engine: Engine;
  /** Every file that has been read, and so must not be written. */
  readonly inputs: Sequence['inputs'] = [];
  /** What the user has been told so far. */
  readonly noticed = new Set<string>();
  private finished?: Progress;
  /** Whether cuts were stated, and nothing has used them so far. */
  private hasIdleCuts = false;
  /** The kinds in `restoring` that have reached a stream. */
  private readonly restored = new Set<string>();

  private constructor(readonly settings: RunSettings) {
    if (settings.queue && settings.cache === false)
      throw new InputError('--queue needs a --cache folder that the workers share; drop --no-cache');
    this.engine = new Engine(settings);
  }

  static async run<T>(settings: RunSettings, work: (lab: Lab) => Promise<T>): Promise<T> {
    const lab = new Lab(settings);
    try {
      await lab.engine.load(settings.plugins ?? []);
      lab.inputs.push(...lab.engine.plugins.flatMap(({ sources }) => sources));
      // A file that changes under a reader fails in any number of ways, and is to blame for all of them.
      const result = await work(lab).finally(() => requireUnchanged(lab.inputs));
      settings.signal?.throwIfAborted();
      lab.reportFinished();
      lab.noticeIdleOptions();
      return result;
    } finally {
      await lab.engine.close();
    }
  }

  /** Names the options that nothing has used so far. A run does this at its end. */
  noticeIdleOptions(): void {
    for (const kind of Object.keys(this.settings.restoring ?? {}))
      if (!this.restored.has(kind))
        this.notice(`no stream of a .mvd input has a use for ${flagOf(kind)}, so it does nothing`);
    if (this.hasIdleCuts) this.notice('no keyframes are placed and no depth is estimated here, so --cuts does nothing');
  }

  notice(message: string): void {
    if (!this.noticed.has(message)) this.settings.onNotice?.(message);
    this.noticed.add(message);
  }

  /** Writing and checking follow the counted steps, so a job is reported as done only when the next begins or the run ends. */
  progress(label: string, done: number, total: number): void {
    if (this.finished?.label !== label) this.reportFinished();
    this.finished = done >= total ? { label, done, total: done } : undefined;
    this.settings.onProgress?.({ label, done, total: Math.max(done + 1, total) });
  }

  private reportFinished(): void {
    if (this.finished) this.settings.onProgress?.(this.finished);
    this.finished = undefined;
  }

  /** Reports the progress of `work` by the encodes that are done, of about `expected`. */
  async counting<T>(label: string, work: Promise<T>, expected: number): Promise<T> {
    const before = this.engine.done.segments;
    const done = () => this.engine.done.segments - before;
    const timer = setInterval(() => this.progress(label, done(), Math.max(expected, done() + 1)), 250);
    const result = await work.finally(() => clearInterval(timer));
    this.progress(label, done(), done());
    return result;
  }

  /** Reports the frames that are read, if that takes a while. */
  private reading<T>(name: string, work: Promise<T>): Promise<T> {
    const { done } = this.engine;
    const show = () =>
      done.frames < done.framesWanted && this.progress(`${name}, reading`, done.frames, done.framesWanted);
    const timer = setInterval(show, 2000);
    return work.finally(() => clearInterval(timer));
  }

  readonly probe: ContainerProbe = (...args) => probeVideo(this.engine, ...args);

  async stamps(video: StoredVideo): Promise<Timeline> {
    return (await probedOf(this.engine, video)).timeline;
  }

  picture(video: Video, frame: number): Promise<Picture> {
    return pictureAt(this.engine, video, frame);
  }

  /** A file only names its codec. What is run comes from the user or from our own descriptions. */
  async openCoded(path: string, options: Selection): Promise<LocatedManifest> {
    const mvd = await readMvdFile(path);
    const { codec } = mvd.header.scheme;
    const given = isBuiltIn(codec) ? undefined : options.inputCodec;
    if (!given && !isBuiltIn(codec) && !shippedCodecs().includes(codec))
      throw new InputError(
        `${path}: it was made with the external codec ${quote(codec)}; give its description with --codec in decode, psnr and view, and elsewhere with --input-codec`,
      );
    const { id } = await this.codec(given ?? codec, 'decode');
    if (id.name !== codec)
      throw new InputError(`${given}: ${path} was made with ${quote(codec)}, not with ${quote(id.name)}`);
    for (const option of ['packing', 'size', 'disparityScale'] as const)
      if (options[option] !== undefined) this.notice(`${flagOf(option)} does not apply to ${path}`);
    if (options.inputCodec && !given) this.notice(`${path} was made with ${codec}, which needs no description`);
    const { stages } = this.engine;
    const chosen = withStages(mvd, stages, this.settings.restoring ?? {}, (kind) => this.restored.add(kind));
    return codedManifest(chosen, id, stages, options);
  }

  survey(video: StoredVideo, start: number, frames: number): Promise<DepthSurvey | null> {
    return this.engine.run({ kind: 'survey', video, start, frames });
  }

  /** Tries the cameras on the pictures, and tells of what does not fit. */
  async checkCameras(sequence: Sequence, period?: number): Promise<{ checks: GeometryCheck[]; warnings: string[] }> {
    const checks = await checkGeometry(this.engine, inEightBits(sequence), period);
    const warnings = checks.flatMap(({ warning }) => warning ?? []);
    for (const warning of warnings) this.notice(warning);
    return { checks, warnings: [...new Set([...sequence.warnings, ...warnings])] };
  }

  async footage(name: Source, selection: Selection): Promise<Footage> {
    const { depth, depthPreset, forPlayers } = selection;
    if (depthPreset && !depth) throw new InputError('--depth-preset needs --depth estimate');
    if (depth && forPlayers)
      this.notice('spatial video has no place for depth, so --depth does nothing; "mvd synth" makes a new pair');
    const footage = await openFootage(name, selection, this);
    for (const file of footage.files) this.inputs.push(file);
    return footage;
  }

  async sequence(name: Source, selection: Selection): Promise<Sequence & { findings?: PairFindings[] }> {
    return this.prepare(await (await this.footage(name, selection)).select(selection), selection);
  }

  private withStatedCuts(sequence: Sequence, { cuts = 'auto', depth }: Selection): Sequence {
    if (cuts === 'auto') return sequence;
    this.hasIdleCuts = !depth;
    const { name, start, frames } = sequence;
    const stated = cuts === 'none' ? [] : distinct(cuts).sort(ascending);
    const outside = stated.filter((frame) => frame < start || frame >= start + frames);
    if (outside.length) this.notice(`--cuts: the frames that are used of ${name} do not include ${listed(outside)}`);
    return { ...sequence, cuts: stated.map((frame) => frame - start).filter((frame) => frame > 0 && frame < frames) };
  }

  /** Estimates depth if that is asked for, and tells the user what they should know of a sequence. */
  async prepare(given: Sequence, selection: Selection): Promise<Sequence & { findings?: PairFindings[] }> {
    const { depth, depthPreset, forPlayers } = selection;
    const loaded = this.withStatedCuts(given, selection);
    if (this.settings.once)
      this.engine.passOnce(
        codedViews(given).length * given.frames * pictureBytes({ ...given, bits: given.bits.texture }, 'texture'),
      );
    const sequence =
      depth && !forPlayers
        ? inSampleFormat(
            await this.reading(
              loaded.name,
              withEstimatedDepth(this.engine, inEightBits(loaded), depthPreset ?? 'medium'),
            ),
            { bitDepth: loaded.bits.texture, depthBits: loaded.bits.depth },
          )
        : loaded;
    if (sequence.frames < (selection.frames ?? 0))
      this.notice(`${sequence.name} has only ${counted(sequence.frames, 'frame')} to use`);
    for (const input of sequence.inputs) if (typeof input === 'string') this.inputs.push(input);
    for (const conversion of sequence.conversions) this.notice(`${sequence.name}: ${conversion}`);
    for (const notice of [...sequence.notices, ...sequence.warnings]) this.notice(notice);
    return sequence;
  }

  /** All are checked before any is worked on. They may differ in length, so `--frames` is a maximum for several. */
  async sequences(names: string[], selection: Selection): Promise<Sequence[]> {
    if (!names.length) throw new InputError('give at least one sequence');
    return mapLimited(names, 1, (name) => this.sequence(name, { ...selection, mayBeShorter: names.length > 1 }));
  }

  async codec(
    name: string,
    needs: 'encode' | 'decode' = 'encode',
  ): Promise<{ id: CodecId; preset: string; maxQp: number }> {
    const { usualPreset } = capabilitiesOf(name);
    if (usualPreset) {
      const id = { name, identity: ownCodecHash(name) ?? coreHash(), simd: this.settings.simd };
      return { id, preset: usualPreset, maxQp: MAX_QP };
    }
    const config = await loadExternalCodec(name, needs);
    this.engine.codecs.push(config);
    this.inputs.push(name);
    return { id: { name: config.name, identity: config.identity }, preset: config.preset, maxQp: config.maxQp };
  }

  yardstick({ virtual, quality, metric, renderer }: Settled<typeof measureOptions>): Yardstick {
    const { stages } = this.engine;
    return {
      virtual,
      quality,
      metric: stages.choose('metric', metric).ref,
      renderer: stages.unlessUsual('renderer', renderer),
    };
  }

  async experiment(
    given: Sequence,
    settings: CodingSettings & { movie?: boolean; measure?: boolean },
  ): Promise<RigJudge> {
    const { intraPeriod, viewOffset } = settings;
    const { id, maxQp, preset: usual } = await this.codec(settings.codec);
    // Nobody has asked for the depths of such a sequence, so a codec that lacks them is no mistake.
    const isReduced = given.hasOwnBits && capabilitiesOf(id.name).mostBits === 8 && deepOption(given);
    if (isReduced) this.notice(`${id.name} codes ${given.name} with 8 bits; --codec ${MV_HEVC} keeps more`);
    const { bitDepth = isReduced ? 8 : undefined, depthBits = isReduced ? 8 : undefined, keepUnknown } = settings;
    const sequence = withoutViews(inSampleFormat(given, { bitDepth, depthBits, keepUnknown }), settings.omit);
    const [deep, external] = [
      deepOption(sequence),
      this.engine.codecs.find(({ identity }) => identity === id.identity),
    ];
    if (deep && external && !takesDeepSamples(external))
      throw new InputError(
        `${deep.flag}: the description of ${id.name} has neither {bitDepth} nor {pixelFormat}, so it codes only 8 bits`,
      );
    const scheme = schemeFor(
      settings,
      sequence,
      { codec: id.name, preset: settings.preset ?? usual },
      this.engine.stages,
      (text) => this.notice(text),
    );
    if (sequence.withoutDepth.length)
      this.notice(
        `without depth, view ${sequence.withoutDepth.join(', ')} is not coded and no file holds it; --quality captured compares with it`,
      );
    const [experiment] = await Promise.all([
      this.reading(
        sequence.name,
        RigJudge.open(this.engine, sequence, {
          scheme,
          codec: id,
          maxQp,
          ...this.yardstick(settings),
          viewOffset,
          movie: settings.movie,
        }),
      ),
      settings.measure !== false && this.checkCameras(given, intraPeriod),
    ]);
    const { cuts = [], name, start } = experiment.sequence;
    this.hasIdleCuts = false;
    if (cuts.length) this.notice(`${name}: ${cutsText(cuts.map((frame) => start + frame))}, where keyframes are put`);
    return experiment;
  }
}

const MOST_LISTED_CUTS = 8;

const cutsText = (frames: number[]) =>
  frames.length > MOST_LISTED_CUTS
    ? `there are ${frames.length} cuts`
    : `${frames.length > 1 ? 'there are cuts at frames' : 'there is a cut at frame'} ${listed(frames)}`;

export function checkQuantizers(experiment: RigJudge, flag: string, ...values: number[]): void {
  const { maxQp, codec } = experiment.conditions;
  if (Math.max(...values) > maxQp) throw new InputError(`${flag}: ${codec.name} has quantizers from 0 to ${maxQp}`);
}

export const weakQuantizersOf = ({ conditions }: RigJudge): readonly number[] =>
  capabilitiesOf(conditions.codec.name).weakQuantizers;
