/** Which views of two inputs are the same camera. */
import { InputError } from '../errors.js';
import { cameraDistance, isUncalibrated } from '../geometry/camera.js';
import { matrixGap } from '../geometry/matrix.js';
import type { PairBy } from './frame-pairing.js';
import { eyeNamed, leftAndRight } from './rig.js';
import { isCoded, sourceIdOf, storedOf, type View } from './sequence.js';

export interface Viewed {
  where: string;
  views: View[];
  /** It has one view, and nothing says which. */
  unnamed: boolean;
}

export interface ViewPairing {
  by: 'name' | 'camera' | 'order' | 'base';
  /** Each has a view of the first input and one of the second. */
  pairs: View[][];
}

export interface ViewWishes {
  /** The id of the only view that is wanted. */
  view?: string;
  pairBy?: PairBy;
  /** Takes the first views of each, where nothing else pairs them. */
  lenient?: boolean;
}

const sameId = (a: string, b: string) => (eyeNamed(a) ?? a.toLowerCase()) === (eyeNamed(b) ?? b.toLowerCase());
const isNamed = (view: View, id: string) => sameId(view.id, id) || sameId(sourceIdOf(view), id);
const cameraOf = ({ cameras }: View) =>
  cameras.length && !isUncalibrated(cameras[0].camera) ? cameras[0].camera : undefined;

function sameCamera(a: View, b: View): boolean {
  const [first, second] = [a, b].map(cameraOf);
  return !!first && !!second && !cameraDistance(first, second) && !matrixGap(first.rotation, second.rotation);
}

/** Captured views count only where the coded ones leave a view of each input without its partner. */
function matched(inputs: Viewed[], same: (a: View, b: View) => boolean, wanted?: string): View[][] {
  const [first, second] = inputs.map(({ views }) => views.filter(({ texture }) => texture));
  const pairs = first.flatMap((a) => {
    const partners = second.filter((b) => same(a, b));
    return partners.length === 1 ? [[a, partners[0]]] : [];
  });
  if (wanted !== undefined) return pairs.filter((pair) => pair.some((view) => isNamed(view, wanted)));
  const coded = pairs.filter((pair) => pair.every(isCoded));
  const fewest = Math.min(first.filter(isCoded).length, second.filter(isCoded).length);
  return coded.length === fewest ? coded : pairs.filter((pair) => pair.some(isCoded));
}

function leftToRight({ views }: Viewed): View[] {
  const coded = views.filter(isCoded);
  return leftAndRight([coded[0], coded[coded.length - 1]])[0] === coded[0].id ? coded : coded.reverse();
}

/** Whether the inputs state that they are different cameras: by their records, or by their places in one rig. */
function areKnownToDiffer([a, b]: View[][]): boolean {
  const [first, second] = [a[0], b[0]].map(cameraOf);
  if (first && second) return first.focal.join() === second.focal.join();
  return [...a, ...b].every((view) => view.source !== undefined && !eyeNamed(view.source));
}

/** An input of one view goes with the view of the other that the user names, or with its base layer. */
function withSingle(inputs: Viewed[], single: number, wanted: string): View[][] {
  const [own, other] = [inputs[single], inputs[1 - single]];
  const [view] = own.views.filter(isCoded);
  const partner = other.views.find((candidate) => candidate.texture && isNamed(candidate, wanted));
  const isAnother = !own.unnamed && other.views.some((candidate) => isNamed(candidate, sourceIdOf(view)));
  return partner && !isAnother ? [single ? [partner, view] : [view, partner]] : [];
}

/** The ways in which the views may belong together, the likeliest first. */
export function viewPairings(inputs: Viewed[], { view: wanted, pairBy, lenient }: ViewWishes): ViewPairing[] {
  const rows = inputs.map(leftToRight);
  const [fewer, more] = rows.toSorted((a, b) => a.length - b.length);
  const isWanted = (pair: View[]) => wanted === undefined || pair.some((view) => isNamed(view, wanted));
  const inOrder: ViewPairing = { by: 'order', pairs: fewer.map((_, i) => rows.map((row) => row[i])).filter(isWanted) };
  if (inputs.every(({ unnamed }) => unnamed))
    return [{ ...inOrder, by: 'name' }].filter(({ pairs }) => pairs.length) as ViewPairing[];
  const differ = areKnownToDiffer(rows);
  const byName = (name: (view: View) => string): ViewPairing => ({
    by: 'name',
    pairs: matched(inputs, (a, b) => sameId(name(a), name(b)), wanted),
  });
  const [bySource, byId] = [byName(sourceIdOf), byName(({ id }) => id)];
  const byCamera: ViewPairing = { by: 'camera', pairs: matched(inputs, sameCamera, wanted) };
  const named = inputs.some(({ unnamed }) => unnamed)
    ? []
    : [bySource, ...(differ && !bySource.pairs.length ? [] : [{ ...byId, by: 'order' as const }]), byCamera];
  const single = inputs.findIndex(({ unnamed }) => unnamed) + 1 || rows.findIndex(({ length }) => length === 1) + 1;
  const base = storedOf(more[0].texture)?.layers?.[0];
  const chosen = wanted ?? (more.length > 1 ? base : undefined);
  const rest: ViewPairing[] = [
    ...(fewer.length === more.length && (!differ || pairBy === 'order') ? [inOrder] : []),
    ...(single && chosen !== undefined
      ? [{ by: wanted === undefined ? 'base' : 'name', pairs: withSingle(inputs, single - 1, chosen) } as const]
      : []),
    ...(lenient && !differ ? [inOrder] : []),
  ];
  const [found, fallback] = [named, rest].map((list) => list.filter(({ pairs }) => pairs.length));
  // A bare stream numbers its views from 0, so some of its numbers may be another input's names by chance.
  const isPartial = found.length > 0 && found.every(({ pairs }) => pairs.length < inOrder.pairs.length);
  if (isPartial && fallback[0] === inOrder) return [...found, inOrder];
  if (found.length || fallback.length) return found.length ? found : fallback.slice(0, 1);
  const has = inputs.map(({ where, views, unnamed }) => {
    const ids = views.filter(({ texture }) => texture).map(sourceIdOf);
    return `${where} has ${unnamed ? 'one view' : ids.join(', ')}`;
  });
  const fix =
    differ && fewer.length === more.length
      ? 'to compare them all the same, give --pair-by order'
      : `choose one of ${more.map(({ id }) => id).join(', ')}`;
  throw new InputError(
    wanted === undefined
      ? `${differ ? '' : '--view: '}the inputs do not have the same views (${has.join(', and ')}); ${fix}`
      : `--view ${wanted}: the inputs do not both have it (${has.join(', and ')})`,
  );
}
