/** What a search finds. */

import type { Line } from '../analysis/line-fit.js';
import type { MeasuredPoint } from '../measure/measurement.js';
import type { ChoiceSummary } from './choose.js';

export interface Optimum<P = MeasuredPoint> {
  /** The best points, by rising rate. */
  curve: P[];
  /** The points with QP = QD, by rising rate. Without depth, those of the given scheme. */
  equal: P[];
  /** Percent of `curve` against `equal`; negative saves. */
  bdRate: number | null;
  bdPsnr: number | null;
  /** Why a BD figure is missing. */
  reason?: string;
  /** The least-squares line through the pairs of `curve`, or of `choices.fixed`, that are not at the end of a range. */
  model: Line | null;
  /** Distinct (view, component, quantizer) encodes, cached or not. */
  encodes: number;
  /** Distinct pairs rendered, cached or not. */
  evaluations: number;
  /** Every pair that was measured. */
  points: P[];
  /** If more than the quantizers was chosen. `equal` is then of the given scheme. */
  choices?: ChoiceSummary<P>;
}
