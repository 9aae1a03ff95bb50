/** Which views `synth` renders, and how they are laid out. */

import { basename } from 'node:path';
import type { Layout, OutputPacking, Quilt } from '../display/layout.js';
import { InputError } from '../errors.js';
import { parseDecimal } from '../files/text.js';
import { LIMITS } from '../limits.js';
import { count } from '../numbers.js';
import { findTarget, leftAndRight, positionsOf, spannedPositions, type Target, trackBetween } from '../sequence/rig.js';
import { type Sequence, viewsWithDepth } from '../sequence/sequence.js';

/** What most lenticular displays take. */
const USUAL_QUILT = { columns: 8, rows: 6 };

export interface DisplayRequest {
  at?: string[];
  packing?: OutputPacking;
  quilt?: Quilt;
}

/** An id may hold a comma, so a list is cut up only if it is no id. */
function placesOf({ views }: Sequence, at: string[]): string[] {
  return at.flatMap((item) =>
    views.some(({ id }) => id === item) ? item : item.split(',').map((word) => word.trim()),
  );
}

function quiltViews(sequence: Sequence, places: string[], given?: Quilt): { targets: Target[]; layout: Quilt } {
  if (places.length === 1) throw new InputError('--at: a quilt needs its two ends, or all its views');
  const across = Math.ceil(Math.sqrt(places.length));
  const columns = count(places.length + 1).find((own) => own >= across && places.length % own === 0) ?? 1;
  const layout = given ?? (places.length > 2 ? { columns, rows: places.length / columns } : USUAL_QUILT);
  const total = layout.columns * layout.rows;
  if (total < 2 || total > LIMITS.views) throw new InputError(`--quilt: give a grid of 2 to ${LIMITS.views} views`);
  if (places.length > 2 && places.length !== total)
    throw new InputError(`--at lists ${places.length} views, and --quilt has room for ${total}`);
  if (places.length > 2) return { layout, targets: places.map((place) => findTarget(sequence, place)) };
  if (sequence.reach && !sequence.isReachStated && places.some((place) => sequence.spareCamera(place))) {
    const [first, last] = places.map((place) => findTarget(sequence, place));
    const between = (share: number) => ({
      ...first,
      view: undefined,
      label: share.toFixed(4),
      cameras: trackBetween(first.cameras, last.cameras, share),
    });
    return { layout, targets: count(total).map((i) => between(i / (total - 1))) };
  }
  const positions = positionsOf(sequence.views);
  const positionOf = (place: string) =>
    positions[sequence.views.findIndex(({ id }) => id === place)] ?? parseDecimal(place);
  const [from, to] = places.length ? places.map(positionOf) : leftToRight(sequence);
  if (!Number.isFinite(from + to) || from === to)
    throw new InputError('--at: give two different positions as the ends of the quilt');
  return {
    layout,
    targets: count(total).map((i) => findTarget(sequence, Number((from + ((to - from) * i) / (total - 1)).toFixed(6)))),
  };
}

/** The ends of the rig, or of the reach. */
function leftToRight(sequence: Sequence): number[] {
  const [ends, deep] = [spannedPositions(sequence), viewsWithDepth(sequence)];
  return deep.length > 1 && leftAndRight([deep[0], deep[deep.length - 1]])[0] !== deep[0].id ? ends.reverse() : ends;
}

/** Displays read a quilt's grid, and the shape of one view, from a name such as `film_qs5x9a1.78.png`. */
export function quiltNamed(
  output: string,
  given: Quilt | undefined,
  sequence: Sequence,
  notice: (text: string) => void,
): Quilt | undefined {
  const [, columns, rows, shape] = /_qs(\d+)x(\d+)(?:a(\d+(?:\.\d+)?))?/i.exec(basename(output))?.map(Number) ?? [];
  if (columns === undefined) return given;
  if (given && (given.columns !== columns || given.rows !== rows))
    throw new InputError(
      `${output}: a display reads its name as a grid of ${columns}x${rows}, and --quilt gives ${given.columns}x${given.rows}; make them agree`,
    );
  const [across, down] = sequence.presentation.pixelAspect ?? [1, 1];
  const own = (sequence.width * across) / (sequence.height * down);
  if (Math.abs(shape / own - 1) > 0.02)
    notice(
      `${output}: its name gives views the shape ${shape}, and they have ${own.toFixed(2)}, so a display will stretch them`,
    );
  return { columns, rows };
}

export function displayViews(
  sequence: Sequence,
  { at, packing, quilt }: DisplayRequest,
): { targets: Target[]; layout?: Layout } {
  const listed = placesOf(sequence, at ?? []);
  if (quilt && packing && packing !== 'quilt') throw new InputError(`--quilt does not go with --packing ${packing}`);
  if (quilt || packing === 'quilt') return quiltViews(sequence, listed, quilt);
  if (!at && !sequence.reach && !packing) throw new InputError("--at: give a view's id or a position, or several");
  const places = at ? listed : leftToRight(sequence);
  if (packing && places.length !== 2)
    throw new InputError(`--packing ${packing} needs two views, and --at gives ${places.length}`);
  return { layout: packing, targets: places.map((place) => findTarget(sequence, place)) };
}
