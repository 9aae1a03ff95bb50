/** Renders the built-in scenes by casting rays. It shares nothing with view synthesis, so it can judge it. */
import { type Camera, isPerspective, rayMatrix } from '../../geometry/camera.js';
import { rayAt } from '../../geometry/lens.js';
import { apply, invert, multiply, rotationAbout, subtract, type Vector } from '../../geometry/matrix.js';
import { rgbMap, rgbToYuv } from '../../media/colour.js';
import { averageDown } from '../../media/convert.js';
import { halfSize, type Picture } from '../../media/picture.js';
import { clamp } from '../../numbers.js';
import type { Scene, SceneVideo } from './description.js';
import { patternSampler } from './patterns.js';

/** An object at one frame, with the camera's rays expressed in the object's own axes. */
class Body {
  private readonly eye: Vector;
  private readonly rays: number[];
  private readonly radius: number;
  private readonly size: [number, number];
  private readonly pattern: (u: number, v: number) => number;
  private dx = 0.5;
  private dy = 0.5;
  private dz = 0.5;

  constructor(
    private readonly object: Scene[number],
    camera: Camera,
    frame: number,
  ) {
    const phase = Math.sin((2 * Math.PI * frame) / object.period);
    const centre = object.centre.map((value, i) => value + phase * object.swing[i]) as Vector;
    const [yaw, tilt] = object.shape === 'panel' ? [object.yaw, object.tilt] : [0, 0];
    const toObject = multiply(rotationAbout(0, -tilt), rotationAbout(1, -yaw - object.spin * frame));
    this.eye = apply(toObject, subtract(camera.position, centre));
    this.rays = multiply(toObject, isPerspective(camera) ? rayMatrix(camera) : invert(camera.rotation)).flat();
    this.radius = object.shape === 'sphere' ? object.radius : 0;
    this.size = object.shape === 'panel' ? object.size : [0, 0];
    this.pattern = patternSampler(object.pattern);
  }

  /** The depth at which a ray meets the object, or infinity. A perspective camera's is given as its pixel, with a `w` of 1. */
  hit(x: number, y: number, w: number): number {
    const { rays, eye, radius } = this;
    const dx = rays[0] * x + rays[1] * y + rays[2] * w;
    const dy = rays[3] * x + rays[4] * y + rays[5] * w;
    const dz = rays[6] * x + rays[7] * y + rays[8] * w;
    this.dx = dx;
    this.dy = dy;
    this.dz = dz;
    let z = -eye[2] / dz;
    if (radius) {
      const a = dx * dx + dy * dy + dz * dz;
      const b = eye[0] * dx + eye[1] * dy + eye[2] * dz;
      const c = eye[0] * eye[0] + eye[1] * eye[1] + eye[2] * eye[2] - radius * radius;
      z = (-b - Math.sqrt(b * b - a * c)) / a;
    } else if (2 * Math.abs(eye[0] + z * dx) > this.size[0] || 2 * Math.abs(eye[1] + z * dy) > this.size[1]) {
      z = -1;
    }
    return z > 0 ? z : Number.POSITIVE_INFINITY;
  }

  /** Adds `weight` times the colour at the last hit. It does not depend on the viewpoint. */
  shade(z: number, rgb: Float32Array, at: number, weight: number): void {
    const { eye, radius, object } = this;
    const x = eye[0] + z * this.dx;
    const y = eye[1] + z * this.dy;
    const u = radius ? radius * Math.atan2(x, -eye[2] - z * this.dz) : x;
    const share = this.pattern(u / object.grain, y / object.grain);
    const light = radius ? 0.8 - (0.2 * y) / radius : 1;
    const [from, to] = object.colours;
    for (let i = 0; i < 3; i++) rgb[at + i] += weight * light * (from[i] + share * (to[i] - from[i]));
  }
}

/** Rays in each direction across a pixel that an edge runs through. */
const EDGE_RAYS = 4;

export function renderScene(video: SceneVideo, frame: number): Picture {
  const { width, height, camera, component } = video;
  const bodies = video.scene.map((object) => new Body(object, camera, frame));
  const nearest = { z: 0.5, body: -1 };
  const cast = (x: number, y: number) => {
    nearest.z = Number.POSITIVE_INFINITY;
    nearest.body = -1;
    const ray = camera.model && rayAt(camera, x, y);
    for (let i = 0; i < bodies.length; i++) {
      const z = ray ? bodies[i].hit(ray[0], ray[1], ray[2]) : bodies[i].hit(x, y, 1);
      if (z >= nearest.z) continue;
      nearest.z = z;
      nearest.body = i;
    }
  };

  if (component === 'depth') {
    const levels = 255 / (1 / camera.zNear - 1 / camera.zFar);
    const data = new Uint8Array(width * height).map((_, i) => {
      cast(i % width, Math.floor(i / width));
      return clamp(Math.round(levels * (1 / nearest.z - 1 / camera.zFar)), 0, 255);
    });
    return [{ width, height, data }];
  }

  const rgb = new Float32Array(3 * width * height);
  const paint = (x: number, y: number, i: number, weight: number) => {
    cast(x, y);
    bodies[nearest.body]?.shade(nearest.z, rgb, 3 * i, weight);
    return nearest.body;
  };
  const owners = new Int8Array(width * height).map((_, i) => paint(i % width, Math.floor(i / width), i, 1));
  for (let i = width; i < owners.length - width; i++) {
    const own = owners[i];
    if (owners[i - 1] === own && owners[i + 1] === own && owners[i - width] === own && owners[i + width] === own)
      continue;
    rgb.fill(0, 3 * i, 3 * i + 3);
    const offset = (ray: number) => (ray + 0.5) / EDGE_RAYS - 0.5;
    for (let ray = 0; ray < EDGE_RAYS ** 2; ray++) {
      paint(
        (i % width) + offset(ray % EDGE_RAYS),
        Math.floor(i / width) + offset(Math.floor(ray / EDGE_RAYS)),
        i,
        EDGE_RAYS ** -2,
      );
    }
  }
  const planes = rgbToYuv({ width, height, data: rgb }, rgbMap(8, {}));
  return planes.map((plane, i) => (i ? averageDown(plane, halfSize(plane)) : plane)) as Picture;
}
