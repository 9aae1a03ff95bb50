/** One sequence under fixed conditions: codes it, renders from what is decoded, and gives the figures. */

import type { Engine } from '../engine/engine.js';
import { sliceTrack } from '../geometry/camera.js';
import { mean } from '../numbers.js';
import type { Sequence, View } from '../sequence/sequence.js';
import { Judge } from './judge.js';
import type { Measurement, Plan } from './measurement.js';
import type { Conditions } from './rig-coder.js';
import { RigCoder } from './rig-coder.js';
import { withCuts } from './shots.js';

export class RigJudge extends RigCoder {
  readonly judge = new Judge(this, this.conditions);

  static async open(engine: Engine, sequence: Sequence, conditions: Conditions): Promise<RigJudge> {
    const experiment = new RigJudge(
      engine,
      await withCuts(engine, sequence, conditions.scheme.intraPeriod),
      conditions,
    );
    return experiment.read(experiment.judge.inputs);
  }

  /** The same conditions on the first frames alone. */
  shortened(frames: number): Promise<RigJudge> {
    const [views, allViews] = [this.sequence.views, this.sequence.allViews].map((list) =>
      list?.map((view) => ({ ...view, cameras: sliceTrack(view.cameras, 0, frames) })),
    ) as View[][];
    const cuts = this.sequence.cuts?.filter((frame) => frame < frames);
    return RigJudge.open(
      this.engine,
      { ...this.sequence, frames: Math.min(frames, this.sequence.frames), cuts, views, allViews },
      this.conditions,
    );
  }

  /** Whether any view is rendered to measure a plan. */
  get renders(): boolean {
    return this.judge.virtual.length + this.judge.captured.length > 0;
  }

  /** Only the figures that coding gives by the way. */
  async codeOnly(plan: Plan): Promise<Measurement> {
    const coded = await this.code(plan);
    const psnrCoded = mean(coded.views.map(({ texture }) => texture.psnr));
    const psnr = this.renders ? Number.NaN : psnrCoded;
    return { ...coded, psnr, psnrCoded, psnrSynth: null, rendered: [], captured: [] };
  }

  measure(plan: Plan, metric = this.conditions.metric): Promise<Measurement> {
    const judge = metric === this.conditions.metric ? this.judge : this.judge.inMetric(metric);
    return judge.measure(
      (period) => this.shown(plan, period),
      () => this.code(plan),
    );
  }
}
