/** Lines two inputs up, by view and by time. Where that could be done in several ways, their pictures decide. */

import type { Engine } from '../engine/engine.js';
import { InputError } from '../errors.js';
import { counted } from '../files/text.js';
import { planePsnr } from '../kernels/psnr.js';
import { sizeText } from '../media/picture.js';
import { isSteady } from '../media/timeline.js';
import { mean } from '../numbers.js';
import type { Footage } from '../sequence/footage.js';
import { type FramePairing, framePairings, haveOneRate } from '../sequence/frame-pairing.js';
import type { FrameSelection } from '../sequence/selection.js';
import { isCoded, pickFrames, type Sequence, type Video, type View } from '../sequence/sequence.js';
import { type ViewPairing, type ViewWishes, viewPairings } from '../sequence/view-pairing.js';
import { pictureAt } from './pictures.js';

export interface LineUp {
  /** Each has a view of the first input and one of the second. */
  views: View[][];
  /** For each input, its frame in each pair. */
  frames: number[][];
  /** What was assumed. */
  notices: string[];
}

export interface LineUpWishes extends ViewWishes, FrameSelection {}

interface Candidate {
  views: ViewPairing;
  frames: FramePairing;
}

/** In dB: how much more alike a less likely pairing's pictures must be. More is asked against what a file records. */
const MARGINS = { guessed: 0.5, recorded: 2 };
/** Only so many of the first pairs are looked at, so that little is decoded for this. */
const SAMPLED_PAIRS = 48;

/** A picture of one input, with its partner by each of two pairings. */
type Dispute = [view: View, frame: number][];

/** For each input, one picture on which two pairings disagree: the latest, where a wrong rate has drifted the most. */
function disputesOf(rivals: Candidate[]): Dispute[] {
  return [0, 1].flatMap((side): Dispute[] => {
    const partnersOf = (view: View, frame: number) =>
      rivals.map(({ views, frames: { frames } }) => [
        views.pairs.find((pair) => pair[side] === view)?.[1 - side],
        frames[1 - side][frames[side].indexOf(frame)],
      ]);
    for (const frame of rivals[0].frames.frames[side].slice(0, SAMPLED_PAIRS).reverse()) {
      for (const { [side]: view } of rivals[0].views.pairs) {
        const [ours, theirs] = partnersOf(view, frame);
        if (!theirs.includes(undefined) && theirs.some((part, i) => part !== ours[i]))
          return [[[view, frame], ours, theirs] as Dispute];
      }
    }
    return [];
  });
}

/** How many dB more alike the pictures of the second pairing are than those of the first. */
async function leadOf(engine: Engine, rivals: Candidate[]): Promise<number> {
  const lumaOf = async ([{ texture }, frame]: Dispute[number]) => (await pictureAt(engine, texture as Video, frame))[0];
  const leads = disputesOf(rivals).map(async (dispute) => {
    const [own, ours, theirs] = await Promise.all(dispute.map(lumaOf));
    return planePsnr(own, theirs) - planePsnr(own, ours);
  });
  return leads.length ? mean(await Promise.all(leads)) : 0;
}

const rateText = ({ where, fps = 0, stamps }: Footage) =>
  `${where} has ${stamps && !isSteady(stamps, fps) ? 'a variable rate' : `${+fps.toFixed(3)} frames a second`}`;

function frameNotices(
  inputs: Footage[],
  { by, frames }: FramePairing,
  { pairBy, frames: wanted }: LineUpWishes,
): string[] {
  const [a, b] = inputs;
  const rates = inputs.map(rateText).join(', and ');
  const taken = `frame ${frames[0][0]} of ${a.where} is taken to be frame ${frames[1][0]} of ${b.where}`;
  const length = counted(frames[0].length, 'frame');
  const isWhole = inputs.some((input) => input.frames === frames[0].length);
  if (by === 'time')
    return inputs.some(({ recorded, frames: own }) => recorded && own === frames[0].length) && a.fps === b.fps
      ? []
      : [`${rates}, so frames are paired by time: they have ${length} at the same instants`];
  if (by === 'clock') return [`by their time stamps and their pictures, ${taken}`];
  if (by === 'start') return [`neither input records a start, so by --start ${taken}`];
  if (by === 'record')
    return isWhole ? [] : [`the inputs start at different frames of their source, and have ${length} in common`];
  if (pairBy) return [];
  if (!haveOneRate(inputs))
    return [
      `${rates}, but they seem to hold the same frames, so those are paired in order; --pair-by time changes that`,
    ];
  const cut = inputs.find(({ origin }) => origin.start);
  if (cut && a.origin.start !== b.origin.start)
    return [
      `${cut.where} was made from frame ${cut.origin.start} of its source on, but the other input does not fit that, so ${taken}`,
    ];
  return a.frames !== b.frames && !wanted
    ? [`the inputs differ in length and no record lines them up, so ${taken}`]
    : [];
}

function viewNotices(inputs: Footage[], { by, pairs }: ViewPairing, { view }: LineUpWishes, coded: View[][]): string[] {
  const [a, b] = inputs.map(({ where }) => where);
  const ids = [0, 1].map((side) => pairs.map((pair) => pair[side].id).join(', '));
  const more = Number(coded[1].length > coded[0].length);
  const isGuess = by === 'order' && !inputs.some(({ unnamed }, i) => unnamed && coded[1 - i].length === 1);
  return [
    isGuess &&
      `nothing says which views are the same, so ${ids[0]} of ${a} ${pairs.length > 1 ? 'go' : 'goes'} with ${ids[1]} of ${b}`,
    view === undefined &&
      pairs.length < coded[more].length &&
      `of the views ${coded[more].map(({ id }) => id).join(', ')} of ${inputs[more].where}, only ${ids[more]} can be compared`,
  ].filter((notice) => typeof notice === 'string');
}

/** `start` counts the frames of the input that begins earlier or has more of them, which is as a rule the source. */
function inRange(all: number[][], { start, frames, mayBeShorter }: FrameSelection): number[][] {
  const first = all[0].findIndex((frame, i) => Math.max(frame, all[1][i]) >= start);
  const available = first < 0 ? 0 : all[0].length - first;
  if (!available || (available < (frames ?? 0) && !mayBeShorter))
    throw new InputError(`--frames and --start: the files have only ${counted(all[0].length, 'frame')} in common`);
  return all.map((own) => own.slice(first, first + (frames ?? available)));
}

/** A scene is made to last as long as the other input needs. */
function extended(inputs: Footage[], { start, frames = 0 }: FrameSelection): Footage[] {
  const ends = inputs.map(({ origin, frames: own, endless }) => (endless ? start + frames : origin.start + own));
  return inputs.map((input) => (input.endless ? { ...input, frames: Math.max(input.frames, ...ends) } : input));
}

export async function lineUp(engine: Engine, given: Footage[], wishes: LineUpWishes): Promise<LineUp> {
  const inputs = extended(given, wishes);
  const [a, b] = inputs;
  const viewed = inputs.map((input) => ({ ...input, views: input.views() }));
  const ofViews = viewPairings(viewed, wishes);
  if (sizeText(a) !== sizeText(b))
    throw new InputError(
      `${a.where} is ${sizeText(a)} and ${b.where} is ${sizeText(b)}; only pictures of one size compare`,
    );
  const isOldFile = viewed.map(
    ({ views, recorded }) => !recorded && views.some(({ texture }) => texture?.kind === 'coded'),
  );
  const ofFrames = framePairings(inputs, { ...wishes, mayStartAt: isOldFile });
  if (!ofFrames[0]?.frames[0].length) {
    const spans = inputs.map(
      ({ where, origin, frames }) => `${where} has frames ${origin.start} to ${origin.start + frames - 1}`,
    );
    throw new InputError(
      `the inputs show no instant in common: of their source, ${spans.join(', and ')}; to compare them all the same, give --pair-by order`,
    );
  }
  const [likeliest, ...rivals] = ofFrames.flatMap((frames) => ofViews.map((views) => ({ frames, views })));
  let best = likeliest;
  for (const rival of rivals) {
    const margin = best === likeliest && (a.recorded || b.recorded) ? MARGINS.recorded : MARGINS.guessed;
    if ((await leadOf(engine, [best, rival])) > margin) best = rival;
  }
  // Unequal lengths often mean that a raw file's size or format is wrong.
  const isUnexplained = best.frames.by === 'order' && a.frames !== b.frames && !isOldFile.includes(true);
  if (isUnexplained && !wishes.frames && !wishes.lenient && !wishes.pairBy)
    throw new InputError(
      `${a.where} has ${a.frames} frames, but ${b.where} has ${b.frames}; check --size, or compare the first with --frames ${Math.min(a.frames, b.frames) - wishes.start}`,
    );
  const coded = viewed.map(({ views }) => views.filter(isCoded));
  return {
    views: best.views.pairs,
    frames: inRange(best.frames.frames, wishes),
    notices: [...frameNotices(inputs, best.frames, wishes), ...viewNotices(inputs, best.views, wishes, coded)],
  };
}

/** The frames of one input that a line-up names, as a sequence. */
export async function linedUpSequence(footage: Footage, frames: number[]): Promise<Sequence> {
  const [start, last] = [frames[0], frames[frames.length - 1]];
  return pickFrames(
    await footage.select({ start, frames: last + 1 - start }),
    frames.map((frame) => frame - start),
  );
}
