import { basename } from 'node:path';
import { InputError } from '../../errors.js';
import { parseJson } from '../../files/json.js';
import { quote } from '../../files/text.js';
import { parseHtm } from './htm.js';
import { parseInline } from './inline.js';
import { isKitti, parseKitti } from './kitti.js';
import { meaningfulLines } from './lines.js';
import { parseMatrices, startsCamera } from './matrices.js';
import { parseMiv } from './miv.js';
import { isOpenCv, parseOpenCv } from './opencv.js';
import type { CameraEntry } from './types.js';

export const CAMERA_FORMATS = ['htm', 'vsrs', 'vsrs-3.5', 'msr', 'miv', 'kitti', 'opencv'] as const;
export type CameraFormat = (typeof CAMERA_FORMATS)[number];

/** JSON may open with comments. */
const looksLikeJson = (text: string) =>
  /^[{[]|^\/\*/.test(
    text
      .split('\n')
      .map((line) => line.trim())
      .find((line) => line && !line.startsWith('//')) ?? '',
  );

/** Detects the format unless it is stated. VSRS 3.5 looks like 4.2, so it has to be stated. */
export function parseCameras(text: string, where: string, format?: CameraFormat): CameraEntry[] {
  if (format === 'opencv' || (!format && isOpenCv(text))) return parseOpenCv(text, where);
  if (format === 'miv' || (!format && looksLikeJson(text))) {
    const json = parseJson(text, where);
    return Array.isArray(json) ? parseInline(json, where) : parseMiv(json, where);
  }
  const lines = meaningfulLines(text);
  if (!lines.length) throw new InputError(`${where}: the camera file is empty`);
  if (format === 'kitti' || (!format && isKitti(lines))) return parseKitti(lines, where);
  if (format === 'htm' || (!format && !lines.some((_, i) => startsCamera(lines, i)))) return parseHtm(lines, where);
  return parseMatrices(lines, where, format);
}

/** The number that an id or a name ends in: 3 for `3`, `v3` and `param_cam03`. */
export function trailingNumber(name: string): number {
  return Number(/^-?\d+(\.\d+)?$/.test(name) ? name : /\d+(\.\d+)?$/.exec(name.slice(-20))?.[0]);
}

export const stemOf = (path: string): string => basename(path).replace(/\.[a-z]\w*$/i, '');

/** The camera with that name, or else the only one whose image has that stem, or whose name ends in the same number. */
export function findCamera(entries: CameraEntry[], id: string): CameraEntry | undefined {
  const named = entries.filter(({ name, alias }) => [name.toLowerCase(), alias].includes(id.toLowerCase()));
  const short = ({ name, isImage }: CameraEntry) => (isImage ? stemOf(name) : name);
  const byStem = entries.filter((entry) => entry.isImage && short(entry).toLowerCase() === stemOf(id).toLowerCase());
  const byNumber = entries.filter((entry) => trailingNumber(short(entry)) === trailingNumber(id));
  const matches = [named, byStem].find(({ length }) => length) ?? byNumber;
  return matches.length === 1 ? matches[0] : undefined;
}

export function requireCamera(entries: CameraEntry[], id: string, where: string): CameraEntry {
  const entry = findCamera(entries, id);
  if (!entry) {
    const names = entries
      .slice(0, 20)
      .map(({ name }) => name)
      .join(', ');
    throw new InputError(
      `${where}: no single camera fits view ${quote(id)} (it has ${names || 'none'}); name one with the view's "camera"`,
    );
  }
  if (entry.projection) {
    throw new InputError(
      `${where}: camera ${quote(entry.name)} has the projection ${quote(entry.projection)}, and only perspective and equirectangular cameras can be rendered`,
    );
  }
  if (entry.fault) throw new InputError(`${where}: camera ${quote(entry.name)} ${entry.fault}`);
  return entry;
}
