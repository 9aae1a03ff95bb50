/** From a position on the first input's rig to what each input shows there. */

import type { CameraTrack } from '../../geometry/camera.js';
import { isSameKind } from '../../geometry/camera.js';
import type { Place, RigMap } from '../../geometry/rig-map.js';
import { rigMapOf } from '../../geometry/rig-map.js';
import type { Size } from '../../media/picture.js';
import { ascending, clamp, leastBy } from '../../numbers.js';
import {
  leftAndRight,
  positionsOf,
  type Rig,
  referencesAround,
  spannedPositions,
  standsInRow,
  targetAt,
} from '../../sequence/rig.js';
import type { Video, View } from '../../sequence/sequence.js';
import type { Description, InputDescription } from '../description.js';

/** A coded view as it is; or, with `cameras`, one to render from those. Views count among the coded ones. */
export interface Sight {
  views: number[];
  cameras?: CameraTrack;
}

/** Where a rig is a row, `up` is 0. */
export interface Viewpoint {
  at: number;
  up: number;
}

/** An orbit stops short of the poles, where it has no left and right. */
const STEEPEST = 89;
/** How far the viewpoint goes beyond the outer cameras, as a share of the distance between them. */
const BEYOND = 0.25;
/** Positions are kept to this many places, so that the address names exactly the picture that is shown. */
const PLACES = 3;

const rounded = (position: number) => Number(position.toFixed(PLACES));

/** A rig asks only whether a view has depth. */
const rigOf = ({ views, withDepth, reach }: InputDescription, { width, height }: Size): Rig => ({
  ...{ width, height },
  views: views.map((view) => ({ ...view, depth: withDepth && view.coded ? ({} as Video) : undefined })),
  reach,
});

export class Viewpoints {
  /** Whether views are rendered. Otherwise the viewpoint jumps from camera to camera. */
  readonly free: boolean;
  readonly least: number;
  readonly most: number;
  /** The first input's views that can be shown as they are, by rising position. */
  readonly stops: { id: string; position: number; up: number }[];
  /** For a rig that is no row: the viewpoint then moves in two directions, and `up` lies within `heights`. */
  readonly map?: RigMap;
  readonly heights: [number, number] = [0, 0];
  /** Between the eyes of a pair, unless the user says otherwise. */
  readonly usualEyeDistance: number;
  private readonly rigs: Rig[];
  private readonly coded: View[][];
  /** The ids of the cameras that all inputs have. */
  private readonly shared: string[];

  constructor({ inputs, ...size }: Description) {
    this.rigs = inputs.map((input) => rigOf(input, size));
    this.coded = this.rigs.map(({ views }) => views.filter(({ coded }) => coded));
    this.shared = inputs[0].views
      .map(({ id }) => id)
      .filter((id) => inputs.every(({ views }) => views.some((view) => view.id === id)));
    // With one camera in common, two rigs have no other viewpoint that both can show.
    this.free = inputs.every(({ withDepth, reach }) => withDepth && (reach || this.shared.length > 1));
    const [own, other = own] = this.coded;
    if (this.free && !standsInRow(this.rigs[0])) {
      const map = rigMapOf(own.map(({ cameras }) => cameras[0].camera));
      const spans = [0, 1].map((axis) =>
        [Math.min, Math.max].map((end) => end(...map.places.map((place) => place[axis]))),
      );
      const margin = map.orbits ? 10 : BEYOND * Math.max(...spans.map(([low, high]) => high - low)) || 1;
      const [across, heights] = spans.map(([low, high]): Place => [rounded(low - margin), rounded(high + margin)]);
      this.map = map;
      this.stops = own.map(({ id }, i) => ({ id, position: rounded(map.places[i][0]), up: rounded(map.places[i][1]) }));
      [this.least, this.most] = map.orbits && across[1] - across[0] > 240 ? [-180, 180] : across;
      this.heights = map.orbits ? [Math.max(-STEEPEST, heights[0]), Math.min(STEEPEST, heights[1])] : heights;
      this.usualEyeDistance = map.orbits ? 2 : rounded(margin / 2);
      return;
    }
    this.stops = (this.free ? own : own.filter(({ id }) => other.some((view) => view.id === id)))
      .map(({ id }) => ({ id, position: this.positionOf(0, id), up: 0 }))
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
    if (this.map?.orbits && this.most - this.least === 360) return rounded(position - 360 * Math.round(position / 360));
    return this.free
      ? rounded(clamp(position, this.least, this.most))
      : leastBy(this.stops, (stop) => Math.abs(stop.position - position)).position;
  }

  settleHeight(up: number): number {
    return rounded(clamp(up, ...this.heights));
  }

  /** The view that stands there. */
  stopAt({ at, up }: Viewpoint): string | undefined {
    return this.stops.find((stop) => stop.position === at && stop.up === up)?.id;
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

  sightAt(input: number, { at: position, up }: Viewpoint): Sight {
    const coded = this.coded[input];
    if (this.map) {
      const [first] = this.coded[0];
      const stop = this.coded[0].find(
        ({ id, cameras }) =>
          id === this.stopAt({ at: position, up }) && isSameKind(cameras[0].camera, first.cameras[0].camera),
      );
      const cameras = stop?.cameras ?? [{ firstFrame: 0, camera: this.map.cameraAt([position, up]) }];
      return { views: referencesAround(this.rigs[input], cameras).map((view) => coded.indexOf(view)), cameras };
    }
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
  eyesAt({ at: position, up }: Viewpoint, distance: number): Viewpoint[] {
    const here = Math.min(
      this.stops.findIndex((stop) => stop.position === position),
      this.stops.length - 2,
    );
    const pair = this.free
      ? [-1, 1].map((side) => rounded(position + (side * distance) / 2))
      : [this.stops[Math.max(0, here)], this.stops[here + 1]].map((stop) => stop.position);
    const eyes = pair.map((at, i) => {
      const { views, cameras } = this.sightAt(0, { at, up });
      return cameras ? { id: String(i), cameras } : this.coded[0][views[0]];
    });
    return (leftAndRight(eyes)[0] === eyes[0].id ? pair : pair.reverse()).map((at) => ({ at, up }));
  }
}
