import {
  closeSync,
  existsSync,
  openSync,
  readdirSync,
  readFileSync,
  statSync,
  symlinkSync,
  truncateSync,
  writeSync,
} from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test, vi } from 'vitest';
import { Pool } from '../../dist/engine/pool.js';
import { Lab } from '../../dist/experiment/lab.js';
import { experimentOptions, settle } from '../../dist/experiment/options.js';
import { cache, encode, optimize, Renderer, synth } from '../../dist/index.js';
import { constantPlan } from '../../dist/measure/measurement.js';
import {
  CHEAP_CODEC,
  digest,
  flagsOf,
  folder,
  inBothTiers,
  jsonOfNewProcess,
  LONG,
  smallScene,
  start,
  until,
  write,
} from '../helpers.js';

const source = smallScene({ frames: 5 });
const searchFrom = (least, codec) => ({
  ...{ ...codec, strategy: 'descent', qpRange: [least, 40], qdRange: [least, 40] },
  ...{ intraPeriod: 3, interView: 'picture' },
});
/** x264's prediction between views has the most kinds of tasks and entries, so the long tier takes that. */
const SEARCHES = [searchFrom(37, CHEAP_CODEC), searchFrom(34, { codec: 'avc' })];
const expected = (search) => optimize(source, { ...search, threads: 1 });

const entriesOf = (directory, tier) => {
  const place = join(directory, 'mvd-cache-1', tier);
  return existsSync(place) ? readdirSync(place).map((name) => join(place, name)) : [];
};

function withExperiment(sequence, options, work) {
  const settings = settle(experimentOptions, options);
  return Lab.run(settings, async (lab) =>
    work(await lab.experiment(await lab.sequence(sequence, settings), settings), lab.engine),
  );
}

describe('the result is the same', () => {
  inBothTiers('on any number of threads, and with the stock encoders', SEARCHES, async (search) => {
    expect(await optimize(source, { ...search, threads: 3, cache: false, simd: false })).toEqual(
      await expected(search),
    );
  });

  inBothTiers('with a cache that can hold next to nothing', SEARCHES, async (search) => {
    const directory = folder();
    expect(await optimize(source, { ...search, cache: directory, cacheLimit: 150_000 })).toEqual(
      await expected(search),
    );
    expect(cache({ cache: directory }).bytes).toBeLessThanOrEqual(150_000);
  });

  inBothTiers('for two runs that share a cache', SEARCHES, async (search) => {
    const flags = flagsOf({ ...search, cache: folder() });
    const results = await Promise.all([1, 2].map(() => jsonOfNewProcess('optimize', source, ...flags)));
    expect(results).toEqual([await expected(search), await expected(search)]);
  });

  inBothTiers('after SIGKILL, at several moments', SEARCHES, async (search) => {
    const [whole, directory] = [folder(), folder()];
    const result = await optimize(source, { ...search, cache: whole });
    const total = entriesOf(whole, 'result').length;
    for (const share of [0.05, 0.3, 0.55]) {
      const { child, ended } = start(['optimize', source, ...flagsOf({ ...search, cache: directory })]);
      await until(() => entriesOf(directory, 'result').length >= share * total);
      child.kill('SIGKILL');
      await ended;
      expect(child.signalCode).toBe('SIGKILL');
      expect(entriesOf(directory, 'result').length).toBeLessThan(total);
    }
    expect(await optimize(source, { ...search, cache: directory })).toEqual(result);
    expect(entriesOf(directory, 'scratch')).toEqual([]);
  });

  test('after entries of every kind are damaged', async () => {
    const options = { qp: 30, qd: 30, interView: 'warp', cache: folder(), output: join(folder(), 'a.mvd') };
    await encode(source, options);
    const file = digest(options.output);
    for (const [i, path] of ['decoded', 'input', 'result']
      .flatMap((tier) => entriesOf(options.cache, tier))
      .entries()) {
      if (i % 4 === 3) truncateSync(path, statSync(path).size >> 1);
      const [byte, fd] = [readFileSync(path)[9], openSync(path, 'r+')];
      writeSync(fd, Buffer.of(~byte), 0, 1, 9);
      closeSync(fd);
    }
    // Other rendered views make it read the damaged pictures.
    expect(await encode(source, { ...options, virtual: 2 })).toEqual(
      await encode(source, { ...options, virtual: 2, cache: false, output: undefined }),
    );
    expect(digest(options.output)).toBe(file);
  });
});

test('a repeated run encodes nothing, and texture at one QP serves every QD', async () => {
  const directory = folder();
  const encodesFor = (qd) =>
    withExperiment(source, { cache: directory }, (experiment, engine) =>
      experiment.measure(constantPlan(30, qd)).then(() => engine.encodesRun),
    );
  expect([await encodesFor(30), await encodesFor(30), await encodesFor(35)]).toEqual([6, 0, 3]);
  write(directory, 'mine.txt', 'not ours');
  expect(cache({ cache: directory, action: 'clear' }).entries).toBe(0);
  expect(existsSync(join(directory, 'mine.txt'))).toBe(true);
});

test('a repeated optimize starts no thread, not even for the camera check', async () => {
  const options = { qpRange: [30, 32], qdRange: [30, 32], cache: folder() };
  const first = await optimize(source, options);
  const execute = vi.spyOn(Pool.prototype, 'execute');
  const warp = vi.spyOn(Renderer.prototype, 'psnr');
  expect(await optimize(source, options)).toEqual(first);
  expect([execute.mock.calls.length, warp.mock.calls.length]).toEqual([0, 0]);
});

test('one thread survives 1,000 encodes, and still gives the same bytes', LONG, () => {
  const long = smallScene({ width: 32, height: 16, frames: 167 });
  return withExperiment(long, { threads: 1, intraPeriod: 1, cache: false }, async (experiment, engine) => {
    const { views } = await experiment.code(constantPlan(20, 20));
    expect(engine.encodesRun).toBeGreaterThan(1000);
    const fresh = await encode(long, { qp: 20, qd: 20, start: 166, frames: 1, cache: false });
    expect(views.map(({ texture }) => texture.periodBytes.at(-1))).toEqual(
      fresh.views.map(({ texture }) => texture.bytes),
    );
  });
});

describe('faults', () => {
  test('an encoder that makes no progress is stopped with a clear error', LONG, async () => {
    // At placebo, one picture takes x265 far longer than this limit.
    const options = { qp: 1, qd: 1, frames: 1, codec: 'hevc', preset: 'placebo', cache: folder() };
    await encode('demo', { ...options, codec: 'avc', preset: 'ultrafast' });
    await expect(encode('demo', { ...options, stallTimeout: 0.05 })).rejects.toThrow(
      /made no progress .* --stall-timeout/,
    );
  });

  test('an AbortSignal ends a run, and leaves no output', LONG, async () => {
    const controller = new AbortController();
    const out = folder();
    const run = optimize('demo', {
      out,
      cache: false,
      signal: controller.signal,
      onProgress: () => controller.abort(),
    });
    await expect(run).rejects.toMatchObject({ name: 'AbortError' });
    expect(readdirSync(out)).toEqual([]);
  });

  test.skipIf(process.platform === 'win32')(
    'Ctrl-C ends the command, and an older output stays whole',
    LONG,
    async () => {
      const [directory, output] = [folder(), write(folder(), 'a.mvd', 'older')];
      const { child, ended } = start([
        'encode',
        'demo',
        '--qp',
        5,
        '--qd',
        5,
        '--codec',
        'hevc',
        '--preset',
        'placebo',
        '--cache',
        directory,
        '-o',
        output,
      ]);
      await until(() => entriesOf(directory, 'input').length >= 6);
      child.kill('SIGINT');
      expect(await ended).toMatchObject({ status: 130, stderr: expect.stringMatching(/interrupted/) });
      expect(readFileSync(output, 'utf8')).toBe('older');
      expect(entriesOf(directory, 'scratch')).toEqual([]);
    },
  );

  test.skipIf(process.platform === 'win32')('a full disk is a clear error', LONG, async () => {
    // A limit on the size of files makes writes fail as they do on a full disk.
    const shell = ['-c', 'trap "" XFSZ; ulimit -f 8; exec "$@"', 'sh'];
    const { ended } = start(['optimize', source, '--quiet', '--cache', folder()], { through: ['sh', ...shell] });
    expect(await ended).toMatchObject({
      status: 1,
      stderr: expect.stringMatching(/^mvd: .*the disk is full[^\n]*\n$/),
    });
  });

  test('an input is never overwritten, under any name', async () => {
    const before = digest(source);
    const link = join(folder(), 'link.yuv');
    symlinkSync(source, link);
    await expect(encode(source, { qp: 30, qd: 30, output: source })).rejects.toThrow(/is an input/);
    await expect(synth(source, { at: 2, output: link })).rejects.toThrow(/is an input/);
    expect(digest(source)).toBe(before);
  });
});

inBothTiers('a run that is aborted while its threads are starting leaves the process alive', [48, 8], async (step) => {
  for (let ms = 20; ms < 300; ms += step) {
    const signal = AbortSignal.timeout(ms);
    await expect(optimize('demo', { threads: 2, cache: false, signal })).rejects.toHaveProperty('name', 'TimeoutError');
  }
});
