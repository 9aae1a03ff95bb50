/** A viewer's path, as the CSV files of MPEG immersive video have it. */

import { InputError } from '../errors.js';
import { parseDecimal, readText } from '../files/text.js';
import type { Camera, CameraTrack } from '../geometry/camera.js';
import { subtract } from '../geometry/matrix.js';
import { LIMITS } from '../limits.js';
import { mivRotation } from './cameras/miv.js';

const COLUMNS = ['X', 'Y', 'Z', 'Yaw', 'Pitch', 'Roll'];

/** One row of those columns for each frame. */
export function readPoses(path: string): number[][] {
  const lines = readText(path).split(/\r\n|\r|\n/);
  const heading = lines.findIndex((line) => /\byaw\b/i.test(line));
  const separator = ['\t', ';', ','].find((own) => lines[heading]?.includes(own)) ?? /\s+/;
  const cellsOf = (line = '') =>
    line.split(separator).map((cell) =>
      cell
        .trim()
        .replace(/^"(.*)"$/, '$1')
        .trim(),
    );
  const places = COLUMNS.map((name) =>
    cellsOf(lines[heading]).findIndex((cell) => cell.toLowerCase() === name.toLowerCase()),
  );
  if (places.includes(-1)) throw new InputError(`${path}: a pose trace begins with the headings ${COLUMNS.join(',')}`);
  const poses = lines.slice(heading + 1).flatMap((line, i) => {
    const cells = cellsOf(line);
    if (cells.every((cell) => !cell)) return [];
    const pose = places.map((place) => parseDecimal(cells[place] ?? ''));
    const bad = pose.findIndex((value) => !(Math.abs(value) < 1e9));
    const fault =
      bad >= 0
        ? `its ${COLUMNS[bad]} is no number`
        : cells.slice(cellsOf(lines[heading]).length).some(Boolean) && 'it has more cells than there are headings';
    if (fault) throw new InputError(`${path}, line ${heading + i + 2}: ${fault}`);
    return [pose];
  });
  if (!poses.length || poses.length > LIMITS.frames)
    throw new InputError(`${path}: it must have from 1 to ${LIMITS.frames} poses`);
  return poses;
}

/** As in TMIV, a pose's place is added to the viewport's, and its angles take the place of the viewport's. */
export const tracedCameras = (viewport: Camera, poses: number[][]): CameraTrack =>
  poses.map(([x, y, z, ...angles], firstFrame) => ({
    firstFrame,
    camera: { ...viewport, position: subtract(viewport.position, [-x, -y, -z]), rotation: mivRotation(angles) },
  }));

/** A trace that is longer than the footage plays it forwards and backwards in turn, as in TMIV. */
export function frameOfPose(pose: number, frames: number): number {
  const place = pose % (2 * frames);
  return place < frames ? place : 2 * frames - 1 - place;
}
