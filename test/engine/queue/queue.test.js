import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { cpSync, existsSync, readdirSync, readFileSync, symlinkSync } from 'node:fs';
import { createServer } from 'node:net';
import { join } from 'node:path';
import { Redis } from 'ioredis';
import { afterEach, expect, test } from 'vitest';
import { bench, encode, optimize } from '../../../dist/index.js';
import {
  CHEAP_CODEC,
  flagsOf,
  folder,
  inBothTiers,
  LONG,
  mvd,
  ROOT,
  readJson,
  smallScene,
  start,
  testWith,
  until,
  write,
} from '../../helpers.js';

const source = smallScene({ frames: 5 });
const SEARCH = { ...CHEAP_CODEC, strategy: 'descent', qpRange: [34, 40], qdRange: [34, 40], intraPeriod: 3 };
const POINT = { ...CHEAP_CODEC, qp: 30, qd: 30 };
const children = [];
afterEach(() => {
  for (const child of children.splice(0)) child.kill('SIGKILL');
});

async function freePort() {
  const server = createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const { port } = server.address();
  await once(server.close(), 'close');
  return port;
}

async function startRedis() {
  const port = await freePort();
  const redis = spawn('redis-server', ['--port', port, '--bind', '127.0.0.1', '--save', '', '--dir', folder()]);
  children.push(redis);
  let log = '';
  redis.stdout.on('data', (text) => {
    log += text;
  });
  await until(() => log.includes('Ready to accept'));
  return { queue: `redis://127.0.0.1:${port}`, cache: folder(), redis };
}

/** Makes the roll of workers and coordinators look as it would after so many seconds in which none was heard from. */
async function ageRoll(queue, seconds) {
  const redis = new Redis(queue);
  const members = await redis.zrange('mvdlab:roll', 0, -1);
  for (const member of members) await redis.zincrby('mvdlab:roll', -1000 * seconds, member);
  redis.disconnect();
  expect(members).not.toEqual([]);
}

async function startWorker(place, flags = [], options = {}) {
  const worker = start(['worker', ...flagsOf(place), '--threads', 1, '--json', ...flags], options);
  children.push(worker.child);
  await until(() => worker.output.stderr.includes('serving'));
  return worker;
}

const results = (cache) =>
  existsSync(join(cache, 'mvd-cache-1')) ? readdirSync(join(cache, 'mvd-cache-1', 'result')).length : 0;
const withRedis = testWith('redis-server');

async function twoWorkers(search) {
  const { redis: _, ...place } = await startRedis();
  const workers = await Promise.all([startWorker(place), startWorker(place)]);
  expect(await optimize(source, { ...search, ...place })).toEqual(await optimize(source, search));
  for (const { child, ended } of workers) {
    child.kill('SIGTERM');
    expect(JSON.parse((await ended).stdout).tasks).toBeGreaterThan(10);
  }
}
inBothTiers(
  'two workers give the result of a local run, and both take part',
  [
    { ...SEARCH, qpRange: [38, 40], qdRange: [38, 40] },
    { strategy: 'descent', qpRange: [30, 40], qdRange: [30, 40], intraPeriod: 3 },
  ],
  twoWorkers,
  ['redis-server'],
);

withRedis(
  'a worker codes MV-HEVC to the bytes of a local run, with feedback after every picture too',
  LONG,
  async () => {
    const { redis: _, ...place } = await startRedis();
    await startWorker(place);
    for (const goal of [{ qp: 30 }, { bitrate: 300, oneShot: true }]) {
      const options = { ...goal, codec: 'mv-hevc', preset: 'fast', intraPeriod: 4, gop: 2 };
      const [queued, local] = ['queued.mvd', 'local.mvd'].map((name) => join(folder(), name));
      await encode(source, { ...options, ...place, output: queued });
      await encode(source, { ...options, cache: false, output: local });
      expect(readFileSync(queued)).toEqual(readFileSync(local));
    }
  },
);

withRedis('a killed worker and a killed coordinator lose nothing', LONG, async () => {
  const { redis: _, ...place } = await startRedis();
  const [doomed] = await Promise.all([startWorker(place), startWorker(place)]);
  const first = start(['optimize', source, ...flagsOf({ ...SEARCH, ...place })]);
  await until(() => results(place.cache) > 20);
  first.child.kill('SIGKILL');
  await first.ended;
  const second = optimize(source, { ...SEARCH, ...place });
  await until(() => results(place.cache) > 70);
  doomed.child.kill('SIGKILL');
  const atKill = results(place.cache);
  expect(await second).toEqual(await optimize(source, SEARCH));
  expect([first.child.signalCode, doomed.child.signalCode]).toEqual(['SIGKILL', 'SIGKILL']);
  expect(results(place.cache)).toBeGreaterThan(atKill);
});

withRedis('a coordinator that pauses for less than its --queue-timeout keeps its run', LONG, async () => {
  const { redis: _, ...place } = await startRedis();
  const options = { ...POINT, intraPeriod: 1 };
  const output = join(folder(), 'a.mvd');
  const run = start(['encode', source, '--json', ...flagsOf({ ...options, ...place, queueTimeout: 120, output })]);
  children.push(run.child);
  // With no worker yet, its first tasks are sure to be waiting in the queue all through the pause.
  await until(() => run.output.stderr.includes('waiting up to'));
  run.child.kill('SIGSTOP');
  await ageRoll(place.queue, 60);
  await startWorker(place);
  await until(() => results(place.cache) > 0);
  run.child.kill('SIGCONT');
  expect(JSON.parse((await run.ended).stdout)).toEqual(await encode(source, options));
});

withRedis('with no worker, or only one of another version or cache, the user is told', LONG, async () => {
  const { redis: _, ...place } = await startRedis();
  const run = () => encode(source, { ...POINT, ...place, queueTimeout: 2 });
  await expect(run()).rejects.toThrow(/no worker is there/);

  const other = folder();
  cpSync(join(ROOT, 'dist'), join(other, 'dist'), { recursive: true });
  symlinkSync(join(ROOT, 'node_modules'), join(other, 'node_modules'), 'junction');
  write(other, 'package.json', { ...readJson(join(ROOT, 'package.json')), version: '0.0.1' });
  await Promise.all([
    startWorker(place, [], { main: join(other, 'dist', 'cli', 'main.js') }),
    startWorker({ ...place, cache: folder() }),
  ]);
  const message = await run().catch((error) => error.message);
  expect(message).toMatch(/refused: it is version 0\.0\.1/);
  expect(message).toMatch(/refused: it does not share this --cache/);
  expect(results(place.cache)).toBe(0);
});

testWith('redis-server', 'ffmpeg')(
  'a worker runs only the external codecs configured on its own host',
  LONG,
  async () => {
    const { redis: _, ...place } = await startRedis();
    const options = { qp: 30, qd: 30, codec: 'ffmpeg-avc' };
    await startWorker(place);
    await expect(encode(source, { ...options, ...place, queueTimeout: 2 })).rejects.toThrow(
      /no worker has the same external codec/,
    );
    await startWorker(place, ['--codec', 'ffmpeg-avc']);
    expect(await encode(source, { ...options, ...place })).toEqual(await encode(source, options));
  },
);

withRedis('losing Redis ends the coordinator and the worker with a message', LONG, async () => {
  const { redis, ...place } = await startRedis();
  const worker = await startWorker(place, ['--queue-timeout', 2]);
  const run = mvd('optimize', source, ...flagsOf({ ...CHEAP_CODEC, ...place, queueTimeout: 2 }));
  await until(() => results(place.cache) > 5);
  redis.kill('SIGKILL');
  for (const { status, stderr } of [await run, await worker.ended])
    expect([status, stderr]).toEqual([1, expect.stringMatching(/connection to Redis is lost/)]);
});

withRedis('bench measures the cost of a task, locally and through the queue', LONG, async () => {
  const { queue } = await bench({ sequence: source, parts: ['queue'], queue: (await startRedis()).queue, repeats: 1 });
  expect(queue.map(({ inFlight, local, queued }) => [inFlight, local.seconds > 0, queued.seconds > 0])).toEqual([
    [1, true, true],
    [200, true, true],
  ]);
});

test('with no Redis, the user is told, and no password is shown', async () => {
  const { status, stderr } = await mvd(
    'optimize',
    source,
    '--queue',
    `redis://:secret@127.0.0.1:${await freePort()}`,
    '--cache',
    folder(),
  );
  expect([status, stderr]).toEqual([2, expect.stringMatching(/Redis cannot be reached/)]);
  expect(stderr).not.toContain('secret');
});

withRedis(
  'stages run on workers that were given the same plug-in, and no task makes a worker load one',
  LONG,
  async () => {
    const { redis: _, ...place } = await startRedis();
    const text =
      'export default { filters: { dim: (plane) => ({ ...plane, data: plane.data.map((v) => v & 254) }) } };';
    const [plugins, copy] = [0, 1].map(() => write(folder(), 'dim.js', text));
    const options = { ...POINT, plugins, filter: 'dim' };
    await startWorker(place);
    await expect(encode(source, { ...options, ...place, queueTimeout: 2 })).rejects.toThrow(
      /no worker has the same plug-ins.*dim\.js/,
    );
    await startWorker(place, ['--plugin', copy]);
    expect(await encode(source, { ...options, ...place })).toEqual(await encode(source, options));
  },
);
