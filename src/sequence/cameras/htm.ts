import { InputError } from '../../errors.js';
import { quote } from '../../files/text.js';
import { IDENTITY } from '../../geometry/matrix.js';
import type { Size } from '../../media/picture.js';
import type { TextLine } from './lines.js';
import type { CameraEntry, PartialCamera } from './types.js';

/** A camera of a row of parallel cameras. */
function rowCamera(focal: number, position: number, cShift: number, { height }: Size): PartialCamera {
  return {
    focal: [focal, focal],
    principalPoint: [cShift, (height - 1) / 2],
    skew: 0,
    rotation: IDENTITY,
    position: [position, 0, 0],
    depthAxis: 'camera',
  };
}

/**
 * Rows of `view firstFrame lastFrame focal position cShift zNear zFar`, in which the depth range may be left out.
 * Rows of six whose second and third numbers cannot be frames are taken to leave out the frames instead.
 */
export function parseHtm(lines: TextLine[], where: string): CameraEntry[] {
  const entries = new Map<string, CameraEntry>();
  // Whatever comes before the first row of numbers is a title or the names of the columns.
  const first = lines.findIndex(({ values }) => values.filter(Number.isFinite).length > Math.max(2, values.length / 2));
  const rows = lines.slice(Math.max(0, first));
  const framed =
    rows.some(({ values }) => values.length === 8) ||
    rows.every(({ values: [, from, to] }) => Number.isInteger(from) && Number.isInteger(to) && from >= 0 && from <= to);
  for (const { number, words, values } of rows) {
    const bad = words.find((_, i) => !Number.isFinite(values[i]));
    if (bad !== undefined || (values.length !== 8 && values.length !== 6) || values.length !== rows[0].values.length) {
      const cause = bad === undefined ? `there are ${values.length} numbers` : `${quote(bad)} is not a number`;
      throw new InputError(
        `${where}, line ${number}: ${cause}; an HTM row is: view firstFrame lastFrame focal position cShift [zNear zFar]`,
      );
    }
    const [firstFrame, lastFrame] = framed ? values.slice(1, 3) : [0, Number.POSITIVE_INFINITY];
    if (!Number.isInteger(firstFrame) || firstFrame < 0 || lastFrame < firstFrame) {
      throw new InputError(`${where}, line ${number}: ${firstFrame} to ${lastFrame} is not a range of frames`);
    }
    const [focal, position, cShift, zNear, zFar] = values.slice(framed ? 3 : 1);
    const name = String(values[0]);
    const entry = entries.get(name) ?? { name, spans: [] };
    entries.set(name, entry);
    entry.spans.push({
      firstFrame,
      lastFrame,
      camera: (size) => ({ ...rowCamera(focal, position, cShift, size), zNear, zFar }),
    });
  }
  return [...entries.values()];
}
