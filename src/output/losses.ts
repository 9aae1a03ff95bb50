/** What an output cannot hold of its input, in words for the user. */

import type { Lab } from '../experiment/lab.js';
import { listed } from '../files/text.js';
import { colourText, notableTags } from '../media/colour.js';
import { isNumbered } from '../media/images.js';
import { Y4M_SITINGS } from '../media/y4m.js';
import type { Sequence } from '../sequence/sequence.js';

/** Primaries and transfer functions that a player comes close to when it is told nothing. */
const USUAL_CODES = [
  [1, 2, 5, 6],
  [1, 2, 6, 13],
];

type Shown = Partial<Pick<Sequence, 'presentation' | 'colour' | 'timeline'>> & { isDeep?: boolean };

function traitsOf({ presentation = {}, colour, timeline }: Shown) {
  const { pixelAspect, projection, chromaSiting, colourCodes, masteringDisplay, lightLevels, baseline, fov } =
    presentation;
  const isUnusual = colourCodes && USUAL_CODES.some((usual, i) => !usual.includes(colourCodes[i]));
  return {
    shape: pixelAspect && `the samples' shape of ${pixelAspect.join(':')}`,
    projection: projection && `the ${projection.kind} projection`,
    matrix: colour && notableTags(colour) && `the tags for ${colourText(colour)}`,
    codes: isUnusual && `the colour codes ${colourCodes.join('/')}`,
    hdr: (masteringDisplay || lightLevels) && 'the HDR metadata',
    siting: chromaSiting && `the chroma siting (${chromaSiting})`,
    cameras: (baseline || fov) && 'the baseline and the field of view',
    times: timeline && "the frames' uneven times",
  };
}

export type Trait = keyof ReturnType<typeof traitsOf>;

/** What each kind of file lacks. */
function lackingIn(output: string, { presentation, isDeep }: Shown): Trait[] {
  const neverRaw: Trait[] = ['projection', 'codes', 'hdr', 'cameras', 'times'];
  // Readers of raw video take chroma as sited left, as MPEG's standards do by default.
  const siting: Trait[] = presentation?.chromaSiting === 'left' ? [] : ['siting'];
  if (/\.yuv$/i.test(output)) return ['shape', 'matrix', ...siting, ...neverRaw];
  if (/\.png$/i.test(output)) return ['shape', ...neverRaw.filter((trait) => trait !== 'times' || isNumbered(output))];
  if (!/\.y4m$/i.test(output)) return ['cameras'];
  // Y4M names a siting only at 8 bits.
  if (isDeep) return [...siting, ...neverRaw];
  return Y4M_SITINGS[presentation?.chromaSiting ?? 'center'] ? neverRaw : ['siting', ...neverRaw];
}

/** `lacking` is by default what a flat video of that name lacks. */
export function lossesIn(output: string, shown: Shown, lacking = lackingIn(output, shown)): string[] {
  const traits = traitsOf(shown);
  const lost = lacking.flatMap((trait) => traits[trait] || []);
  return lost.length ? [`${output} cannot hold ${listed(lost)}`] : [];
}

export function noticeLosses(
  lab: Lab,
  sequence: Shown & Pick<Sequence, 'extras'>,
  output: string,
  lacking?: Trait[],
): void {
  for (const loss of lossesIn(output, sequence, lacking)) lab.notice(loss);
  for (const [path, names] of sequence.extras) lab.notice(`${output} does not get the ${listed(names)} of ${path}`);
}
