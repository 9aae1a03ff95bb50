/** Depth for all views of a rig, frame after frame. */

import type { Camera } from '../geometry/camera.js';
import { MAX_HYPOTHESES } from '../kernels/plain/matching.js';
import { planePsnr } from '../kernels/psnr.js';
import { downsample, upsample, upsampleDepth } from '../kernels/resample.js';
import type { Picture, Plane } from '../media/picture.js';
import { count } from '../numbers.js';
import { crossCheck } from './cross-check.js';
import { fillFromBackground } from './fill.js';
import { type ColourMatch, Matcher } from './matcher.js';
import type { Hints } from './second-pass.js';
import { guidedBy, guidedByCoarse, type Pass } from './second-pass.js';
import { spanOf } from './span.js';
import { holdSteady, priorOf, stillnessOf } from './steadiness.js';
import { reducedCamera, sweepsRows } from './sweep.js';
import { DEPTH_PRESETS, type DepthPreset, TUNING } from './tuning.js';

export interface SeenView {
  /** 4:2:0. */
  texture: Picture;
  /** With the range that is searched. */
  camera: Camera;
  /** The views that it is matched with, by their places, and the way to their colours. */
  neighbours: { view: number; colours?: ColourMatch }[];
}

/** A texture with all planes at one size, halved any number of times. */
export class Pyramid {
  private readonly levels: Picture[] = [];

  constructor(private readonly texture: Picture) {}

  at(times: number): Picture {
    this.levels[times] ??= this.make(times);
    return this.levels[times];
  }

  private make(times: number): Picture {
    const [whole, ...chroma] = this.texture;
    const luma = times ? downsample(this.at(times - 1)[0]) : whole;
    if (times > 1)
      return [
        luma,
        ...this.at(times - 1)
          .slice(1)
          .map((plane) => downsample(plane)),
      ];
    return [luma, ...(times ? chroma : chroma.map((plane) => upsample(plane, luma)))];
  }
}

/** How often a picture must be halved for its span to fit the kernels. */
export const halvingsFor = (span: number): number => Math.max(0, Math.ceil(Math.log2(span / (MAX_HYPOTHESES - 3))));

/**
 * A video is searched at half size first if it is this wide, if its range spans this many pixels, and if halving keeps so
 * much of it, in dB. Otherwise that would save little, or lose thin things.
 */
const NARROWING = { width: 768, span: 40, kept: 40 };

function suitsNarrowing(pyramid: Pyramid, times: number, span: number): boolean {
  const [luma] = pyramid.at(times);
  if (luma.width < NARROWING.width || span < NARROWING.span << times) return false;
  return planePsnr(luma, upsample(pyramid.at(times + 1)[0], luma)) >= NARROWING.kept;
}

export class Estimator {
  private last: { luma: Plane; depth: Plane }[] = [];
  /** Decided on the first frame, so that depth does not flicker between two methods. */
  private narrows?: boolean;

  constructor(
    private readonly preset: DepthPreset,
    private readonly matcher = new Matcher(),
    /** A still is always searched in full. */
    private readonly isVideo = false,
  ) {}

  /** The depth of each view, which follows that of the call before where the picture does. */
  estimate(views: SeenView[], pulse = () => {}): Plane[] {
    const { matcher } = this;
    const { passes, speckle, spacings, mayNarrow } = DEPTH_PRESETS[this.preset];
    const [size] = views[0].texture;
    const beside = <T>(items: T[], i: number) => views[i].neighbours.map(({ view }) => items[view]);
    const pyramids = views.map(({ texture }) => new Pyramid(texture));
    const cameras = views.map(({ camera }) => camera);
    const spans = cameras.map((camera, i) => spanOf(camera, beside(cameras, i), size));
    const times = halvingsFor(Math.max(...spans));
    const levelsAPixel = (i: number, halvings: number) => (255 * 2 ** halvings) / spans[i];
    const surface = (i: number, halvings = times) => TUNING.surface * levelsAPixel(i, halvings);
    const stillness = this.last.map(({ luma }, i) => stillnessOf(luma, views[i].texture[0]));
    this.narrows ??=
      mayNarrow &&
      this.isVideo &&
      suitsNarrowing(pyramids[0], times, Math.max(...spans)) &&
      cameras.every((camera, i) => sweepsRows(camera, beside(cameras, i), size));

    function matched(halvings: number, hints: Hints[]) {
      const reduced = views.map(({ camera }, i) => ({
        picture: pyramids[i].at(halvings),
        camera: reducedCamera(camera, halvings),
      }));
      return reduced.map((view, i) => {
        pulse();
        const neighbours = views[i].neighbours.map(({ view: k, colours }) => ({
          ...reduced[k],
          depth: hints[k].depth,
          colours,
        }));
        const { unseen, prior, coarse } = hints[i];
        return { ...view, ...matcher.match({ ...view, unseen }, neighbours, prior, coarse) };
      });
    }

    const halvings = times + Number(this.narrows);
    const steady = stillness.map((still, i) => priorOf(this.last[i].depth, still, halvings));
    function pass(before: Pass[]): Pass[] {
      const hints = views.map((_, i) => (before[i] ? guidedBy(before[i], steady[i]) : { prior: steady[i] }));
      const found = matched(halvings, hints);
      return found.map((view, i) => {
        const confirmed = crossCheck(view, beside(found, i), speckle, surface(i, halvings));
        return { ...view, confirmed, depth: fillFromBackground(view, beside(found, i), confirmed, before.length > 0) };
      });
    }

    const wide = count(passes).reduce(pass, []);
    const narrowly = () =>
      matched(
        times,
        wide.map((own, i) => guidedByCoarse(own, pyramids[i].at(times)[0], steady[i])),
      );
    this.last = (this.narrows ? narrowly() : wide).map((view, i) => {
      let depth = matcher.align(view.depth, view.picture, this.narrows ? spacings.slice(0, 1) : spacings, surface(i));
      for (let own = times - 1; own >= 0; own--) {
        const picture = pyramids[i].at(own);
        depth = matcher.align(upsampleDepth(depth, picture[0]), picture, [1], surface(i, own));
      }
      if (stillness[i]) holdSteady(depth, this.last[i].depth, stillness[i], TUNING.hysteresis * levelsAPixel(i, times));
      // The caller may fill its picture anew.
      return { luma: { ...size, data: new Uint8Array(views[i].texture[0].data) }, depth };
    });
    return this.last.map(({ depth }) => depth);
  }
}
