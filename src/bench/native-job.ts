/** The papers' procedure as it is run today: steepest descent over native x264 and the native HTM renderer. */

import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { descentSearch } from '../allocate/descent.js';
import type { SearchResult, SearchSpace } from '../allocate/search.js';
import { type Pair, type Point, pairKey } from '../analysis/points.js';
import { CAPABILITIES } from '../codec/capabilities.js';
import { joinNalUnits, splitNalUnits } from '../codec/nal.js';
import { InputError } from '../errors.js';
import { interpolateCamera, isRectified } from '../geometry/camera.js';
import { planePsnr } from '../kernels/psnr.js';
import { COMPONENTS, type Component } from '../media/picture.js';
import { count, kbpsOf, mean, sum } from '../numbers.js';
import { type Clip, depthViewsOf, writeViews } from './clip.js';
import { nativeEncode } from './encoders.js';
import { renderWithHtm, runProgram } from './peers.js';
import { lumaOf } from './renderer.js';
import type { BenchContext } from './timing.js';

/** Lets `limit` jobs run at once. */
function limiter(limit: number): <T>(job: () => Promise<T>) => Promise<T> {
  const waiting: (() => void)[] = [];
  let running = 0;
  return async (job) => {
    if (running >= limit) await new Promise<void>((resolve) => waiting.push(resolve));
    else running++;
    try {
      return await job();
    } finally {
      const next = waiting.shift();
      if (next) next();
      else running--;
    }
  };
}

function memoized<Key, Value>(name: (key: Key) => string, make: (key: Key) => Value): (key: Key) => Value {
  const known = new Map<string, Value>();
  return (key) => {
    if (!known.has(name(key))) known.set(name(key), make(key));
    return known.get(name(key)) as Value;
  };
}

/** It is given every saving that ours has: each stream is coded once, never decoded, and all cores are kept busy. */
export function nativeDescent(
  clip: Clip,
  programs: { ffmpeg: string; htm: string },
  space: SearchSpace,
  threads: number,
  context: BenchContext,
): Promise<SearchResult> {
  const { scratch, signal } = context;
  const views = depthViewsOf(clip);
  const gaps = views.slice(1).map((_, i) => [i, i + 1]);
  if (!gaps.every(([a, b]) => isRectified(views[a].camera, views[b].camera)))
    throw new InputError(`${clip.name}: the HTM renderer needs rectified cameras`);
  const limited = limiter(threads);
  const inputs = writeViews(scratch, views);
  const psnrOf = (video: Uint8Array, truth: Uint8Array) =>
    mean(count(clip.frames).map((frame) => planePsnr(lumaOf(video, clip, frame), lumaOf(truth, clip, frame))));
  const read = (name: string) => readFileSync(join(scratch, name));

  const encode = memoized(
    (key: [view: number, component: Component, qp: number]) => key.join('-'),
    ([view, component, qp]) =>
      limited(async () => {
        const [stream, recon] = ['264', 'yuv'].map((ending) => `${component}${view}-${qp}.${ending}`);
        const run = { ...clip, component, preset: CAPABILITIES.avc.usualPreset as string, gop: 8, qp, lead: 0 };
        await runProgram(
          programs.ffmpeg,
          nativeEncode('avc', run, inputs[view][component], stream, recon),
          scratch,
          signal,
        );
        const bytes = joinNalUnits(splitNalUnits('avc', read(stream)).filter(({ kind }) => kind !== 'sei')).length;
        return { recon, bytes, psnr: component === 'texture' ? psnrOf(read(recon), read(inputs[view].texture)) : 0 };
      }),
  );
  const render = (gap: number[], files: Record<Component, string>[]) => {
    const references = gap.map((view) => ({ ...files[view], camera: views[view].camera }));
    const targets = [0.25, 0.5, 0.75].map((share) =>
      interpolateCamera(references[0].camera, references[1].camera, share),
    );
    return limited(() => renderWithHtm(programs.htm, { ...clip, references, targets }, context));
  };
  const truths = memoized(
    (gap: number[]) => gap.join(),
    (gap) => render(gap, inputs),
  );

  const evaluate = memoized(pairKey, async ({ qp, qd }: Pair): Promise<Point> => {
    const coded = await Promise.all(
      views.map((_, view) =>
        Promise.all(COMPONENTS.map((component) => encode([view, component, component === 'texture' ? qp : qd]))),
      ),
    );
    const files = coded.map(([texture, depth]) => ({ texture: texture.recon, depth: depth.recon }));
    const byGap = gaps.map(async (gap) => {
      const [videos, truth] = await Promise.all([render(gap, files), truths(gap)]);
      return videos.map((video, i) => psnrOf(video, truth[i]));
    });
    const [ofCoded, ofRendered] = [coded.map(([texture]) => texture.psnr), (await Promise.all(byGap)).flat()];
    const kbps = kbpsOf(sum(coded.flat().map(({ bytes }) => bytes)), clip);
    return {
      qp,
      qd,
      kbps,
      psnr: mean([...ofCoded, ...ofRendered]),
      psnrCoded: mean(ofCoded),
      psnrSynth: mean(ofRendered),
    };
  });
  return descentSearch(evaluate, { ...space, concurrency: 2 * threads });
}
