/** From a position on the first input's rig to what each input shows there. */
import type { CameraTrack } from '../../geometry/camera.js';
import { ascending, clamp, leastBy } from '../../numbers.js';
import { leftAndRight, positionsOf, type Rig, spannedPositions, targetAt } from '../../sequence/rig.js';
import type { Video, View } from '../../sequence/sequence.js';
import type { InputDescription } from '../description.js';

/** A coded view as it is; or, with `cameras`, one to render from those. Views count among the coded ones. */
export interface Sight {
  views: number[];
  cameras?: CameraTrack;
}

/** How far the viewpoint goes beyond the outer cameras, as a share of the distance between them. */
const BEYOND = 0.25;
/** Positions are kept to this many places, so that the address names exactly the picture that is shown. */
const PLACES = 3;

const rounded = (position: number) => Number(position.toFixed(PLACES));

/** A rig asks only whether a view has depth. */
const rigOf = ({ views, withDepth, reach }: InputDescription): Rig => ({
  views: views.map((view) => ({ ...view, depth: withDepth && view.coded ? ({} as Video) : undefined })),
  reach,
});

export class Viewpoints {
  /** Whether views are rendered. Otherwise the viewpoint jumps from camera to camera. */
  readonly free: boolean;
  readonly least: number;
  readonly most: number;
  /** The first input's views that can be shown as they are, by rising position. */
  readonly stops: { id: string; position: number }[];
  /** Between the eyes of a pair, unless the user says otherwise. */
  readonly usualEyeDistance: number;
  private readonly rigs: Rig[];
  private readonly coded: View[][];
  /** The ids of the cameras that all inputs have. */
  private readonly shared: string[];

  constructor(inputs: InputDescription[]) {
    this.rigs = inputs.map(rigOf);
    this.coded = this.rigs.map(({ views }) => views.filter(({ coded }) => coded));
    this.shared = inputs[0].views
      .map(({ id }) => id)
      .filter((id) => inputs.every(({ views }) => views.some((view) => view.id === id)));
    // With one camera in common, two rigs have no other viewpoint that both can show.
    this.free = inputs.every(({ withDepth, reach }) => withDepth && (reach || this.shared.length > 1));
    const [own, other = own] = this.coded;
    this.stops = (this.free ? own : own.filter(({ id }) => other.some((view) => view.id === id)))
      .map(({ id }) => ({ id, position: this.positionOf(0, id) }))
      .sort((a, b) => a.position - b.position);
    const [low, high] = this.free
      ? spannedPositions(this.rigs[0]).sort(ascending)
      : [0, -1].map((at) => this.stops.at(at)?.position ?? 0);
    const margin = this.free ? BEYOND * (high - low || 1) : 0;
    [this.least, this.most] = [rounded(low - margin), rounded(high + margin)];
    this.usualEyeDistance = rounded((high - low || 1) / (own.length === 2 ? 1 : 2 * Math.max(1, own.length - 1)));
  }

  private positionOf(input: number, id: string): number {
    const { views } = this.rigs[input];
    return positionsOf(views)[views.findIndex((view) => view.id === id)];
  }

  /** The nearest position that can be shown. */
  settle(position: number): number {
    return this.free
      ? rounded(clamp(position, this.least, this.most))
      : leastBy(this.stops, (stop) => Math.abs(stop.position - position)).position;
  }

  /** The rigs are laid over each other by two views that both have, or else by their ends. */
  private positionIn(input: number, position: number): number {
    if (!input) return position;
    const ids = this.shared;
    const [[a0, a1], [b0, b1]] = this.rigs.map((rig, i) =>
      ids.length > 1 ? [ids[0], ids[ids.length - 1]].map((id) => this.positionOf(i, id)) : spannedPositions(rig),
    );
    return a0 === b0 && a1 === b1 ? position : b0 + ((position - a0) * (b1 - b0)) / (a1 - a0 || 1);
  }

  sightAt(input: number, position: number): Sight {
    const coded = this.coded[input];
    if (!this.free) {
      const { id } = leastBy(this.stops, (stop) => Math.abs(stop.position - position));
      return { views: [coded.findIndex((view) => view.id === id)] };
    }
    const target = targetAt(this.rigs[input], this.positionIn(input, position));
    if (!target) throw new Error('This viewpoint lies too far outside the cameras.');
    return { views: target.references.map((view) => coded.indexOf(view)), cameras: target.cameras };
  }

  camerasOf(input: number, view: number): CameraTrack {
    return this.coded[input][view].cameras;
  }

  /** The positions of the left and the right eye around one. */
  eyesAt(position: number, distance: number): number[] {
    const here = Math.min(
      this.stops.findIndex((stop) => stop.position === position),
      this.stops.length - 2,
    );
    const pair = this.free
      ? [-1, 1].map((side) => rounded(position + (side * distance) / 2))
      : [this.stops[Math.max(0, here)], this.stops[here + 1]].map((stop) => stop.position);
    const eyes = pair.map((at, i) => {
      const { views, cameras } = this.sightAt(0, at);
      return cameras ? { id: String(i), cameras } : this.coded[0][views[0]];
    });
    return leftAndRight(eyes)[0] === eyes[0].id ? pair : pair.reverse();
  }
}
