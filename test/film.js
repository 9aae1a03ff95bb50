/** Stereo films of several shots, as raw files. */
import { seededRandom } from '../dist/random.js';
import { HEIGHT, WIDTH } from './footage.js';
import { folder, planeOf, write } from './helpers.js';

/** An endless picture with large and small features. */
export function sceneOf(seed) {
  const random = seededRandom(seed);
  const waves = [9, 7, 5, 4, 2, 1.2].map((length) => [length, 7 * random(), 7 * random()]);
  return (x, y) =>
    waves.reduce(
      (total, [length, turn, phase]) =>
        total + 20 * Math.sin((x * Math.cos(turn) + y * Math.sin(turn)) / length + phase),
      128,
    );
}

/** Each shot has its `frames`, and may have a `disparity`, a `speed` in pixels a frame, `noise`, and be `black`. */
export function film(shots) {
  const [place, random] = [folder(), seededRandom(1)];
  const chroma = Buffer.alloc((WIDTH * HEIGHT) / 2, 128);
  const views = ['left', 'right'].map((id, eye) => {
    const pictures = shots.flatMap(({ frames, disparity = 3, speed = 1, noise = 0, black }, shot) => {
      const scene = sceneOf(shot + 1);
      const levelAt = (x, y, frame) =>
        black ? 16 : scene(x + speed * frame + eye * disparity, y) + noise * (random() - 0.5);
      return Array.from({ length: frames }, (_, frame) => [
        planeOf(WIDTH, HEIGHT, (x, y) => Math.max(0, Math.min(255, levelAt(x, y, frame)))).data,
        chroma,
      ]);
    });
    write(place, `${id}.yuv`, Buffer.concat(pictures.flat()));
    return { id, texture: `${id}.yuv` };
  });
  return write(place, 'sequence.json', { width: WIDTH, height: HEIGHT, fps: 25, views });
}
