/** Views that are left out of the coding, and are still judged. */

import { InputError } from '../errors.js';
import { quote } from '../files/text.js';
import { spreadOrder } from '../geometry/arrangement.js';
import { count, distinct } from '../numbers.js';
import { standsInRow } from './rig.js';
import type { Sequence, View } from './sequence.js';
import { codedViews, requireDepth } from './sequence.js';

export const omittedViews = ({ views, allViews = [] }: Sequence): View[] =>
  allViews.filter((view, i) => view.coded && !views[i].coded);

/** Views that are left out already stay so. */
export function withoutViews(sequence: Sequence, ids: string[] = []): Sequence {
  if (!ids.length || sequence.allViews) return sequence;
  requireDepth(sequence, '--omit');
  const coded = codedViews(sequence);
  const omitted = ids.map((id) => {
    const view = coded.find((own) => own.id.toLowerCase() === id.toLowerCase());
    if (view) return view;
    throw new InputError(
      `--omit: ${quote(id)} is none of the coded views, which are ${coded.map((own) => own.id).join(', ')}`,
    );
  });
  if (coded.every((view) => omitted.includes(view))) throw new InputError('--omit: at least one view must be coded');
  const views = sequence.views.map((view) =>
    omitted.some(({ id }) => id === view.id) ? { ...view, coded: false, depth: undefined, known: undefined } : view,
  );
  return { ...sequence, views, allViews: sequence.views };
}

/** Each set keeps about this share of the views of the one before. */
const KEPT = 0.7;
const MOST_SETS = 6;

/** Sets of views to leave out, from none to most. What stays is spread over the rig, and includes `kept` and a row's two ends. */
export function omissionsOf(sequence: Sequence, kept: number[]): string[][] {
  const views = codedViews(sequence);
  const first = distinct([...(standsInRow(sequence) ? [0, views.length - 1] : []), ...kept]);
  const order = spreadOrder(
    views.map(({ cameras }) => cameras[0].camera),
    first,
  );
  const sizes = distinct(count(MOST_SETS).map((i) => Math.max(2, first.length, Math.round(views.length * KEPT ** i))));
  return sizes.map((size) => views.flatMap(({ id }, i) => (order.indexOf(i) < size ? [] : id)));
}
