/** The pictures of one input at a viewpoint, by the renderer that `mvd synth` uses. */

import { cameraAtFrame } from '../../geometry/camera.js';
import type { Component, Picture, Plane, WholeSamples } from '../../media/picture.js';
import { Renderer } from '../../synthesis/renderer.js';
import type { Frames, ViewPictures } from './frames.js';
import type { Viewpoint, Viewpoints } from './viewpoints.js';

export class InputPictures {
  private renderer?: Renderer<WholeSamples>;
  /** What the renderer has been given. It keeps its preparations for as long as that stays. */
  private references = '';

  constructor(
    private readonly input: number,
    private readonly viewpoints: Viewpoints,
    private readonly frames: Frames,
  ) {}

  fetch(position: Viewpoint, frame: number): Promise<ViewPictures[]> {
    const { input } = this;
    return Promise.all(
      this.viewpoints.sightAt(input, position).views.map((view) => this.frames.get({ input, view, frame })),
    );
  }

  /** `fetched` is what `fetch` gave. Depth is rendered as if it were luma. */
  make(position: Viewpoint, frame: number, fetched: ViewPictures[], component: Component): Picture {
    const { views, cameras } = this.viewpoints.sightAt(this.input, position);
    const shown = ({ texture, depth }: ViewPictures) => (component === 'depth' ? [depth as Plane] : texture);
    if (!cameras) return shown(fetched[0]);
    this.renderer ??= new Renderer(fetched[0].texture[0]);
    const references = [frame, component, ...views].join();
    if (references !== this.references) {
      this.renderer.setReferences(
        fetched.map((pictures, i) => ({
          texture: shown(pictures),
          depth: pictures.depth as Plane,
          camera: cameraAtFrame(this.viewpoints.camerasOf(this.input, views[i]), frame),
        })),
      );
    }
    this.references = references;
    return this.renderer.render(cameraAtFrame(cameras, frame));
  }
}
