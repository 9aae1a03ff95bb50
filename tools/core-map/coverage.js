// Finds the functions of the core that run while x264 and x265 encode. Only those are candidates for replacement.
import { Ffmpeg } from '../../dist/codec/core/ffmpeg.js';
import { CORE_MEMORY_PAGES } from '../../dist/codec/core/files.js';
import { prependCode, signedLeb128 } from '../../dist/codec/core/splice.js';
import { inputFile, OutputFile } from '../../dist/codec/core/virtual-file.js';
import { seededRandom } from '../../dist/random.js';
import { readCore } from './bench.js';

/** Far above what these small encodes allocate. */
const FLAGS = 1 << 30;
const [WIDTH, HEIGHT, FRAMES] = [264, 200, 10];

/** Patches of texture that drift apart and fade, so that every partition and weighted prediction get used. */
function busyClip() {
  const random = seededRandom(7);
  return Array.from({ length: FRAMES }, (_, t) =>
    Uint8Array.from({ length: WIDTH * HEIGHT * 1.5 }, (_, i) => {
      const [x, y] = [i % WIDTH, Math.floor(i / WIDTH)];
      const cell = [12, 24, 48, 16][(x >> 6) & 3];
      const patch = Math.floor((y & 64 ? x : y) / cell) + (x >> 6);
      const [u, v] = [x + t * 0.75 * ((patch % 5) - 2), y + t * 0.5 * ((patch % 3) - 1)];
      const wave = 50 * Math.sin(u / 3.1) * Math.cos(v / 4.3) + 30 * Math.sin((u + v) / 11);
      return (128 + wave + (x > 200 ? random() * 20 : 0)) * (1 - t / 40);
    }),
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
  const clip = busyClip();
  for (const preset of ['ultrafast', 'fast', 'medium', 'veryslow']) {
    for (const qp of [16, 28, 40]) {
      for (const encoder of [
        ['libx264', '-x264-params', `qp=${qp}:b-adapt=0`, '-f', 'h264'],
        ['libx265', '-x265-params', `qp=${qp}:b-adapt=0:pools=none:frame-threads=1:wpp=0`, '-f', 'hevc'],
      ]) {
        const input = ['-filter_threads', '1', '-f', 'rawvideo', '-s', `${WIDTH}x${HEIGHT}`, '-i', 'in'];
        const output = ['-threads', '1', '-preset', preset, '-tune', 'psnr', '-c:v', ...encoder, 'out'];
        await ffmpeg.run('encoding', [...input, ...output], { in: inputFile(clip), out: new OutputFile() });
      }
    }
  }
  return core.bodies.flatMap((_, i) => (ffmpeg.memory[FLAGS + i] ? [i + core.importedFunctions] : []));
}
