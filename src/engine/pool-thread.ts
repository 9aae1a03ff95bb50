/** What the pool's threads do with a task. */

import { threadId } from 'node:worker_threads';
import { type Codec, type CodecId, MV_HEVC, MVC } from '../codec/codec.js';
import { ExternalCodec } from '../codec/external/external-codec.js';
import { Ffmpeg } from '../codec/ffmpeg/core/ffmpeg.js';
import { WasmCodec } from '../codec/ffmpeg/wasm-codec.js';
import { MvHevcCodec } from '../codec/mv-hevc/mv-hevc-codec.js';
import { MvcCodec } from '../codec/mvc/mvc-codec.js';
import { flattenError, RunError } from '../errors.js';
import { runningStages } from '../stages/running.js';
import { Cache } from './cache/cache.js';
import { type ThreadReply, type ThreadRequest, VITALS } from './pool-protocol.js';
import { runTask } from './tasks/run.js';

let vitals: Int32Array;
let store: { cache: Cache; scratch: string } | undefined;
/** By whether the core has the SIMD kernels. */
const cores = new Map<boolean, Ffmpeg>();

function pulse(): void {
  Atomics.add(vitals, VITALS.pulse, 1);
}

export default async function run(request: ThreadRequest): Promise<ThreadReply> {
  const { task, scratch, simd, leads, follows } = request;
  vitals = request.vitals;
  Atomics.store(vitals, VITALS.thread, threadId);

  function ffmpeg(): Ffmpeg {
    if (!request.core) throw new Error('a task needs ffmpeg.wasm, and did not say so');
    const core = cores.get(simd) ?? new Ffmpeg(request.core, pulse);
    cores.set(simd, core);
    return core;
  }

  function codec({ name, identity }: CodecId): Codec {
    if (name === MV_HEVC) return new MvHevcCodec(pulse);
    if (name === MVC) return new MvcCodec(pulse);
    if (name === 'avc' || name === 'hevc') return new WasmCodec(name, ffmpeg());
    const config = request.codecs.find((known) => known.identity === identity);
    if (!config)
      throw new RunError(
        `this host has no codec "${name}" with the same description and programs; start its worker with --codec`,
      );
    const watch = (pid: number) => {
      Atomics.store(vitals, VITALS.childPid, pid);
      pulse();
    };
    return new ExternalCodec(config, { scratchFolder: scratch, watch });
  }

  try {
    // Each run has its own scratch folder, and may have its own cache.
    if (store?.scratch !== scratch) store = { cache: new Cache(request.cacheFolder), scratch };
    store.cache.passing = request.passing;
    const stages = await runningStages(request.plugins, scratch, (place = -1) => {
      Atomics.store(vitals, VITALS.stage, place + 1);
      pulse();
    });
    return { outcome: await runTask(task, { ...store, ffmpeg, codec, stages, pulse, leads, follows }) };
  } catch (error) {
    return { error: flattenError(error) };
  }
}
