/** Opens a source and what another codec decoded of it, and lines them up. */

import { InputError } from '../errors.js';
import { linedUpSequence, lineUp } from '../measure/line-up.js';
import type { Footage } from '../sequence/footage.js';
import type { Selection } from '../sequence/selection.js';
import type { CodedView, Sequence, View } from '../sequence/sequence.js';
import { codedViews, hasDepth, inColourOf, isCoded } from '../sequence/sequence.js';
import { describeOutput, isBareFolder } from './decoder-output.js';
import type { Lab } from './lab.js';
import { selectionsFor } from './two-inputs.js';

export interface ScoredInputs {
  source: Sequence;
  /** Its coded views are those of `source`, under the same ids and in the same order. */
  decoded: Sequence;
  /** All of what was decoded. */
  footage: Footage;
}

export async function openToScore(lab: Lab, sources: string[], options: Selection): Promise<ScoredInputs> {
  const [ofSource, shared] = await selectionsFor(sources, {
    ...options,
    depth: undefined,
    depthPreset: undefined,
    reach: undefined,
  });
  const { views, swapEyes, depth, depthPreset, reach } = options;
  const selection = { ...ofSource, views, swapEyes, depth, depthPreset, reach };
  const whole = await lab.footage(sources[0], selection);
  const first = () =>
    whole.select({ start: options.start, frames: 1 }).then((own) => lab.prepare(own, { ...selection, frames: 1 }));
  const footage = await lab.footage(sources[1], {
    ...{ ...shared, views: undefined, swapEyes: undefined, forComparing: true, request: { fallback: { size: whole } } },
    manifest: isBareFolder(sources[1]) ? await describeOutput(lab, sources[1], await first()) : undefined,
  });
  const lined = await lineUp(lab.engine, [whole, footage], { ...options, lenient: true });
  for (const notice of lined.notices) lab.notice(notice);

  // A view that was not decoded is a captured reference at most, as under --views.
  const pairs = lined.views.filter((pair) => pair.every(isCoded));
  if (!pairs.length) throw new InputError(`${footage.where}: it has none of the coded views of ${whole.where}`);
  const isAll = pairs.length === whole.views().filter(isCoded).length;
  const chosen = isAll ? whole : await lab.footage(sources[0], { ...selection, views: pairs.map(([{ id }]) => id) });
  const given = await lab.prepare(await linedUpSequence(chosen, lined.frames[0]), { ...selection, frames: undefined });
  const theirs = await linedUpSequence(footage, lined.frames[1]);
  for (const notice of [...theirs.notices, ...theirs.conversions.map((text) => `${footage.where}: ${text}`)])
    lab.notice(notice);

  const [wantsDepth, hasItsDepth] = [given, theirs].map((sequence) => sequence.views.some(hasDepth));
  if (wantsDepth !== hasItsDepth)
    lab.notice(`${(wantsDepth ? footage : whole).where} has no depth, so only the coded views are judged`);
  const kept = (view: View): View => (wantsDepth && hasItsDepth ? view : { ...view, depth: undefined });
  const partners = codedViews(given).map(({ id }) => {
    const [, partner] = pairs.find(([own]) => own.id === id) as View[];
    const view = theirs.views.find((own) => own.id === partner.id) as CodedView;
    return kept({ ...view, id, texture: inColourOf(view.texture, given.colour) });
  });
  const source = { ...given, views: given.views.map(kept), reach: hasItsDepth ? given.reach : undefined };
  return { source, decoded: { ...theirs, views: partners }, footage };
}
