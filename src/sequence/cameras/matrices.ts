/** The two formats that list, for each camera: a name, K, two distortion terms and [R|t]. */
import { InputError } from '../../errors.js';
import { quote } from '../../files/text.js';
import { apply, invert, type Matrix, scale, toMatrix, transpose, type Vector } from '../../geometry/matrix.js';
import type { Size } from '../../media/picture.js';
import type { TextLine } from './lines.js';
import { ALL_FRAMES, type CameraEntry, type PartialCamera } from './types.js';

export type MatrixFormat = 'vsrs' | 'vsrs-3.5' | 'msr';

function toCamera(values: number[], format: MatrixFormat, { height }: Size): PartialCamera {
  const [fx, skew, cx, , fy, cy] = values;
  const rows = [11, 15, 19].map((at) => values.slice(at, at + 4));
  const r = toMatrix(rows.flatMap((row) => row.slice(0, 3)));
  const t = rows.map((row) => row[3]) as Vector;
  if (format !== 'msr') {
    const rotation = format === 'vsrs' ? r : transpose(r);
    return { focal: [fx, fy], principalPoint: [cx, cy], skew, rotation, position: t, depthAxis: 'camera' };
  }
  // Microsoft Research counts rows upwards, and t is not the centre but -R times it.
  const rotation: Matrix = [r[0], scale(r[1], -1), r[2]];
  const position = scale(apply(invert(r), t), -1);
  return {
    focal: [fx, fy],
    principalPoint: [cx, height - 1 - cy],
    skew: -skew,
    rotation,
    position,
    depthAxis: 'world',
  };
}

/** Without a stated format, cameras that are numbered rather than named are Microsoft Research's. */
export function parseMatrices(lines: TextLine[], where: string, format?: MatrixFormat): CameraEntry[] {
  const starts = lines.flatMap((_, i) => (startsCamera(lines, i) ? [i] : []));
  if (!starts.length)
    throw new InputError(`${where}: no camera found; each needs a name on one line, then the three rows of K`);
  const chosen = format ?? (starts.every((i) => /^\d+$/.test(lines[i].words[0])) ? 'msr' : 'vsrs');
  // Big Buck Bunny's file begins with rows of `view zNear zFar`.
  const ranges = lines
    .slice(0, starts[0])
    .flatMap(({ values }) => (values.length === 3 && values.every(Number.isFinite) ? [values] : []));
  return starts.map((start, k) => {
    const name = lines[start].words.join(' ');
    const body = lines.slice(start + 1, starts[k + 1]);
    const broken = body.find((line) => !line.values.every(Number.isFinite));
    if (broken)
      throw new InputError(`${where}, line ${broken.number}: ${quote(broken.words.join(' '))} is not a row of numbers`);
    const values = body.flatMap((line) => line.values);
    // Some files close [R|t] with the row 0 0 0 1.
    if (values.length !== 23 && values.slice(23).join() !== '0,0,0,1') {
      const rule = 'it needs 23: K (9), two distortion terms and [R|t] (12)';
      throw new InputError(
        `${where}, line ${lines[start].number}: camera ${quote(name)} has ${values.length} numbers, and ${rule}`,
      );
    }
    const [, zNear, zFar] = ranges.find(([view]) => view === Number(/\d+$/.exec(name)?.[0])) ?? [];
    const camera = (size: Size): PartialCamera => {
      const range = zNear === undefined ? {} : { zNear, zFar };
      return { ...toCamera(values, chosen, size), ...range };
    };
    return { name, spans: [{ ...ALL_FRAMES, camera }] };
  });
}

/** A line of one word, followed by rows of three numbers. */
export function startsCamera(lines: TextLine[], i: number): boolean {
  const isRowOfK = (line?: TextLine) => line?.values.length === 3 && line.values.every(Number.isFinite);
  return lines[i].words.length === 1 && isRowOfK(lines[i + 1]);
}
