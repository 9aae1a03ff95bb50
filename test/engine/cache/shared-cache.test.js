import fs from 'node:fs';
import { syncBuiltinESMExports } from 'node:module';
import { afterEach, expect, test, vi } from 'vitest';
import { Cache } from '../../../dist/engine/cache/cache.js';
import { CacheBudget, listNow, totalBytes } from '../../../dist/engine/cache/eviction.js';
import { runTask } from '../../../dist/engine/tasks/run.js';
import { camera, folder, LONG } from '../../helpers.js';

afterEach(() => {
  vi.restoreAllMocks();
  syncBuiltinESMExports();
});

function mock(name, implementation) {
  const real = fs[name];
  const spy = vi.spyOn(fs, name).mockImplementation((...args) => implementation(() => real(...args)));
  syncBuiltinESMExports();
  return spy;
}

test('the limit holds for the folder, however many write to it, and no writer blocks to list it', LONG, async () => {
  const [directory, limit] = [folder(), 500_000];
  const writers = [1, 2, 3, 4, 5].map(() => {
    const cache = new Cache(directory);
    return { cache, scratch: cache.makeScratch(), budget: new CacheBudget(cache, limit) };
  });
  const listings = mock('readdirSync', (real) => real());
  let fullest = 0;
  for (let i = 0; i < 600; i++) {
    const { cache, scratch, budget } = writers[i % writers.length];
    const writer = cache.create(scratch);
    writer.put(0, new Uint8Array(2000));
    cache.commit(writer, { tier: 'decoded', key: String(i).padStart(64, '0') }, null).close();
    listings.mockClear();
    await budget.spend(writer.bytes);
    expect(listings).not.toHaveBeenCalled();
    fullest = Math.max(fullest, totalBytes(listNow(cache)));
  }
  expect(fullest).toBeLessThanOrEqual(limit);
  expect(fullest).toBeGreaterThan(0.9 * limit);
});

test.for(['openSync', 'fstatSync', 'readSync'])(
  'ESTALE from any %s of an entry means "make it again"',
  async (name) => {
    const shape = { width: 16, height: 8, frames: 1 };
    const cache = new Cache(folder());
    const host = { cache, scratch: cache.makeScratch(), pulse() {} };
    const sourceOf = async (component) => {
      const video = { kind: 'scene', scene: [], camera: camera(0), component, ...shape };
      const origin = { video, start: 0, frames: 1, period: 1, keep: 1, eye: 0 };
      const { result } = await runTask({ kind: 'ingest', ...origin }, host);
      return { kind: 'source', shape: { ...shape, component }, digest: result.digests[0][0], origin };
    };
    const pictures = { texture: await sourceOf('texture'), depth: await sourceOf('depth') };
    const cameras = [{ firstFrame: 0, camera: camera(0) }];
    const references = [{ ...pictures, cameras }];
    const task = { kind: 'measure', metric: 'psnr', references, captured: [{ cameras, texture: pictures.texture }] };
    // The first openSync looks for the task's own entry, and the second starts to write it.
    for (const failing of name === 'openSync' ? [0, 2, 3] : name === 'fstatSync' ? [0, 1] : [0, 1, 2, 3, 4, 5, 6, 7]) {
      let calls = 0;
      const spy = mock(name, (real) => {
        if (calls++ === failing) throw Object.assign(new Error('stale file handle'), { code: 'ESTALE' });
        return real();
      });
      expect((await runTask({ ...task, failing }, host)).result.captured).toEqual([100]);
      expect(calls).toBeGreaterThan(failing);
      spy.mockRestore();
    }
  },
);
