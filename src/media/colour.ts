/** Limited-range BT.601, between interleaved RGB and planar YUV. */
import type { Picture } from './picture.js';

/** Gives 8-bit 4:4:4 planes, end to end. `top` is the value of white. */
export function rgbToYuv(rgb: ArrayLike<number>, top: number): Uint8Array {
  const pixels = rgb.length / 3;
  const yuv = new Uint8Array(3 * pixels);
  for (let i = 0; i < pixels; i++) {
    const r = rgb[3 * i] / top;
    const g = rgb[3 * i + 1] / top;
    const b = rgb[3 * i + 2] / top;
    yuv[i] = 16.5 + 65.481 * r + 128.553 * g + 24.966 * b;
    yuv[pixels + i] = 128.5 - 37.797 * r - 74.203 * g + 112 * b;
    yuv[2 * pixels + i] = 128.5 + 112 * r - 93.786 * g - 18.214 * b;
  }
  return yuv;
}

export function pictureToRgb([luma, blue, red]: Picture): Uint8ClampedArray {
  const rgb = new Uint8ClampedArray(3 * luma.data.length);
  for (let y = 0, i = 0; y < luma.height; y++) {
    for (let x = 0; x < luma.width; x++, i++) {
      const at = (y >> 1) * blue.width + (x >> 1);
      const grey = (255 / 219) * (luma.data[i] - 16);
      const u = blue.data[at] - 128;
      const v = red.data[at] - 128;
      rgb[3 * i] = grey + 1.596027 * v;
      rgb[3 * i + 1] = grey - 0.391762 * u - 0.812968 * v;
      rgb[3 * i + 2] = grey + 2.017232 * u;
    }
  }
  return rgb;
}
