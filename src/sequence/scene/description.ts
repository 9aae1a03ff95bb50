import { z } from 'zod';
import type { Camera } from '../../geometry/camera.js';
import type { Component, Size } from '../../media/picture.js';

const vector = z.tuple([z.number(), z.number(), z.number()]);

const surface = {
  centre: vector,
  /** The centre swings by this much, once in `period` frames. */
  swing: vector.default([0, 0, 0]),
  period: z.number().positive().default(60),
  /** Degrees a frame about the vertical. */
  spin: z.number().default(0),
  pattern: z.enum(['clouds', 'tiles', 'stripes']),
  /** The size of the pattern's features, in world units. */
  grain: z.number().positive(),
  colours: z.tuple([vector, vector]),
};

/** World axes are those of an unrotated camera: x right, y down, z away. */
export const sceneSchema = z
  .array(
    z.discriminatedUnion('shape', [
      z.object({ shape: z.literal('sphere'), radius: z.number().positive(), ...surface }),
      z.object({
        shape: z.literal('panel'),
        size: z.tuple([z.number(), z.number()]),
        yaw: z.number().default(0),
        tilt: z.number().default(0),
        ...surface,
      }),
    ]),
  )
  .max(64);

export type Scene = z.infer<typeof sceneSchema>;

/** One component of one view of a scene, which has as many frames as are asked for. */
export interface SceneVideo extends Size {
  kind: 'scene';
  scene: Scene;
  camera: Camera;
  component: Component;
}
