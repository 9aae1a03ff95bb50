// Finds the functions of the core that run while x264 and x265 encode. Only those are candidates for replacement.

import { readCore } from '../../dist/bench/blocks/trials.js';
import { Ffmpeg } from '../../dist/codec/ffmpeg/core/ffmpeg.js';
import { CORE_MEMORY_PAGES } from '../../dist/codec/ffmpeg/core/files.js';
import { prependCode, signedLeb128 } from '../../dist/codec/ffmpeg/core/splice.js';
import { WasmCodec } from '../../dist/codec/ffmpeg/wasm-codec.js';
import { planeSizes } from '../../dist/media/picture.js';
import { seededRandom } from '../../dist/random.js';

/** Far above what these small encodes allocate. */
const FLAGS = 1 << 30;
const SIZE = { width: 264, height: 200 };

/** Patches of texture that drift apart and fade, so that every partition and weighted prediction get used. */
export function busyClip(size, component) {
  const random = seededRandom(7);
  const sample = (x, y, t) => {
    const cell = [12, 24, 48, 16][(x >> 6) & 3];
    const patch = Math.floor((y & 64 ? x : y) / cell) + (x >> 6);
    const [u, v] = [x + t * 0.75 * ((patch % 5) - 2), y + t * 0.5 * ((patch % 3) - 1)];
    const wave = 50 * Math.sin(u / 3.1) * Math.cos(v / 4.3) + 30 * Math.sin((u + v) / 11);
    return (128 + wave + (x > 0.75 * size.width ? random() * 20 : 0)) * (1 - t / 40);
  };
  return Array.from({ length: 10 }, (_, t) =>
    planeSizes(size, component).map(({ width, height }) => ({
      width,
      height,
      data: Uint8Array.from({ length: width * height }, (_, i) => sample(i % width, Math.floor(i / width), t)),
    })),
  );
}

export async function functionsInUse() {
  const core = readCore();
  core.bodies.forEach((body, i) => {
    // Store 1 at the function's flag.
    core.bodies[i] = prependCode(body, [0x41, ...signedLeb128(FLAGS + i), 0x41, 1, 0x3a, 0, 0]);
  });
  core.setSharedMemory(CORE_MEMORY_PAGES);
  const ffmpeg = new Ffmpeg(await WebAssembly.compile(core.toBytes()));
  const clip = busyClip(SIZE, 'texture');
  const used = new Set();
  for (const codec of ['avc', 'hevc']) {
    for (const preset of ['ultrafast', 'fast', 'medium', 'veryslow']) {
      for (const qp of [16, 28, 40]) {
        const run = { ...SIZE, component: 'texture', frames: clip.length, fps: 30, preset, gop: 4, qp, lead: 0 };
        await new WasmCodec(codec, ffmpeg).encodeRun(run, (frame) => clip[frame]);
        for (const i of core.bodies.keys()) if (ffmpeg.memory[FLAGS + i]) used.add(i + core.importedFunctions);
      }
    }
  }
  return [...used].sort((a, b) => a - b);
}
