/** A stereo calibration as OpenCV's FileStorage writes it, in YAML, XML or JSON. */

import { InputError } from '../../errors.js';
import { quote } from '../../files/text.js';
import { apply, IDENTITY, scale, toMatrix, transpose, type Vector } from '../../geometry/matrix.js';
import type { Size } from '../../media/picture.js';
import { lensFault, OPENCV_TERMS } from './lens.js';
import { projectedCamera } from './rectified.js';
import { ALL_FRAMES, type CameraEntry, type PartialCamera } from './types.js';

/** Its YAML is a dialect that YAML parsers refuse, and a matrix has the same parts in all three syntaxes. */
const MATRIX =
  /([\w.-]{1,64})"?\s{0,9}(?::\s{0,99}(?:!!|\{\s{0,99}"type_id"\s?:\s?")|type_id=")opencv-matrix[\s\S]{0,400}?data"?\s?(?::\s{0,99}\[|>)([^\]<]*)/gi;

/** A vector is written as a plain list: in brackets, or in XML as bare numbers. */
const LIST = /([\w.-]{1,64})(?:"?[ \t]{0,9}:\s{0,99}\[([^\]]*)\]|>([\s\d.e+-]+)<\/)/gi;

export const isOpenCv = (text: string): boolean => /opencv-matrix/i.test(text);

const EYES = [
  { name: '1', alias: 'left', mark: '(?:1|l|left)' },
  { name: '2', alias: 'right', mark: '(?:2|r|right)' },
];

/** The projections that the matrix from disparity to space stands for. */
function projectionsOf(q: number[]): number[][] {
  const [cx, cy, f, tx] = [-q[3], -q[7], q[11], -1 / q[14]];
  return [0, 1].map((eye) => [f, 0, cx - eye * q[15] * tx, eye * f * tx, 0, f, cy, 0, 0, 0, 1, 0]);
}

export function parseOpenCv(text: string, where: string): CameraEntry[] {
  const matrices = [MATRIX, LIST].flatMap((pattern) =>
    [...text.matchAll(pattern)].map(([, name, data, bare]) => ({ name, data: data ?? bare })),
  );
  function find(names: string, ...lengths: number[]): number[] | undefined {
    const found = matrices.find(({ name }) => new RegExp(`^(?:${names})$`, 'i').test(name.replace(/[._-]/g, '')));
    const values = found?.data
      .split(/[\s,]+/)
      .filter(Boolean)
      .map(Number);
    if (!found || (values?.every(Number.isFinite) && lengths.includes(values.length))) return values;
    throw new InputError(`${where}: the matrix ${quote(found.name)} must have ${lengths.join(' or ')} numbers`);
  }
  const ofEyes = (names: string, ...lengths: number[]) =>
    EYES.map(({ mark }) => find(`(?:${names})${mark}|${mark}(?:${names})`, ...lengths));

  const q = find('Q', 16);
  const stated = ofEyes('P|proj(?:ection)?(?:matrix)?', 12);
  const [first, second] = stated.includes(undefined) && q ? projectionsOf(q) : stated;
  if (first && second) {
    const vertical = Math.abs(second[7] - first[7]) > Math.abs(second[3] - first[3]);
    return [first, second].map((p, i) => ({ ...projectedCamera(EYES[i].name, p, vertical), alias: EYES[i].alias }));
  }

  const [lenses, distortions] = [
    ofEyes('M|K|mtx|cam(?:era)?mat(?:rix)?|intrinsics?(?:matrix)?', 9),
    ofEyes('D|dist(?:ortions?)?(?:coeff?s?|coefficients?|params|parameters|matrix|vector)?', 4, 5, 8, 12, 14),
  ];
  const [r, t] = [find('R', 9), find('T', 3)];
  if (!r || !t || lenses.includes(undefined))
    throw new InputError(`${where}: it needs P1 and P2 or Q, as stereoRectify gives them, or else M1, M2, R and T`);
  const unread = matrices.find(({ name, data }) => /dist/i.test(name) && /[1-9]/.test(data));
  if (unread && distortions.includes(undefined))
    throw new InputError(`${where}: ${quote(unread.name)} seems to hold distortion; give each camera's as D1 and D2`);
  return EYES.map(({ name, alias }, i) => {
    const [fx, skew, cx, , fy, cy] = lenses[i] as number[];
    const terms = Object.fromEntries((distortions[i] ?? []).map((value, k) => [OPENCV_TERMS[k], value]));
    const rotation = i ? toMatrix(r) : IDENTITY;
    const position = scale(apply(transpose(rotation), t as Vector), -i);
    function camera(size: Size): PartialCamera {
      const fault = lensFault('OpenCV', terms, size, [fx, fy], [cx, cy]);
      if (fault) throw new InputError(`${where}: camera ${name} ${fault}, and give the P1 and P2 of stereoRectify`);
      return { focal: [fx, fy], principalPoint: [cx, cy], skew, rotation, position, depthAxis: 'camera' };
    }
    return { name, alias, spans: [{ ...ALL_FRAMES, camera }] };
  });
}
