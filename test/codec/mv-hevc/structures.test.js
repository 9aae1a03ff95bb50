/** Any prediction structure at full size is a conforming stream. */
import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { decode, encode, extract } from '../../../dist/index.js';
import { cropped, randomClip, randomStructures } from '../../clips.js';
import { digest, folder, testWith, write } from '../../helpers.js';

const { MVD_TEST_HTM, MVD_FUZZ_RUNS = 6, MVD_FUZZ_SEED = 5 } = process.env;

const files = new Map();

async function codedCase(clip, options) {
  const out = folder();
  const file = join(out, 'a.mvd');
  await encode(randomClip(clip), { codec: 'mv-hevc', ...options, threads: 1, measure: false, output: file });
  await decode(file, { out, threads: 1 });
  return { out, file };
}

for (const [given, options] of randomStructures(Number(MVD_FUZZ_RUNS), Number(MVD_FUZZ_SEED), 8)) {
  const clip = { ...given, width: given.width & ~1, height: given.height & ~1 };
  const name = JSON.stringify([clip, options]);
  async function layersOf(component) {
    if (!files.has(clip)) files.set(clip, await codedCase(clip, options));
    const { out, file } = files.get(clip);
    const { output, layers } = await extract(file, { layers: true, component, output: join(folder(), 'a.hevc') });
    return { output, ours: layers.map(({ view }) => join(out, `${component}_${view}.yuv`)) };
  }

  testWith('htm')(`HTM gives our pixels for ${name}`, async () => {
    for (const component of ['texture', 'depth']) {
      const { output, ours } = await layersOf(component);
      const cwd = folder();
      execFileSync(MVD_TEST_HTM, ['-b', output, '-o', 'htm.yuv'], { cwd, stdio: 'pipe' });
      for (const [layer, path] of ours.entries()) {
        const theirs = cropped(readFileSync(join(cwd, `htm_${layer}.yuv`)), clip.width, clip.height);
        expect(theirs.equals(readFileSync(path)), `${component} of layer ${layer}`).toBe(true);
      }
    }
  });

  test(`the decoder of other encoders' streams gives our pixels for ${name}`, async () => {
    const { output, ours } = await layersOf('texture');
    const { files: theirs } = await decode(output, { out: folder(), fps: 25, threads: 1 });
    expect(theirs.map(digest).sort()).toEqual(ours.map(digest).sort());
  });
}

test('a chain that is too long for Multiview Main is refused as layers, and its start is not', async () => {
  const { out, file } = await codedCase({ width: 16, height: 16, frames: 1, views: 6 }, { qp: 40, structure: 'chain' });
  const layers = (views) => extract(file, { layers: true, views, output: write(out, 'a.hevc', '') });
  await expect(layers()).rejects.toThrow(/at most 4 others/);
  await expect(layers([0, 2])).rejects.toThrow(/predicted from view 1, so take that too: --layers --views 0,1,2/);
  expect((await layers([0, 1, 2, 3, 4])).layers).toHaveLength(5);
});
