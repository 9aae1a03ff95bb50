/** What is amiss with a sequence's files, although they can be read. */

import { realpathSync } from 'node:fs';
import { isLinearLight } from '../media/convert.js';
import type { Component } from '../media/picture.js';
import type { StoredVideo } from '../media/video.js';
import type { Surveyor } from './depth-range.js';
import { storedOf, type View } from './sequence.js';

/** The other view whose texture, or depth, is the very same samples of the same file. */
export function twinOf(view: View, views: View[], component: Component): View | undefined {
  function identity(own: View) {
    const video = storedOf(own[component]);
    return video && JSON.stringify([realpathSync(video.files[0].path), video.track, video.eye, video.channels]);
  }
  const own = identity(view);
  return own ? views.find((other) => other !== view && identity(other) === own) : undefined;
}

export function twinText(pair: View[], views: View[], component: Component): string {
  const [first, second] = views.filter((view) => pair.includes(view));
  const { path } = (storedOf(first[component]) as StoredVideo).files[0];
  return `views ${first.id} and ${second.id} name one file as their ${component}: ${path}`;
}

export function sharedTextures(views: View[]): string[] {
  const texts = views.flatMap((view) => {
    const twin = twinOf(view, views, 'texture');
    return twin ? twinText([view, twin], views, 'texture') : [];
  });
  return [...new Set(texts)];
}

/** Less than this above white rounds to white anyway. */
const WHITE = 1.004;

export async function clippedLight(textures: StoredVideo[], survey: Surveyor): Promise<string[]> {
  const texts = textures.filter(isLinearLight).map(async (video) => {
    const brightest = (await survey(video))?.whole[1] ?? 0;
    return brightest > WHITE
      ? `${video.files[0].path} has values up to ${Number(brightest.toPrecision(3))}, and those above 1 are clipped to white`
      : [];
  });
  return (await Promise.all(texts)).flat();
}
