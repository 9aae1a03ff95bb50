/**
 * Renders a view from any number of references in any places, and with any model of camera. Each reference's depth is
 * drawn into the view as a mesh. Colours are then fetched along that depth, and mixed by angle, resolution and visibility.
 */

import { cameraDistance, isPerspective } from '../geometry/camera.js';
import { periodOf } from '../geometry/lens.js';
import type { Sight } from '../geometry/overlap.js';
import { chooseReferences, MOST_REFERENCES } from '../geometry/overlap.js';
import { NOTHING } from '../kernels/plain/tuning.js';
import type { Workspace } from '../kernels/workspace.js';
import type { Picture } from '../media/picture.js';
import { formatOf } from '../media/picture.js';
import { count, mean, sum } from '../numbers.js';
import { finishView } from './finish-view.js';
import { MeshReference, projectionSetup, Rays } from './mesh-reference.js';
import type { Reference } from './reference.js';

/** A step of depth belongs to one surface if it moves a sample by fewer pixels than this, or is no steeper than this slope. */
const SURFACE = { pixels: 2, slope: 18, levels: 1.5 };
const SHARPNESS = -0.75;

/** Keys' cubic for each 64th of a sample, in 256ths. */
const TAPS = Int16Array.from(
  count(64).flatMap((phase) => {
    const cubic = (d: number) =>
      d < 1 ? ((SHARPNESS + 2) * d - SHARPNESS - 3) * d * d + 1 : SHARPNESS * (((d - 5) * d + 8) * d - 4);
    const [first, third, fourth] = [1 + phase / 64, 1 - phase / 64, 2 - phase / 64].map((d) =>
      Math.round(256 * cubic(d)),
    );
    return [first, 256 - first - third - fourth, third, fourth];
  }),
);

/** With more references in memory than this, all are dropped. */
const MOST_HELD = 2 * MOST_REFERENCES;
const MOST_HELD_BYTES = 1 << 29;

export class MeshRenderer {
  private references: Reference[] = [];
  private readonly held = new Map<Reference, MeshReference>();

  constructor(private readonly space: Workspace) {}

  setReferences(references: Reference[]): void {
    this.references = references;
    this.held.clear();
    this.space.reset();
  }

  private meshesFor(target: Sight): MeshReference[] {
    const sights = this.references.map(({ camera, depth: { width, height } }) => ({ camera, width, height }));
    const chosen = chooseReferences(sights, target).map((i) => this.references[i]);
    const all = [...new Set([...this.held.keys(), ...chosen])];
    if (
      all.length > this.held.size &&
      (all.length > MOST_HELD || sum(all.map(({ depth }) => 8 * depth.width * depth.height)) > MOST_HELD_BYTES)
    )
      this.setReferences(this.references);
    return chosen.map((reference) => {
      const mesh = this.held.get(reference) ?? new MeshReference(this.space, reference, this.references.length === 1);
      this.held.set(reference, mesh);
      return mesh;
    });
  }

  /** The limits of `drawCells` and `surfaceStep`: what is one surface in a reference, as seen from `distance` away. */
  private limitsOf({ sight, levelStep }: MeshReference, distance: number, { camera }: Sight): number {
    const focal = Math.abs(sight.camera.focal[0]);
    const step = Math.min(-NOTHING / 4, Math.max(SURFACE.pixels / (focal * distance), SURFACE.levels * levelStep));
    return this.space.put(Float32Array.of(step, SURFACE.slope / focal, isPerspective(camera) ? 0 : periodOf(camera)));
  }

  /** Gives a plane of the view's inverse depths, with rows of `stride`. */
  private draw(mesh: MeshReference, target: Sight, stride: number, limits: number): number {
    const { space } = this;
    const { sight, rays, inverses } = mesh;
    const { width, height } = target;
    const to = space.allocate(4 * stride * height);
    new Float32Array(space.bytes.buffer, to, stride * height).fill(NOTHING);
    const [setup, apart] = [space.put(projectionSetup(sight.camera, target)), 4 * rays.count];
    const rows = count(2).map(() => space.allocate(4 * apart));
    const { kernels } = space;
    for (let y = -1; y <= sight.height; y++) {
      const own = inverses + 4 * (y * mesh.stride - 1);
      kernels.projectRow(own, rays.count, rays.columns, rays.rowAt(y), setup, rows[y & 1], apart);
      if (y < 0) continue;
      const above = own - 4 * mesh.stride;
      kernels.drawCells(
        rows[~y & 1],
        rows[y & 1],
        sight.width + 2,
        apart,
        above,
        4 * mesh.stride,
        limits,
        to,
        width,
        height,
        stride,
      );
    }
    return to;
  }

  render(target: Sight): Picture {
    const { space } = this;
    const meshes = this.meshesFor(target);
    const [{ texture }] = this.references;
    const planes = this.references.every((reference) => reference.texture.length === 3) ? 3 : 1;
    const { height } = target;
    let picture: Picture = [];
    space.borrow(() => {
      const rays = new Rays(space, target, 0);
      const apart = 4 * rays.count;
      const layers = space.allocate(5 * apart * meshes.length);
      const mixed = space.allocate((2 + planes) * apart * height);
      const distances = meshes.map(({ sight }) => cameraDistance(sight.camera, target.camera));
      const work = meshes.map((mesh, i) => {
        const limits = this.limitsOf(mesh, distances[i], target);
        return {
          ...{ mesh, limits, layer: layers + 5 * apart * i, inverses: this.draw(mesh, target, rays.count, limits) },
          ...{
            setup: space.put(projectionSetup(target.camera, mesh.sight)),
            rows: count(2).map(() => space.allocate(4 * apart)),
          },
        };
      });
      const [agreeing, taps] = [this.limitsOf(meshes[0], mean(distances), target), space.put(TAPS)];
      const { kernels } = space;
      const project = ({ inverses, setup }: (typeof work)[number], y: number, to: number) =>
        kernels.projectRow(inverses + apart * y, rays.count, rays.columns, rays.rowAt(y), setup, to, apart);
      // The first row's neighbour is the second.
      for (const own of work) project(own, Math.min(1, height - 1), own.rows[1]);
      for (let y = 0; y < height; y++) {
        for (const own of work) {
          const { mesh, inverses, limits, rows, layer } = own;
          project(own, y, rows[y & 1]);
          kernels.weighLayer(rows[y & 1], rows[~y & 1], inverses + apart * y, rays.count, apart, mesh.frame, layer);
          kernels.fetchLayer(rows[y & 1], rays.count, apart, mesh.source, taps, limits, layer);
        }
        kernels.mixLayers(
          layers,
          meshes.length,
          rays.count,
          apart,
          planes,
          agreeing,
          mixed + apart * y,
          apart * height,
        );
      }
      const floats = count(2 + planes).map(
        (i) => new Float32Array(space.bytes.buffer, mixed + i * apart * height, rays.count * height),
      );
      picture = finishView(floats, rays.count, formatOf(target, texture[0]));
    });
    return picture;
  }
}
