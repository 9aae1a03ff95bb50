/** Small stereo clips in the forms that people have them. */
import { join } from 'node:path';
import { ffmpeg, folder, write } from './helpers.js';

export const [WIDTH, HEIGHT] = [96, 64];
export const FRAME_BYTES = 1.5 * WIDTH * HEIGHT;

/** A textured plane that drifts, seen from two places. Gives the raw frames of one eye. */
export function eyeFrames(eye, frames) {
  const luma = (x, y) => 128 + 50 * Math.sin(x / 3 + Math.sin(y / 5) * 2) + 40 * Math.sin((x * y) / 150);
  return Buffer.from(
    Uint8Array.from({ length: frames * FRAME_BYTES }, (_, i) => {
      const [frame, at] = [Math.floor(i / FRAME_BYTES), i % FRAME_BYTES];
      return at < WIDTH * HEIGHT
        ? luma((at % WIDTH) + frame + 5 * eye, Math.floor(at / WIDTH))
        : 110 + 30 * eye + (at % 7);
    }),
  );
}

/** A manifest with two views and nothing else. */
export function stereoClip(frames = 5, more = {}) {
  const place = folder();
  const eyes = [0, 1].map((eye) => eyeFrames(eye, frames));
  const files = ['left', 'right'].map((id, eye) => write(place, `${id}.yuv`, eyes[eye]));
  const views = ['left', 'right'].map((id) => ({ id, texture: `${id}.yuv` }));
  const manifest = write(place, 'sequence.json', { width: WIDTH, height: HEIGHT, fps: 25, frames, views, ...more });
  return { manifest, eyes, files, place };
}

/** Both eyes of `clip` in one lossless video, made by ffmpeg. */
export function packedVideo(clip, name, { filter = 'hstack', rate = '25', inputs = [], options = [] } = {}) {
  const path = join(clip.place, name);
  const raw = clip.files.flatMap((file) => ['-f', 'rawvideo', '-s', `${WIDTH}x${HEIGHT}`, '-r', rate, '-i', file]);
  ffmpeg(...raw, ...inputs, '-filter_complex', `[0][1]${filter}`, '-c:v', 'libx264', '-qp', 0, ...options, path);
  return path;
}

export const RAW_INPUT = ['-f', 'rawvideo', '-s', `${WIDTH}x${HEIGHT}`];

/** Some frames of raw video, by their numbers. */
export const framesAt = (bytes, frames) =>
  Buffer.concat(frames.map((frame) => bytes.subarray(frame * FRAME_BYTES, (frame + 1) * FRAME_BYTES)));
