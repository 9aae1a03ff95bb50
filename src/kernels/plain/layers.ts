// What one reference shows of one row of a view is a layer: five rows of floats, `apart` bytes from each other. They
// hold the inverse depth in the view, a weight, and Y, U and V. Each `count` is a multiple of 4.
import { floatAt, type int, intAt, type real, setFloat, shortAt, single, truncate } from './machine.js';
import { crossed, surfaceStep } from './mesh.js';
import { BESIDE_EDGE, HIDING, LEAST_RESOLUTION, MESH_MARGIN, NARROW_ANGLE, NOTHING } from './tuning.js';

function within(value: real, low: real): real {
  return Math.min(1, Math.max(low, value));
}

function fading(place: real, size: real): real {
  return single(within(single(place + 1), 0.0078125) * within(single(size - place), 0.0078125));
}

/**
 * Begins a layer from the `points` of a reference that a row's `inverses` lead to. `earlier` has those of the row before.
 * `frame` has the reference's width and height as floats, and 1 if its picture has no edges at the sides.
 */
export function weighLayer(
  points: int,
  earlier: int,
  inverses: int,
  count: int,
  apart: int,
  frame: int,
  layer: int,
): void {
  for (let at = 0; at < 4 * count; at += 4) {
    const x = floatAt(points + at);
    const y = floatAt(points + at + apart);
    const inside = x > -1.5 && y > -1.5 && x < 0.5 + floatAt(frame) && y < 0.5 + floatAt(frame + 4);
    const shown = inside && floatAt(points + at + 2 * apart) > NOTHING;
    // How many of the reference's samples a pixel covers. Fewer than one give a blurred picture.
    const beside = points + (at ^ 4);
    const area = crossed(
      single(x - floatAt(beside)),
      single(y - floatAt(earlier + at + apart)),
      single(y - floatAt(beside + apart)),
      single(x - floatAt(earlier + at)),
    );
    const framed = floatAt(frame + 8) > 0 ? 1.0 : single(fading(x, floatAt(frame)) * fading(y, floatAt(frame + 4)));
    const square = single(floatAt(points + at + 3 * apart) + single(1e-10));
    const byAngle = single(single(single(Math.sqrt(square)) + NARROW_ANGLE) / square);
    setFloat(layer + at, shown ? floatAt(inverses + at) : NOTHING);
    setFloat(
      layer + at + apart,
      shown ? single(single(within(Math.abs(area), LEAST_RESOLUTION) * framed) * byAngle) : 0,
    );
  }
}

/** `taps` has four for each 64th of a sample, in 256ths. A place is in 64ths, and `stride` in samples. */
function filtered(plane: int, stride: int, x: int, y: int, taps: int): real {
  let sum = 0;
  for (let k = 0; k < 16; k++) {
    const sample = shortAt(plane + 2 * (((y >> 6) + (k >> 2) - 1) * stride + (x >> 6) + (k & 3) - 1));
    sum += sample * shortAt(taps + 8 * (y & 63) + 2 * (k >> 2)) * shortAt(taps + 8 * (x & 63) + 2 * (k & 3));
  }
  return single(sum) / 65536;
}

/**
 * Fetches a layer's colours. `source` has integers: the addresses of the first samples of Y, U, V and of the inverse
 * depth, and the strides of luma and chroma. U is 0 for luma alone. `limits` are those of `surfaceStep`.
 */
export function fetchLayer(points: int, count: int, apart: int, source: int, taps: int, limits: int, layer: int): void {
  const stride = intAt(source + 16);
  for (let at = 0; at < 4 * count; at += 4) {
    if (floatAt(layer + at) === NOTHING) continue;
    const x = truncate(single(64 * floatAt(points + at) + 64 * MESH_MARGIN + 0.5)) - 64 * MESH_MARGIN;
    const y = truncate(single(64 * floatAt(points + at + apart) + 64 * MESH_MARGIN + 0.5)) - 64 * MESH_MARGIN;
    setFloat(layer + at + 2 * apart, filtered(intAt(source), stride, x, y, taps));
    for (let plane = 1; plane < 3 && intAt(source + 4) !== 0; plane++) {
      const value = filtered(intAt(source + 4 * plane), intAt(source + 20), (x - 32) >> 1, (y - 32) >> 1, taps);
      setFloat(layer + at + (2 + plane) * apart, value);
    }
    // A sample just beside something nearer has some of its colour.
    const cell = intAt(source + 12) + 4 * ((y >> 6) * stride + (x >> 6));
    let nearest: real = NOTHING;
    for (let k = 0; k < 4; k++) nearest = Math.max(nearest, floatAt(cell + 4 * ((k >> 1) * stride + (k & 1))));
    const inverse = floatAt(points + at + 2 * apart);
    if (single(nearest - inverse) > surfaceStep(inverse, limits))
      setFloat(layer + at + apart, floatAt(layer + at + apart) * BESIDE_EDGE);
  }
}

/**
 * Mixes `layers` layers that follow each other into one row of planes that lie `planeBytes` apart: inverse depth, the
 * spread of luma, and then `planes` of colour. A layer counts less the more weight lies in front of it.
 */
export function mixLayers(
  first: int,
  layers: int,
  count: int,
  apart: int,
  planes: int,
  limits: int,
  to: int,
  planeBytes: int,
): void {
  const end = first + 5 * apart * layers;
  for (let at = 0; at < 4 * count; at += 4) {
    let total: real = 0;
    let nearness: real = 0;
    let luma: real = 0;
    let squares: real = 0;
    let blue: real = 0;
    let red: real = 0;
    for (let own = first + at; own < end; own += 5 * apart) {
      const inverse = floatAt(own);
      if (inverse === NOTHING) continue;
      const step = surfaceStep(inverse, limits);
      let front: real = 0;
      let level: real = 0;
      for (let other = first + at; other < end; other += 5 * apart) {
        const gap = single(floatAt(other) - inverse);
        if (gap > step) front = single(front + floatAt(other + apart));
        else if (gap >= -step) level = single(level + floatAt(other + apart));
      }
      const shown = single(level / single(level + single(HIDING * front)));
      const weight = single(floatAt(own + apart) * single(shown * shown));
      const weighted = single(weight * floatAt(own + 2 * apart));
      total = single(total + weight);
      nearness = single(nearness + single(weight * inverse));
      luma = single(luma + weighted);
      squares = single(squares + single(weighted * floatAt(own + 2 * apart)));
      if (planes === 1) continue;
      blue = single(blue + single(weight * floatAt(own + 3 * apart)));
      red = single(red + single(weight * floatAt(own + 4 * apart)));
    }
    const share = total > 0 ? single(1.0 / total) : 0;
    const mean = single(luma * share);
    setFloat(to + at, total > 0 ? nearness * share : NOTHING);
    setFloat(to + at + planeBytes, Math.sqrt(Math.abs(crossed(squares, share, mean, mean))));
    setFloat(to + at + 2 * planeBytes, mean);
    if (planes === 1) continue;
    setFloat(to + at + 3 * planeBytes, blue * share);
    setFloat(to + at + 4 * planeBytes, red * share);
  }
}
