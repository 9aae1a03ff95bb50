/** FFmpeg 7.1 decodes two layers of a Multiview Main stream. MVD_TEST_FFMPEG71 names it. */
import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, test } from 'vitest';
import { decode, encode, extract } from '../dist/index.js';
import { cropped, randomCases, randomClip } from './clips.js';
import { folder } from './helpers.js';

const program = process.env.MVD_TEST_FFMPEG71;
const MISSING = 'needs FFmpeg 7.1 or later (MVD_TEST_FFMPEG71)';

const CASES = [
  ...randomCases(14, 71),
  [{ width: 128, height: 80, frames: 9, dimming: 0.2 }, { qp: 24 }],
  [
    { width: 96, height: 64, frames: 20 },
    { bitrate: 120, intraPeriod: 8, preset: 'fast' },
  ],
  [
    { width: 96, height: 64, frames: 20 },
    { bitrate: 120, intraPeriod: 8, preset: 'fast', oneShot: true },
  ],
];

test.for(CASES)('FFmpeg gives our pixels for %j coded with %j', async ([clip, options], { skip }) => {
  if (!program && process.env.MVD_REQUIRE_PROGRAMS) throw new Error(MISSING);
  if (!program) skip(MISSING);
  const out = folder();
  const file = join(out, 'a.mvd');
  await encode(randomClip(clip), { codec: 'mv-hevc', ...options, threads: 1, output: file });
  await decode(file, { out, threads: 1 });
  const output = join(out, 'a.hevc');
  for (const component of ['texture', 'depth']) {
    const [base, ...others] = (await extract(file, { layers: true, component, output })).layers;
    for (const other of others) {
      const { layers } = await extract(file, { layers: true, component, views: [base.view, other.view], output });
      for (const [i, { view }] of layers.entries()) {
        const args = `-v error -xerror -f hevc -i a.hevc -map 0:vidx:${i} -fps_mode passthrough -c:v rawvideo -f image2pipe -`;
        const theirs = execFileSync(program, args.split(' '), {
          cwd: out,
          env: { LD_LIBRARY_PATH: dirname(program) },
          maxBuffer: 1 << 28,
        });
        expect(
          cropped(theirs, clip.width, clip.height).equals(readFileSync(join(out, `${component}_${view}.yuv`))),
        ).toBe(true);
      }
    }
  }
});
